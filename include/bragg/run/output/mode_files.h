#ifndef bragg_run_output_mode_files_h
#define bragg_run_output_mode_files_h

#include <bragg/model/band_structure.h>

namespace bragg::internal::output
{
  /** The content of modes.csv. */
  std::string
  mode_table(const BandDiagram &diagram);

  /** The content of modes.svg: the modes over the distance along the path, with the gaps shaded. */
  std::string
  mode_plot(const BandDiagram &diagram);
} // namespace bragg::internal::output

#endif
