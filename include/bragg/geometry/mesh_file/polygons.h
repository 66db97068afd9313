#ifndef bragg_geometry_mesh_file_polygons_h
#define bragg_geometry_mesh_file_polygons_h

#include <bragg/geometry/mesh_file/raw_mesh.h>
#include <bragg/geometry/mesh_file/scanner.h>

namespace bragg::internal::mesh_file
{
  /**
   * Adds a triangle or a quadrilateral as it is, and a polygon of more corners as triangles. It
   * need not be convex. The @p corners are indices into the mesh's positions. Returns the cells,
   * and reports a fault at @p place.
   */
  std::vector<unsigned int>
  add_polygon(RawMesh &mesh, const std::vector<RawMesh::Id> &corners, const Scanner &place);
} // namespace bragg::internal::mesh_file

#endif
