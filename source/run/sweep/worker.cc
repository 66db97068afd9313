#include <bragg/model/frequency_solver.h>
#include <bragg/model/interpolated_quantities.h>
#include <bragg/numerics/communicator.h>
#include <bragg/numerics/large_array.h>
#include <bragg/numerics/stopwatch.h>
#include <bragg/run/output/text.h>
#include <bragg/run/sweep/worker.h>
#include <bragg/solver.h>

#include <deal.II/base/utilities.h>

namespace bragg::internal::sweep
{
  using namespace output;

  namespace
  {
    using Field = std::shared_ptr<const SolvedField>;

    /** The stored field, if it is as accurate at today's receivers as it has to be. */
    Field
    reuse(const Store                            &store,
          const Fingerprinter                    &fingerprinter,
          const std::shared_ptr<const ModelData> &model,
          const Task                             &task,
          const Team                             &team,
          const bool                              only_receivers)
    {
      std::optional<SolvedField> field = store.load(model, task.frequency, fingerprinter, team);
      if (!field || (model->is_estimated && !field->companion) ||
          (field->at_receivers && !only_receivers))
        return nullptr;
      assess(*field, {task.level_accuracy});
      return field->quality.is_accurate ? std::make_shared<const SolvedField>(std::move(*field)) :
                                          nullptr;
    }
  } // namespace

  Worker::Worker(const Job &job, const FieldFiles &field_files, Team team)
    : team(std::move(team))
    , job(job)
    , field_files(field_files)
    , store(job.output.directory)
    , fingerprinter(*job.data)
  {
  }

  Field
  Worker::solve(const Task &task, const Listener &note, const Listener &activity) const
  {
    const std::string name    = hertz(task.frequency);
    const auto        monitor = [&](const unsigned int step, const double residual) {
      activity(name + ": iteration " + std::to_string(step) + ", residual " + number(residual, 2));
    };
    const std::optional<MPI_Comm> communicator =
      team.communicator ? std::optional(team.communicator->handle) : std::nullopt;
    activity(name + ": assembling");
    try
      {
        const auto solution = std::make_shared<bragg::Solution>(
          Solver(*job.model, task.frequency,
                 {note, monitor, true, job.memory_share, task.level_accuracy, job.only_receivers,
                  communicator})
            .solve());
        return_free_memory();
        return {solution, &solution->data()};
      }
    catch (const Error &error)
      {
        throw Error("At " + name + ": " + error.what());
      }
  }

  Field
  Worker::plate_field(const Task &task) const
  {
    const std::shared_ptr<const ModelData> &plate = job.data->diffuser->plate;
    const Store                             plates(job.output.directory, "store/plate");
    const Fingerprinter                     own_fingerprinter(*plate);
    if (Field field = task.stored_version > 0 ?
                        reuse(plates, own_fingerprinter, plate, task, team, false) :
                        nullptr)
      return field;
    SolverSettings settings         = plate->solver;
    settings.operators.memory_limit = static_cast<std::size_t>(
      job.memory_share * static_cast<double>(settings.operators.memory_limit));
    Field field =
      FrequencySolver(plate, task.frequency, settings, {task.level_accuracy}, team).solve();
    std::filesystem::create_directories(job.output.directory / "store/plate");
    plates.save(*field, own_fingerprinter(task.frequency, Store::version), task.room / 2);
    return field;
  }

  Report
  Worker::run(const Task &task, const Listener &note, const Listener &activity) const
  {
    const Stopwatch since_start;
    const bool      is_of_old_defaults = task.stored_version == 1 && job.of_format_1 != job.data;
    Field           field;
    if (task.stored_version > 0)
      field = is_of_old_defaults ?
                reuse(store, Fingerprinter(*job.of_format_1), job.of_format_1, task, team, false) :
                reuse(store, fingerprinter, job.data, task, team, job.only_receivers);
    Report     report{task.index, {}, 0, 0, {}};
    const bool is_reused = field != nullptr;
    if (is_reused && is_of_old_defaults)
      note("Warning: the store holds solutions on the fixed mesh of Bragg 0.1, whose error is not "
           "known and may be large. "
           "To solve them to Discretization/Accuracy, set Resume computation = false.");
    if (!is_reused)
      {
        if (task.stored_version > 0)
          note("The stored solution at " + hertz(task.frequency) +
               " cannot be used, so it is solved again.");
        field = solve(task, note, activity);
        report.stored_bytes =
          store.save(*field, fingerprinter(task.frequency, Store::version), task.room);
      }
    const Field plate = job.data->diffuser ? plate_field(task) : nullptr;

    activity(hertz(task.frequency) + ": evaluating the receivers");
    report.result           = make_result(*field, plate.get(), job.output.particle_velocity);
    report.result.is_reused = is_reused;
    if (task.is_sample)
      report.near_surface = InterpolatedQuantities::near_surface(*field);

    activity(hertz(task.frequency) + ": writing");
    field_files.write_frequency(report.result, field.get());
    dealii::Utilities::System::MemoryStats kilobytes = {};
    dealii::Utilities::System::get_memory_stats(kilobytes);
    report.result.n_ranks    = team.size;
    report.result.peak_bytes = team.reduce(1024. * kilobytes.VmHWM, Team::Reduction::maximum);
    report.seconds           = since_start.seconds();
    return report;
  }
} // namespace bragg::internal::sweep
