#ifndef bragg_plugins_part_h
#define bragg_plugins_part_h

#include <bragg/plugins/interface.h>
#include <bragg/surface_mesh.h>

namespace bragg::plugins
{
  /** A body that stands on lattice sites. */
  class Part : public Interface
  {
  public:
    /** The closed surface of one or more solids, or sheets, relative to the site. */
    virtual SurfaceMesh
    make_mesh() const = 0;
  };
} // namespace bragg::plugins

#endif
