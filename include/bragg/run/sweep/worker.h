#ifndef bragg_run_sweep_worker_h
#define bragg_run_sweep_worker_h

#include <bragg/run/output/field_files.h>
#include <bragg/run/sweep/store.h>
#include <bragg/run/sweep/task.h>

#include <functional>

namespace bragg::internal::sweep
{
  /** Solves or loads one frequency at a time, stores it, and writes its ParaView files. */
  class Worker
  {
  public:
    using Listener = std::function<void(const std::string &)>;

    /** The first two must outlive this object. All ranks of the team run the same tasks. */
    Worker(const Job &job, const output::FieldFiles &field_files, Team team);

    /** Tells @p note what was chosen and why, and @p activity what is being done. */
    Report
    run(const Task &task, const Listener &note, const Listener &activity) const;

    const Team team;

  private:
    std::shared_ptr<const SolvedField>
    solve(const Task &task, const Listener &note, const Listener &activity) const;

    /** Loads or solves a diffuser's flat plate. */
    std::shared_ptr<const SolvedField>
    plate_field(const Task &task) const;

    const Job                &job;
    const output::FieldFiles &field_files;
    const Store               store;
    const Fingerprinter       fingerprinter;
  };
} // namespace bragg::internal::sweep

#endif
