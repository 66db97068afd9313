#ifndef bragg_elasticity_volume_mesh_h
#define bragg_elasticity_volume_mesh_h

#include <bragg/geometry/box_tree.h>
#include <bragg/geometry/volume_cell.h>

#include <optional>

namespace bragg::internal
{
  /** Cells of one shape that meet in whole faces. What meets in less is not joined. */
  class VolumeMesh
  {
  public:
    struct Side
    {
      unsigned int cell   = 0;
      unsigned int number = 0;
    };

    /** The last two matter only on the boundary. */
    struct Face
    {
      std::optional<Side> neighbour  = {};
      bool                is_wetted  = false;
      bool                is_clamped = false;
    };

    /** Joins faces whose corners lie within @p tolerance of each other. */
    VolumeMesh(std::vector<VolumeCell> cells, double tolerance);

    CellShape
    shape() const
    {
      return cells[0].shape;
    }

    Face &
    operator[](const Side &side)
    {
      return faces[side.cell][side.number];
    }

    const Face &
    operator[](const Side &side) const
    {
      return faces[side.cell][side.number];
    }

    /** The geometry of some faces. */
    std::vector<Element>
    elements(const std::vector<Side> &sides) const;

    Box
    box() const;

    /** Twice the volume over the area: that of a plate, or the radius of a rod. */
    double
    thickness() const;

    /** Whether cells and clamped faces are their own image in a plane with this normal. */
    bool
    has_mirror(const Vector3 &normal) const;

    /** For each direction of a hexahedron, the ascending coordinates of cuts, 0 and 1 too. */
    using Cuts = std::array<std::vector<double>, 3>;

    /** Neighbours must agree on their cuts. */
    VolumeMesh
    subdivided(const std::vector<Cuts> &cuts) const;

    std::vector<VolumeCell> cells;
    double                  tolerance;
    std::vector<Side>       boundary;

    /** For each cell, numbers of its corners, and the first of the cells that it hangs on to. */
    std::vector<std::array<unsigned int, 8>> vertices;
    std::vector<unsigned int>                components;

  private:
    std::vector<std::array<Face, 6>> faces;
  };
} // namespace bragg::internal

#endif
