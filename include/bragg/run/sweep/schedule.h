#ifndef bragg_run_sweep_schedule_h
#define bragg_run_sweep_schedule_h

#include <bragg/model/band_study.h>
#include <bragg/model/sweep_interpolation.h>
#include <bragg/run/job.h>
#include <bragg/run/sweep/store.h>
#include <bragg/run/sweep/task.h>

#include <deque>

namespace bragg::internal::sweep
{
  /** The frequencies of a run: those listed, or rounds of those that bands or interpolation need.
   */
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

    /** In the order of their indices. Those that are interpolated are never handed out. */
    std::vector<Task> tasks;
    std::size_t       n_completed = 0;

    std::optional<BandStudy>          bands;
    std::optional<SweepInterpolation> interpolation;

  private:
    void
    add(double frequency, std::optional<double> level_accuracy);

    void
    request(std::size_t index);

    void
    start_round();

    std::vector<std::size_t>
    next_samples();

    /** What is not needed as a sample, but is in the store or is asked for its surface. */
    void
    request_remaining_solutions();

    const Job &job;

    /** The records that have unknowns, by their names. */
    std::map<std::string, RecordSummary> stored;
    std::size_t                          stored_bytes = 0;

    /** Tasks to be handed out, and those together with the ones that are under way. */
    std::deque<std::size_t> queue;
    std::set<std::size_t>   open;

    bool is_last_round = false;

    std::map<double, double> seconds_by_frequency;
  };
} // namespace bragg::internal::sweep

#endif
