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
    convergence_warning(const Job &job, const std::vector<bool> &converged)
    {
      constexpr std::size_t most_listed = 10;
      std::string           list;
      std::size_t           count = 0;
      for (std::size_t i = 0; i < converged.size(); ++i)
        if (!converged[i] && ++count <= most_listed)
          list += (count > 1 ? ", " : "") + hertz(job.data->frequencies[i]);
      if (count == 0)
        return "";
      return "Warning: " + count_of(count, "frequency", "frequencies") + " did not converge (" +
             list + (count > most_listed ? ", ..." : "") +
             "). Do not trust results marked converged = 0. Raise Solver/Max steps and run again: "
             "the converged frequencies are reused.";
    }
  } // namespace

  std::vector<std::string>
  Coordinator::file_names(const Job &job, const FieldFiles &field_files)
  {
    std::vector<std::string> names = {log_name, parameters_name, script_name, plot_name};
    for (const auto &more : {Tables::file_names(job), field_files.file_names()})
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
    own_files.refuse_foreign(names);
    tasks = plan_tasks(job, own_files, log);
    own_files.replace({geometry_file_name}, names);

    log.copy_to(directory / log_name);
    write_atomically(directory / parameters_name, job.effective_parameters);
    write_atomically(directory / script_name, paraview_script(job, field_files.collection_names()));
    own_files.stamp({parameters_name, script_name});
    tables.emplace(job);
    for (const ReceiverSet &set : job.data->receivers)
      if (!is_far_field(set))
        curves.push_back({set.name, {}});
  }

  std::optional<Task>
  Coordinator::next_task()
  {
    const std::lock_guard guard(mutex);
    return n_handed_out < tasks.size() ? std::optional(tasks[n_handed_out++]) : std::nullopt;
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
    log_result(report);
    waiting.emplace(report.index, std::move(report.result));

    const DeferredInterrupts until_rows_are_whole;
    while (const auto next = waiting.extract(converged.size()))
      append(next.mapped());
    if (!converged.empty() && since_start.seconds() >= next_overview_time)
      write_overviews();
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

    const SolveStatistics &statistics = report.result.statistics;
    const std::string      outcome    = report.result.is_reused ?
                                          "from the store" :
                                          method_names[static_cast<std::size_t>(statistics.method)] + ", " +
                                    count_of(statistics.iterations, "iteration") + ", residual " +
                                    number(statistics.residual, 2) +
                                    (statistics.converged ? "" : ", NOT CONVERGED");
    log.write('[' + std::to_string(++n_delivered) + '/' + std::to_string(tasks.size()) + "] " +
              hertz(report.result.frequency) + ": " + outcome + ", " + duration(report.seconds));
  }

  void
  Coordinator::append(const FrequencyResult &result)
  {
    tables->append(result);
    converged.push_back(result.statistics.converged);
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
                       insertion_loss_plot(job.data->frequencies, converged, curves));
    // However long they grow, they take one per cent of the time.
    next_overview_time = since_start.seconds() + 100 * stopwatch.seconds();
  }

  std::unique_lock<std::recursive_mutex>
  Coordinator::pause()
  {
    return std::unique_lock(mutex);
  }

  bool
  Coordinator::finish()
  {
    const std::lock_guard guard(mutex);
    tables->close();
    write_overviews();

    log.write("\nSolved " + count_of(tasks.size() - n_reused, "frequency", "frequencies") +
              (n_reused > 0 ? " and reused " + std::to_string(n_reused) : "") + " in " +
              duration(since_start.seconds()) + ". The results are in " +
              job.output.directory.string() + '.');
    if (!field_files.collection_names().empty())
      log.write("To look at them: paraview --script=" +
                shell_text((job.output.directory / script_name).string()));
    const std::string warning = convergence_warning(job, converged);
    if (!warning.empty())
      log.write_error(warning);

    // The parameters and the script keep their stamps, in case they were edited during the run.
    std::vector<std::string> unstamped;
    for (const std::string &name : file_names(job, field_files))
      if (!own_files.is_stamped(name))
        unstamped.push_back(name);
    own_files.stamp(unstamped);
    return warning.empty();
  }
} // namespace bragg::internal::sweep
