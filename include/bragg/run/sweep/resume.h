#ifndef bragg_run_sweep_resume_h
#define bragg_run_sweep_resume_h

#include <bragg/run/job.h>
#include <bragg/run/output/directory.h>
#include <bragg/run/output/log.h>
#include <bragg/run/sweep/store.h>

namespace bragg::internal::sweep
{
  /** Validation writes this file, and runs leave it alone. */
  constexpr const char *geometry_file_name = "geometry.vtu";

  /**
   * Decides what becomes of earlier results in the locked output directory, moves aside what must
   * not be overwritten by files of these @p names, and returns the records that are this model's.
   * If it refuses, nothing has changed.
   */
  std::vector<RecordSummary>
  take_over_directory(const Job                     &job,
                      const output::OwnFiles::Names &names,
                      output::OwnFiles              &own_files,
                      output::Log                   &log);
} // namespace bragg::internal::sweep

#endif
