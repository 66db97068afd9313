#ifndef bragg_geometry_closedness_h
#define bragg_geometry_closedness_h

#include <bragg/geometry/topology.h>

namespace bragg::internal
{
  /**
   * Throws an Error with the place, the likely cause and the remedy, unless the elements form
   * closed surfaces with two sides. The @p groups are those that the entry Groups chooses from.
   */
  void
  refuse_unless_closed(const std::vector<Element>      &elements,
                       const Topology                  &topology,
                       const std::vector<ElementGroup> &groups);
} // namespace bragg::internal

#endif
