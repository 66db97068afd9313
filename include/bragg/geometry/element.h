#ifndef bragg_geometry_element_h
#define bragg_geometry_element_h

#include <bragg/numerics/types.h>

#include <vector>

namespace bragg::internal
{
  /** The reference cell: the unit square, or its half with u + v <= 1. */
  enum class Shape
  {
    triangle,
    quadrilateral
  };

  /** Polynomial degrees along u and v. On a triangle they are equal. */
  using Degrees = std::array<unsigned int, 2>;

  struct ReferencePoint
  {
    double u = 0;
    double v = 0;
  };

  struct SurfacePoint
  {
    Vector3 position;
    Vector3 tangent_u;
    Vector3 tangent_v;

    /** The normal into the fluid, times the Jacobian determinant. */
    Vector3
    area_vector() const
    {
      return cross(tangent_u, tangent_v);
    }
  };

  constexpr unsigned int max_geometry_degree = 10;

  /**
   * The nodes of an element's geometry, u running fastest: Gauss-Lobatto points on the square and
   * evenly spaced ones on the triangle.
   */
  const std::vector<ReferencePoint> &
  geometry_nodes(Shape shape, unsigned int degree);

  /** A curved boundary element, interpolating its nodes with a polynomial. */
  struct Element
  {
    Shape        shape  = Shape::quadrilateral;
    unsigned int degree = 1;

    /** The images of geometry_nodes(shape, degree). */
    std::vector<Vector3> nodes;

    SurfacePoint
    evaluate(const ReferencePoint &point) const;

    /** The image of the reference cell's centroid. */
    Vector3
    center() const;

    /** The radius of a ball about center() that holds the element. */
    double
    radius() const;

    double
    area() const;

    /** The three or four corners, counterclockwise as seen from the fluid. */
    std::vector<Vector3>
    corners() const;

    /** Turns the normal round by exchanging u and v. */
    void
    flip();
  };

  ReferencePoint
  reference_center(Shape shape);
} // namespace bragg::internal

#endif
