#ifndef bragg_run_sweep_coordinator_h
#define bragg_run_sweep_coordinator_h

#include <bragg/run/output/diffuser_files.h>
#include <bragg/run/output/directory.h>
#include <bragg/run/output/field_files.h>
#include <bragg/run/output/insertion_loss_plot.h>
#include <bragg/run/output/log.h>
#include <bragg/run/output/tables.h>
#include <bragg/run/output/transmission_file.h>
#include <bragg/run/sweep/schedule.h>

#include <map>
#include <mutex>
#include <set>

namespace bragg::internal::sweep
{
  /**
   * The one owner of the output directory. It hands out the frequencies, and writes the results in
   * the job's order whichever arrives first. Any thread may call it.
   */
  class Coordinator
  {
  public:
    /** Locks the directory and deals with earlier results. The arguments must outlive this. */
    Coordinator(const Job &job, const output::FieldFiles &field_files, output::Log &log);

    /** Every file of a run but the store's, relative to the output directory. */
    static std::vector<std::string>
    file_names(const Job &job, const output::FieldFiles &field_files);

    /** There may be none for now, while the next round waits for results. */
    struct Offer
    {
      std::optional<Task> task;
      bool                is_final = false;
    };

    Offer
    next_task();

    /** Logs a choice, unless the frequency before made the same. */
    void
    note(const std::string &choice);

    void
    deliver(Report report);

    /** Keeps other threads from writing, so that the process can be ended between two rows. */
    std::unique_lock<std::recursive_mutex>
    pause();

    /** Returns whether every frequency converged, and the results are as accurate as asked. */
    bool
    finish();

  private:
    void
    log_result(const Report &report);

    /** Writes the rows of all results that no longer wait for a lower frequency. */
    void
    append_waiting();

    /** Fills in the frequencies that the rounds have left out. */
    void
    interpolate_the_rest();

    void
    append(const FrequencyResult &result);

    /** The plot and the lists of series, which cannot be appended to. */
    void
    write_overviews();

    /** For the end of the log. */
    std::vector<std::string>
    warnings(bool misses_accuracy) const;

    const Job                    &job;
    const output::FieldFiles     &field_files;
    output::Log                  &log;
    const Stopwatch               since_start;
    const output::DirectoryLock   lock;
    output::OwnFiles              own_files;
    std::optional<output::Tables> tables;
    std::recursive_mutex          mutex;

    std::optional<Schedule> schedule;
    std::size_t             n_reused       = 0;
    std::size_t             n_interpolated = 0;

    std::set<std::string> earlier_choices;
    std::set<std::string> recent_choices;

    /** Results that wait for a lower frequency, by their index. */
    std::map<std::size_t, FrequencyResult> waiting;

    /** Of the frequencies in the tables. */
    std::vector<bool>                       converged;
    std::vector<double>                     errors;
    std::vector<double>                     inaccurate;
    std::vector<output::InsertionLossCurve> curves;
    std::vector<output::DiffuserRow>        diffuser_rows;
    output::TransmissionFile                transmission;

    double next_overview_time = 0;
  };
} // namespace bragg::internal::sweep

#endif
