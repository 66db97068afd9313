#ifndef bragg_run_division_h
#define bragg_run_division_h

#include <bragg/run/job.h>
#include <bragg/run/sweep/ranks.h>

namespace bragg::internal
{
  /** What the highest frequency is expected to need. */
  struct Forecast
  {
    Problem         problem;
    SolvePrediction prediction;

    /** For the log. */
    std::vector<std::string> notes;
  };

  /**
   * Sets the job's groups, and this rank's share of the memory. All ranks call it. If it throws an
   * Error, because the job is too large or the method does not fit, it does so on all of them.
   */
  Forecast
  divide_among_ranks(Job &job, const sweep::Ranks &ranks, bool only_validates);
} // namespace bragg::internal

#endif
