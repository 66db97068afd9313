#include <bragg/run/output/band_files.h>
#include <bragg/run/output/paraview_script.h>
#include <bragg/run/output/text.h>
#include <bragg/run/sweep/coordinator.h>
#include <bragg/run/sweep/interrupts.h>
#include <bragg/run/sweep/resume.h>

#include <utility>

namespace bragg::internal::sweep
{
  using namespace output;

  namespace
  {
    constexpr const char *log_name        = "log.txt";
    constexpr const char *parameters_name = "parameters.prm";
    constexpr const char *script_name     = "view.py";
    constexpr const char *plot_name       = "insertion_loss.svg";

    std::string
    duration(const double seconds)
    {
      return number(seconds, seconds < 999 ? 3 : 6) + " s";
    }

    std::string
    listed(const std::vector<double> &frequencies)
    {
      constexpr std::size_t most_listed = 10;
      std::string           list;
      for (std::size_t i = 0; i < std::min(frequencies.size(), most_listed); ++i)
        list += (i > 0 ? ", " : "") + hertz(frequencies[i]);
      return '(' + list + (frequencies.size() > most_listed ? ", ...)" : ")");
    }
  } // namespace

  std::vector<std::string>
  Coordinator::file_names(const Job &job, const FieldFiles &field_files)
  {
    std::vector<std::string> names = {log_name, parameters_name, script_name, plot_name};
    for (const auto &more :
         {Tables::file_names(job), field_files.file_names(), band_file_names(job),
          diffuser_file_names(job), TransmissionFile::file_names(job)})
      names.insert(names.end(), more.begin(), more.end());
    return names;
  }

  Coordinator::Coordinator(const Job &job, const FieldFiles &field_files, Log &log)
    : job(job)
    , field_files(field_files)
    , log(log)
    , lock(job.output.directory)
    , own_files(job.output.directory)
  {
    const std::filesystem::path &directory = job.output.directory;
    if (!lock.is_effective)
      log.write("Warning: this file system has no locks. See to it that no other run uses " +
                directory.string() + '.');

    const std::vector<std::string> names = file_names(job, field_files);
    schedule.emplace(job, take_over_directory(job, names, own_files, log));
    for (const std::string &line : schedule->notes())
      log.write(line);
    own_files.replace({geometry_file_name}, names);

    log.copy_to(directory / log_name);
    write_atomically(directory / parameters_name, job.effective_parameters);
    write_atomically(directory / script_name, paraview_script(job, field_files.collections()));
    own_files.stamp({parameters_name, script_name});
    tables.emplace(job);
    for (const ReceiverSet &set : job.data->receivers)
      if (!is_far_field(set))
        curves.push_back({set.name, {}});
  }

  Coordinator::Offer
  Coordinator::next_task()
  {
    const std::lock_guard     guard(mutex);
    const std::optional<Task> task = schedule->next_task();
    return {task, task || schedule->is_exhausted()};
  }

  void
  Coordinator::note(const std::string &choice)
  {
    const std::lock_guard guard(mutex);
    if (recent_choices.insert(choice).second && earlier_choices.count(choice) == 0)
      log.write("  " + choice);
  }

  void
  Coordinator::deliver(Report report)
  {
    const std::lock_guard guard(mutex);
    schedule->complete(report);
    log_result(report);
    waiting.emplace(report.index, std::move(report.result));
    append_waiting();
  }

  void
  Coordinator::append_waiting()
  {
    const DeferredInterrupts until_rows_are_whole;
    while (const auto next = waiting.extract(converged.size()))
      append(next.mapped());
    if (!converged.empty() && !schedule->bands && since_start.seconds() >= next_overview_time)
      write_overviews();
  }

  void
  Coordinator::interpolate_the_rest()
  {
    double largest_error = 0;
    while (converged.size() < schedule->tasks.size())
      {
        const Stopwatch stopwatch;
        FrequencyResult result = schedule->interpolation->interpolate(converged.size());
        result.field_seconds   = stopwatch.seconds();
        field_files.write_frequency(result, nullptr);
        largest_error = std::max(largest_error, result.quality.interpolation_db);
        ++n_interpolated;
        waiting.emplace(converged.size(), std::move(result));
        append_waiting();
      }
    if (n_interpolated > 0)
      log.write("Interpolated the other " + count_of(n_interpolated, "frequency", "frequencies") +
                ", with an estimated error of up to " + number(largest_error, 2) + " dB.");
  }

