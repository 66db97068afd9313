#ifndef bragg_run_output_diffuser_files_h
#define bragg_run_output_diffuser_files_h

#include <bragg/model/diffuser.h>
#include <bragg/run/job.h>

namespace bragg::internal::output
{
  /** A band or a frequency. */
  struct DiffuserRow
  {
    double         frequency = 0;
    DiffuserValues values;
    bool           converged = false;
  };

  /** Relative to the output directory. None unless the job has a diffuser. */
  std::vector<std::string>
  diffuser_file_names(const Job &job);

  /** The table of coefficients, and the polar plot. */
  void
  write_diffuser_files(const Job &job, const std::vector<DiffuserRow> &rows);
} // namespace bragg::internal::output

#endif
