#ifndef bragg_geometry_volume_cell_h
#define bragg_geometry_volume_cell_h

#include <bragg/geometry/element.h>
#include <bragg/geometry/lattice.h>

#include <functional>
#include <optional>

namespace bragg::internal
{
  /** The reference cell: the unit cube, or its corner with x + y + z <= 1. */
  enum class CellShape
  {
    tetrahedron,
    hexahedron
  };

  /**
   * The Lagrange nodes of a reference cell, x running fastest. On each face they are the
   * geometry_nodes(). Face 2 d + s of a hexahedron is where coordinate d equals s.
   */
  struct CellNodes
  {
    std::vector<Index3>  indices;
    std::vector<Vector3> points;

    /** In the order of the nodes of degree 1. */
    std::vector<unsigned int> corners;

    /** As an Element with an outward normal has them. */
    std::vector<std::vector<unsigned int>> of_face;
  };

  /** Up to max_geometry_degree. */
  const CellNodes &
  cell_nodes(CellShape shape, unsigned int degree);

  struct VolumePoint
  {
    Vector3                position;
    std::array<Vector3, 3> tangents = {};

    double
    determinant() const
    {
      return dot(cross(tangents[0], tangents[1]), tangents[2]);
    }
  };

  /** A curved cell of a solid. A tetrahedron has the degree 1 or 2. */
  struct VolumeCell
  {
    /** Samples the image of the reference cell, mirrored if that makes the determinant positive. */
    static VolumeCell
    interpolate(CellShape                                      shape,
                unsigned int                                   degree,
                const std::function<Vector3(const Vector3 &)> &map);

    VolumePoint
    evaluate(const Vector3 &point) const;

    /** At the reference cell's centroid. */
    VolumePoint
    center() const;

    Vector3
    corner(const unsigned int number) const
    {
      return nodes[cell_nodes(shape, degree).corners[number]];
    }

    unsigned int
    n_faces() const
    {
      return shape == CellShape::hexahedron ? 6 : 4;
    }

    Element
    face(unsigned int number) const;

    /** Exchanges x and y if the determinant is negative. */
    void
    make_right_handed();

    CellShape    shape  = CellShape::hexahedron;
    unsigned int degree = 1;

    /** The images of cell_nodes(shape, degree). */
    std::vector<Vector3> nodes;
  };

  /** Of one elastic solid, as drawn. */
  constexpr std::size_t max_volume_cells = 50000;

  void
  check_volume_cell_count(std::size_t count);

  /** Throws an Error unless all are there, and have one shape. */
  std::vector<VolumeCell>
  usable_cells(const std::vector<std::optional<VolumeCell>> &cells);
} // namespace bragg::internal

#endif
