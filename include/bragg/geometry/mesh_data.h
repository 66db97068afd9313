#ifndef bragg_geometry_mesh_data_h
#define bragg_geometry_mesh_data_h

#include <bragg/geometry/volume_cell.h>

#include <string>
#include <vector>

namespace bragg::internal
{
  /** A physical group, material id or the like. Groups may share elements. */
  struct ElementGroup
  {
    int number = 0;

    /** Empty if the group has only a number. */
    std::string name;

    std::vector<unsigned int> elements;
  };

  /** The contents of a SurfaceMesh. */
  struct MeshData
  {
    /** With normals out of the solid. */
    std::vector<Element> elements;

    /** For each element, whether u and v are exchanged from its deal.II cell to turn the normal
     * out. */
    std::vector<bool> is_flipped;

    std::vector<ElementGroup> groups;

    /** Repairs and hints, for the log. */
    std::vector<std::string> notes;

    /** If so, the elements are as drawn: nobody has checked that they close, nor turned them. */
    bool may_be_open = false;

    /** The cells that fill the solids. Empty if there are none. It may throw an Error. */
    std::function<std::vector<VolumeCell>()> make_volume = {};
  };
} // namespace bragg::internal

#endif
