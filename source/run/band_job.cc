#include <bragg/model/band_structure.h>
#include <bragg/run/band_job.h>
#include <bragg/run/output/directory.h>
#include <bragg/run/output/grids.h>
#include <bragg/run/output/mode_files.h>
#include <bragg/run/output/text.h>

namespace bragg::internal
{
  using namespace output;

  namespace
  {
    const OwnFiles::Names fixed_names = {"log.txt", "parameters.prm", "modes.csv", "modes.svg"};

    std::string
    field_name(const std::array<unsigned int, 2> &field)
    {
      return "fields/mode_" + std::to_string(field[0]) + '_' + std::to_string(field[1]) + ".vtu";
    }

    /** Earlier modes are replaced. Anything else, and what the user has changed, is moved aside. */
    void
    take_over(OwnFiles &own_files, const OwnFiles::Names &names, Log &log)
    {
      OwnFiles::Names       earlier     = own_files.existing();
      const OwnFiles::Names unlisted    = own_files.unlisted(names);
      const auto            is_precious = [&](const std::string &name) {
        return own_files.is_edited(name) ||
               !(starts_with(name, "fields/mode_") ||
                 std::count(fixed_names.begin(), fixed_names.end(), name) > 0);
      };
      if (!unlisted.empty() || std::any_of(earlier.begin(), earlier.end(), is_precious))
        {
          earlier.insert(earlier.end(), unlisted.begin(), unlisted.end());
          log.write("Moved the earlier results to " + own_files.move_aside(earlier).string() + '.');
        }
      own_files.replace({}, names);
    }

    void
    log_gaps(const BandDiagram &diagram, Log &log)
    {
      const std::vector<std::array<double, 2>> gaps = diagram.gaps();
      const double highest                          = diagram.model->band_path->highest_frequency;
      for (const auto &[low, high] : gaps)
        log.write("Gap along the path: " + number(low, 5) + " to " + number(high, 5) +
                  (high == highest ? " Hz or more" : " Hz"));
      if (gaps.empty())
        log.write("There is no gap along the path, up to " + hertz(highest) + '.');
    }
  } // namespace

  bool
  run_band_job(const Job &job, const bool only_validates, Log &log)
  {
    const BandPath              &path      = *job.data->band_path;
    const std::filesystem::path &directory = job.output.directory;
    BandDiagram                  diagram(job.data);
    log.write("\nBand structure: " + count_of(path.points.size(), "point") + ", up to " +
              hertz(path.highest_frequency));
    log.write("Unknowns: " + std::to_string(diagram.discretization->n_dofs()) +
              (job.data->accuracy ? ", as the first guess" : ""));
    if (diagram.has_losses)
      log.write(
        "With losses, modes are found from " +
        number(mode_search_margin * ModeSearch::lowest_lossy_share * path.highest_frequency, 3) +
        " Hz up, and if their quality factor is " +
        number(0.5 / (0.9 * ModeSearch::strongest_decay), 2) + " or more.");
    OwnFiles::Names names = fixed_names;
    for (const auto &field : path.fields)
      names.push_back(field_name(field));
    OwnFiles(directory).refuse_foreign(names);
    if (only_validates)
      return true;

    const Stopwatch     stopwatch;
    const DirectoryLock lock(directory);
    OwnFiles            own_files(directory);
    take_over(own_files, names, log);
    log.copy_to(directory / names[0]);
    write_atomically(directory / names[1], job.effective_parameters);
    {
      const Progress progress(log);
      diagram.solve(
        [&](const std::string &note) {
          return starts_with(note, "Warning") ? log.write_error(note) : log.write(note);
        },
        [&](const std::string &activity) { log.set_activity(activity); });
    }

    write_atomically(directory / names[2], mode_table(diagram));
    write_atomically(directory / names[3], mode_plot(diagram));
    for (const auto &[point, mode] : path.fields)
      if (mode < diagram.modes[point].size())
        SurfaceGrid{job, *diagram.discretization}.write(
          directory / field_name({point, mode}),
          {diagram.modes[point][mode].frequency.real(), diagram.is_accurate},
          {diagram.modes[point][mode].pressure});
      else
        log.write_error("Warning: point " + std::to_string(point) + " has only " +
                        count_of(diagram.modes[point].size(), "mode") + ", so " +
                        field_name({point, mode}) + " is not written. Raise Highest frequency.");

    log_gaps(diagram, log);
    std::size_t count = 0;
    for (const std::vector<Mode> &modes : diagram.modes)
      count += modes.size();
    log.write("\nFound " + count_of(count, "mode") +
              (std::isnan(diagram.error) ? "" : " to " + number(100 * diagram.error, 2) + " %") +
              ", with " + count_of(diagram.discretization->n_dofs(), "unknown") + ", in " +
              number(stopwatch.seconds(), 3) + " s. The results are in " + directory.string() +
              '.');
    own_files.stamp(names);
    return diagram.is_accurate;
  }
} // namespace bragg::internal