  void
  Coordinator::log_result(const Report &report)
  {
    for (const std::string &choice : report.notes)
      note(choice);
    if (report.result.is_reused)
      ++n_reused;
    else
      earlier_choices = std::exchange(recent_choices, {});

    const SolveStatistics      &statistics = report.result.statistics;
    const std::string           outcome    = report.result.is_reused ?
                                               "from the store" :
                                               method_names[static_cast<std::size_t>(statistics.method)] + ", " +
                                    count_of(statistics.iterations, "iteration") + ", residual " +
                                    number(statistics.residual, 2) +
                                    (statistics.converged ? "" : ", NOT CONVERGED");
    const Quality              &quality    = report.result.quality;
    const double                error = schedule->bands ? quality.level_error_db : quality.error_db;
    const std::optional<double> left  = schedule->bands ? schedule->seconds_left() : std::nullopt;
    log.write('[' + std::to_string(schedule->n_completed) + '/' +
              std::to_string(schedule->tasks.size()) + "] " +
              number(report.result.frequency, schedule->bands ? 6 : result_digits) +
              " Hz: " + (job.data->accuracy ? count_of(quality.n_unknowns, "unknown") + ", " : "") +
              outcome + (std::isnan(error) ? "" : ", error " + number(error, 2) + " dB") + ", " +
              duration(report.seconds) +
              (left ? "; about " + number(std::ceil(*left)) + " s left for these" : ""));
  }

  void
  Coordinator::append(const FrequencyResult &result)
  {
    tables->append(result);
    transmission.add(result);
    converged.push_back(result.statistics.converged);
    errors.push_back(result.quality.error_db);
    if (result.statistics.converged && !result.quality.is_accurate)
      inaccurate.push_back(result.frequency);
    if (job.data->diffuser && !schedule->bands)
      diffuser_rows.push_back({result.frequency, result.diffuser, result.statistics.converged});
    auto curve = curves.begin();
    for (std::size_t s = 0; s < job.data->receivers.size(); ++s)
      if (!is_far_field(job.data->receivers[s]))
        (curve++)->decibels.push_back(insertion_loss(job.data->receivers[s], result.receivers[s]));
  }

  void
  Coordinator::write_overviews()
  {
    const Stopwatch stopwatch;
    field_files.write_collections(converged);
    if (!curves.empty())
      write_atomically(job.output.directory / plot_name,
                       insertion_loss_plot(job.data->frequencies, converged, curves, errors));
    // However long they grow, they take one per cent of the time.
    next_overview_time = since_start.seconds() + 100 * stopwatch.seconds();
  }

  std::unique_lock<std::recursive_mutex>
  Coordinator::pause()
  {
    return std::unique_lock(mutex);
  }

  std::vector<std::string>
  Coordinator::warnings(const bool misses_accuracy) const
  {
    std::vector<double> unconverged;
    for (std::size_t i = 0; i < converged.size(); ++i)
      if (!converged[i])
        unconverged.push_back(schedule->tasks[i].frequency);
    std::vector<std::string> lines;
    if (!unconverged.empty())
      lines.push_back("Warning: " + count_of(unconverged.size(), "frequency", "frequencies") +
                      " did not converge " + listed(unconverged) +
                      ". Do not trust results marked converged = 0. Raise Solver/Max steps and run "
                      "again: the converged frequencies are reused.");
    if (misses_accuracy)
      lines.push_back("Warning: " +
                      (schedule->bands ? "the rating or a band" :
                                         count_of(inaccurate.size(), "frequency", "frequencies") +
                                           ' ' + listed(inaccurate)) +
                      " missed Discretization/Accuracy. The results are kept, and error_db tells "
                      "what was reached.");
    return lines;
  }

  bool
  Coordinator::finish()
  {
    const std::lock_guard guard(mutex);
    interpolate_the_rest();
    tables->close();
    std::vector<std::string> ratings;
    bool                     misses_accuracy = !inaccurate.empty();
    if (schedule->bands)
      {
        const BandResults results = schedule->bands->results();
        field_files.write_bands(results);
        ratings         = write_band_files(job, results);
        misses_accuracy = !results.is_accurate;
        for (std::size_t b = 0; b < results.bands.size(); ++b)
          diffuser_rows.push_back(
            {job.data->bands[b].centre, results.bands[b].diffuser, results.bands[b].converged});
      }
    else
      write_overviews();
    write_diffuser_files(job, diffuser_rows);
    transmission.write(job);
    for (const InsertionLossCurve &curve : curves)
      if (const auto count = std::count_if(curve.decibels.begin(), curve.decibels.end(),
                                           [](const double level) { return std::isnan(level); });
          count > 0)
        log.write("The insertion loss at " + curve.name + " is nan at " +
                  count_of(count, "frequency", "frequencies") +
                  ", since no source's sound is incident there or every point is blocked.");

    log.write("\nSolved " + count_of(schedule->n_completed - n_reused, "frequency", "frequencies") +
              (n_reused > 0 ? " and reused " + std::to_string(n_reused) : "") + " in " +
              duration(since_start.seconds()) + ". The results are in " +
              job.output.directory.string() + '.');
    if (!field_files.collections().empty())
      log.write("To look at them: paraview --script=" +
                shell_text((job.output.directory / script_name).string()));
    const std::vector<std::string> faults = warnings(misses_accuracy);
    for (const std::string &warning : faults)
      log.write_error(warning);
    for (const std::string &rating : ratings)
      log.write(rating);

    // The parameters and the script keep their stamps, in case they were edited during the run.
    std::vector<std::string> unstamped;
    for (const std::string &name : file_names(job, field_files))
      if (!own_files.is_stamped(name))
        unstamped.push_back(name);
    own_files.stamp(unstamped);
    return faults.empty();
  }
} // namespace bragg::internal::sweep
