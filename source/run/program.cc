#include <bragg/input/documentation.h>
#include <bragg/numerics/blas_kernels.h>
#include <bragg/numerics/kernels.h>
#include <bragg/run/band_job.h>
#include <bragg/run/command_line.h>
#include <bragg/run/division.h>
#include <bragg/run/output/text.h>
#include <bragg/run/program.h>
#include <bragg/run/summary.h>
#include <bragg/run/sweep/coordinator.h>
#include <bragg/run/sweep/resume.h>
#include <bragg/run/sweep/sweep.h>

#include <deal.II/base/multithread_info.h>

#include <omp.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>

namespace bragg::internal
{
  namespace
  {
    using Action = CommandLine::Action;

    enum ExitStatus
    {
      success       = 0,
      failure       = 1,
      bad_usage     = 2,
      not_converged = 3
    };

    std::string
    versions()
    {
#ifdef NDEBUG
      const std::string build_type = "Release";
#else
      const std::string build_type = "Debug";
#endif
      return "Bragg " BRAGG_VERSION ", " + build_type + " build\n" +
             "deal.II " DEAL_II_PACKAGE_VERSION "\nCompiler " __VERSION__ "\nKernels " +
             simd::instruction_set() + ", OpenBLAS's for " + blas_kernel_name() + '\n';
    }

    void
    print(const Action action)
    {
      std::cout << (action == Action::print_help    ? usage() :
                    action == Action::print_version ? versions() :
                                                      parameter_template());
      if (!std::cout.flush())
        throw Error("Cannot write to the standard output.");
    }

    /** OpenBLAS follows OpenMP. deal.II's own pool would compete with both, so it is shut. */
    void
    set_up_threads(const CommandLine &command, const sweep::Ranks &ranks, output::Log &log)
    {
      dealii::MultithreadInfo::set_thread_limit(1);
      if (command.n_threads)
        omp_set_num_threads(*command.n_threads);
      else if (std::getenv("OMP_NUM_THREADS") == nullptr || ranks.size > 1)
        omp_set_num_threads(std::min(omp_get_max_threads(), ranks.core_share));
      if (const int limit = blas_thread_limit(); omp_get_max_threads() > limit)
        {
          if (ranks.is_root())
            log.write("Warning: this OpenBLAS is built for " + std::to_string(limit) +
                      " threads at most. To use more cores, start several MPI ranks.");
          omp_set_num_threads(limit);
        }
    }

    void
    write_geometry(const Job &job, output::Log &log)
    {
      const output::DirectoryLock   lock(job.output.directory);
      output::OwnFiles              own_files(job.output.directory);
      const output::OwnFiles::Names names = {sweep::geometry_file_name};
      own_files.refuse_foreign(names);
      if (own_files.is_edited(names[0]) || !own_files.unlisted(names).empty())
        log.write("Moved the changed " + names[0] + " to " + own_files.move_aside(names).string() +
                  '.');
      own_files.replace(own_files.existing(), names);
      output::SurfaceGrid{job, *job.data->discretization}.write(job.output.directory / names[0]);
      own_files.stamp(names);
      log.write("Wrote " + (job.output.directory / names[0]).string() + '.');
    }

    void
    finish_validation(const CommandLine        &command,
                      const Job                &job,
                      const SolvePrediction    &prediction,
                      const output::FieldFiles &field_files,
                      output::Log              &log)
    {
      for (const std::string &note : prediction.notes)
        log.write(note);
      output::OwnFiles(job.output.directory)
        .refuse_foreign(sweep::Coordinator::file_names(job, field_files));
      if (command.write_geometry)
        write_geometry(job, log);
      log.write("The input is valid. Nothing was solved.");
    }

    /** One rank does it all. */
    ExitStatus
    find_modes(const CommandLine  &command,
               const Job          &job,
               const sweep::Ranks &ranks,
               output::Log        &log)
    {
      const bool only_validates = command.action == Action::validate;
      bool       is_accurate    = true;
      ranks.together([&]() {
        if (!ranks.is_root())
          return;
        is_accurate = run_band_job(job, only_validates, log);
        if (only_validates && command.write_geometry)
          write_geometry(job, log);
        if (only_validates)
          log.write("The input is valid. Nothing was solved.");
      });
      return is_accurate ? success : not_converged;
    }

    ExitStatus
    run_job(const CommandLine &command, const sweep::Ranks &ranks, output::Log &log)
    {
      set_up_threads(command, ranks, log);
      if (ranks.is_root())
        log.write("Bragg " BRAGG_VERSION " on " + command.parameter_file.string() + ", with " +
                  (ranks.size > 1 ? std::to_string(ranks.size) + " ranks of " : "") +
                  count_of(omp_get_max_threads(), "thread"));

      Job                               job;
      std::optional<output::FieldFiles> field_files;
      ranks.together([&]() {
        job                      = read_job(command.parameter_file, command.overrides);
        job.data->are_notes_told = true;
        if (ranks.is_root())
          for (const std::string &note : job.data->notes)
            log.write(note);
      });
      if (job.data->band_path)
        return find_modes(command, job, ranks, log);

      // This refuses a job that is too large, before anything is written.
      Forecast forecast = divide_among_ranks(job, ranks, command.action == Action::validate);
      ranks.together([&]() {
        const Problem   &highest    = forecast.problem;
        SolvePrediction &prediction = forecast.prediction;
        job.share_among_threads(omp_get_max_threads(), prediction.peak_bytes);
        prediction.peak_bytes *= job.n_side_by_side;
        job.expected_mesh        = highest.discretization;
        job.expected_store_bytes = highest.discretization->n_dofs() * sizeof(Complex) *
                                   (job.data->is_estimated ? 2 : 1) *
                                   make_excitations(*job.data, highest).fields.size();
        field_files.emplace(job);
        if (!ranks.is_root())
          return;
        for (const std::string &note : forecast.notes)
          log.write(note);
        log_summary(job, prediction, *field_files, log);
        if (command.action == Action::validate)
          finish_validation(command, job, prediction, *field_files, log);
      });
      return command.action == Action::validate || sweep::run(job, *field_files, ranks, log) ?
               success :
               not_converged;
    }
  } // namespace

  int
  run_program(const int argc, const char *const *argv)
  {
    output::Log                 log;
    std::optional<sweep::Ranks> ranks;
    const auto                  fail = [&](const ExitStatus status, const std::string &message) {
      if (!ranks || ranks->is_root())
        log.write_error("Error: " + message);
      return status;
    };

    try
      {
        ranks.emplace();
        const CommandLine command = parse_command_line(argc, argv);
        if (command.action == Action::solve || command.action == Action::validate)
          return run_job(command, *ranks, log);
        if (ranks->is_root())
          print(command.action);
        return success;
      }
    catch (const UsageError &error)
      {
        return fail(bad_usage, error.what() + std::string("\nSee `bragg --help`."));
      }
    catch (const std::exception &error)
      {
        return fail(failure, sweep::describe(error));
      }
  }
} // namespace bragg::internal
