#ifndef bragg_run_output_paraview_script_h
#define bragg_run_output_paraview_script_h

#include <bragg/run/job.h>

#include <string>
#include <vector>

namespace bragg::internal::output
{
  /** A Python script that shows these PVD files of the output directory together. */
  std::string
  paraview_script(const Job &job, const std::vector<std::array<std::string, 2>> &collections);
} // namespace bragg::internal::output

#endif
