#ifndef bragg_run_output_band_files_h
#define bragg_run_output_band_files_h

#include <bragg/model/band_study.h>
#include <bragg/run/job.h>

namespace bragg::internal::output
{
  /** Relative to the output directory. None unless the job has bands. */
  std::vector<std::string>
  band_file_names(const Job &job);

  /** Writes the tables and the plot. Returns the lines of the log that give the ratings. */
  std::vector<std::string>
  write_band_files(const Job &job, const BandResults &results);
} // namespace bragg::internal::output

#endif
