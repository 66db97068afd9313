#ifndef bragg_geometry_mesh_file_boundary_h
#define bragg_geometry_mesh_file_boundary_h

#include <bragg/geometry/mesh_file/raw_mesh.h>
#include <bragg/geometry/volume_cell.h>

#include <optional>

namespace bragg::internal::mesh_file
{
  /** A triangle or quadrilateral with distinct corners. */
  struct Face
  {
    /** Going round. */
    std::vector<Vector3> corners;

    /** On the way from each corner to the next. */
    std::vector<std::optional<Vector3>> edge_nodes;
    std::optional<Vector3>              center_node;

    /** The cells that it is, or is a face of. */
    std::vector<unsigned int> cells;

    bool bounds_a_volume = false;
  };

  /** How many of each were found and put right. */
  struct Repairs
  {
    std::size_t duplicate_vertices = 0;
    std::size_t duplicate_elements = 0;
    std::size_t empty_elements     = 0;
    std::size_t inner_faces        = 0;
    std::size_t unused_nodes       = 0;
  };

  /**
   * The kept surface cells and the boundary of the kept volume cells, in the file's order, with
   * positions times @p scale. A surface cell on a volume only adds itself to that face's cells.
   */
  std::vector<Face>
  find_boundary(const RawMesh           &mesh,
                const std::vector<bool> &is_kept,
                double                   scale,
                Repairs                 &repairs);

  /** The kept volume cells, whose faces are those of find_boundary(). */
  std::vector<VolumeCell>
  find_volume(const RawMesh &mesh, const std::vector<bool> &is_kept, double scale);
} // namespace bragg::internal::mesh_file

#endif
