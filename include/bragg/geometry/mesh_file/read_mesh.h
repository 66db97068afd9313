#ifndef bragg_geometry_mesh_file_read_mesh_h
#define bragg_geometry_mesh_file_read_mesh_h

#include <bragg/geometry/mesh_data.h>

#include <string_view>

namespace bragg::internal::mesh_file
{
  /**
   * The surfaces in a mesh file, given its contents. Keeps the groups with the given names
   * or numbers, or everything if there are none. What can be repaired is, and goes into the notes.
   * What cannot throws an Error that gives the place.
   */
  MeshData
  read_mesh(std::string_view                contents,
            double                          scale       = 1,
            const std::vector<std::string> &kept_groups = {},
            bool                            may_be_open = false);
} // namespace bragg::internal::mesh_file

#endif
