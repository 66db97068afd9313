#ifndef bragg_geometry_junctions_h
#define bragg_geometry_junctions_h

#include <bragg/geometry/part.h>

namespace bragg::internal
{
  /**
   * The pressure jumps along a line where a sheet ends on a face. This cuts the elements that such
   * a line runs through, on all sites alike, or throws an Error if it cannot.
   */
  void
  cut_at_junctions(const Lattice &lattice, std::vector<Part> &parts);
} // namespace bragg::internal

#endif
