#include <bragg/error.h>
#include <bragg/model/frequency_solver.h>
#include <bragg/numerics/stopwatch.h>
#include <bragg/run/output/text.h>
#include <bragg/run/sweep/worker.h>
#include <bragg/solver.h>

#ifdef __GLIBC__
#  include <malloc.h>
#endif

namespace bragg::internal::sweep
{
  using namespace output;

  namespace
  {
    /** Sizes change with the frequency, so the holes in the heap would add up over a sweep. */
    void
    return_free_memory()
    {
#ifdef __GLIBC__
      malloc_trim(0);
#endif
    }

    bragg::Solution
    solve_and_tell(const Job              &job,
                   const double            frequency,
                   const Worker::Listener &note,
                   const Worker::Listener &activity)
    {
      const std::string name    = hertz(frequency);
      const auto        monitor = [&](const unsigned int step, const double residual) {
        activity(name + ": iteration " + std::to_string(step) + ", residual " +
                        number(residual, 2));
      };
      activity(name + ": assembling");
      try
        {
          return Solver(*job.model, frequency, {note, monitor, true, 1. / job.n_sharing_memory})
            .solve();
        }
      catch (const Error &error)
        {
          throw Error("At " + name + ": " + error.what());
        }
    }
  } // namespace

  Worker::Worker(const Job &job, const FieldFiles &field_files)
    : job(job)
    , field_files(field_files)
    , store(job.output.directory)
    , fingerprinter(*job.data)
  {
  }

  Report
  Worker::run(const Task &task, const Listener &note, const Listener &activity) const
  {
    const Stopwatch since_start;
    const double    frequency = job.data->frequencies[task.index];

    std::optional<bragg::Solution> solution;
    if (std::optional<Solution> stored =
          task.is_stored ? store.load(frequency, fingerprinter) : std::nullopt)
      {
        const Problem problem = job.data->problem(frequency);
        solution.emplace(
          SolvedField{std::move(*stored), job.data, problem,
                      job.data->incident_field(problem.greens_function().wavenumber)});
      }
    const bool is_reused = solution.has_value();
    if (!is_reused)
      {
        if (task.is_stored)
          note("The stored solution at " + hertz(frequency) +
               " cannot be used, so it is solved again.");
        solution = solve_and_tell(job, frequency, note, activity);
        return_free_memory();
      }
    const SolvedField &solved = solution->data();
    if (const ComplexVector nothing; !is_reused)
      store.save(frequency, fingerprinter(frequency, Store::version), solved.statistics,
                 task.may_be_stored && solved.statistics.converged ? solved.unknowns : nothing);

    activity(hertz(frequency) + ": evaluating the receivers");
    const Stopwatch    since_solve;
    const SurfaceField field = surface_field(solved.problem, solved.unknowns);
    FrequencyResult    result{frequency, solved.statistics, 0, is_reused,
                           evaluate_receivers(job.data->receivers, solved.problem, solved.incident,
                                                 field, job.output.particle_velocity)};
    result.field_seconds = since_solve.seconds();

    activity(hertz(frequency) + ": writing");
    field_files.write_frequency(result, field.pressure);
    return {task.index, std::move(result), since_start.seconds(), {}};
  }
} // namespace bragg::internal::sweep
