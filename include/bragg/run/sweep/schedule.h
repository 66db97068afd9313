#ifndef bragg_run_sweep_schedule_h
#define bragg_run_sweep_schedule_h

#include <bragg/model/band_study.h>
#include <bragg/run/job.h>
#include <bragg/run/sweep/store.h>
#include <bragg/run/sweep/task.h>

namespace bragg::internal::sweep
{
  /** The frequencies of a run: those listed, or round after round of those that bands need. */
  class Schedule
  {
  public:
    /** The job must outlive this object. */
    Schedule(const Job &job, const std::vector<RecordSummary> &records);

    /** Nothing while the next round waits for results, and at the end. */
    std::optional<Task>
    next_task();

    /** Whether there will be no further task. */
    bool
    is_exhausted() const;

    void
    complete(const Report &report);

    /** What the log should know at the start. */
    std::vector<std::string>
    notes() const;

    /** For the tasks known so far, judged by the nearest frequencies that have been solved. */
    std::optional<double>
    seconds_left() const;

    /** In the order of their indices. */
    std::vector<Task> tasks;
    std::size_t       n_completed = 0;

    std::optional<BandStudy> bands;

  private:
    void
    add(double frequency, std::optional<double> level_accuracy);

    void
    start_round();

    const Job &job;

    /** The records that have unknowns, by their names. */
    std::map<std::string, RecordSummary> stored;
    std::size_t                          stored_bytes = 0;

    std::size_t              n_handed_out = 0;
    std::set<std::size_t>    open;
    std::map<double, double> seconds_by_frequency;
  };
} // namespace bragg::internal::sweep

#endif
