#ifndef bragg_run_output_results_h
#define bragg_run_output_results_h

#include <bragg/model/receivers.h>
#include <bragg/run/job.h>

#include <array>
#include <vector>

namespace bragg::internal::output
{
  /** What the tables and the log say about one frequency. */
  struct FrequencyResult
  {
    double          frequency = 0;
    SolveStatistics statistics;
    double          field_seconds = 0;

    /** Whether the solution comes from an earlier run. */
    bool is_reused = false;

    /** Indexed like Job::receivers. */
    std::vector<ReceiverValues> receivers;
  };

  /** In decibels re 20 micropascals, for a peak amplitude. */
  double
  sound_pressure_level(const Complex &pressure);

  /** The time average, in watts per square metre. */
  Vector3
  intensity(const Complex &pressure, const ComplexVector3 &velocity);

  /** In decibels. NaN if every point is blocked or no sound is incident. */
  double
  insertion_loss(const ReceiverSet &set, const ReceiverValues &values);
} // namespace bragg::internal::output

#endif
