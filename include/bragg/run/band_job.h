#ifndef bragg_run_band_job_h
#define bragg_run_band_job_h

#include <bragg/run/job.h>
#include <bragg/run/output/log.h>

namespace bragg::internal
{
  /**
   * Finds and writes the band structure that a job asks for, unless it is only to be validated.
   * Returns whether that meets the Accuracy.
   */
  bool
  run_band_job(const Job &job, bool only_validates, output::Log &log);
} // namespace bragg::internal

#endif
