#ifndef bragg_run_output_results_h
#define bragg_run_output_results_h

#include <bragg/model/frequency_result.h>
#include <bragg/run/job.h>

#include <array>
#include <vector>

namespace bragg::internal::output
{
  /** In decibels re 20 micropascals, for the square of a peak amplitude. */
  double
  sound_pressure_level(double energy);

  /** The time average, in watts per square metre. */
  Vector3
  intensity(const Complex &pressure, const ComplexVector3 &velocity);

  /**
   * In decibels, from sums of amplitudes, or of energies for independent sources. NaN if every
   * point is blocked or no sound is incident.
   */
  double
  insertion_loss(const ReceiverSet &set, const ReceiverValues &values);
} // namespace bragg::internal::output

#endif
