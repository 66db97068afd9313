#ifndef bragg_assembly_side_point_h
#define bragg_assembly_side_point_h

#include <bragg/assembly/discretization.h>
#include <bragg/geometry/box_tree.h>

namespace bragg::internal
{
  inline unsigned int
  count_sides(const Shape shape)
  {
    return shape == Shape::triangle ? 3 : 4;
  }

  /** Holds the element, unless it is unusually bent. */
  Box
  box_around(const Element &element);

  /** A point on a side of an element, numbered as in edge_point(). It ignores any grading. */
  struct SidePoint
  {
    SidePoint(const ElementGeometry &element, unsigned int side, double t);

    static SidePoint
    nearest(const ElementGeometry &element, unsigned int side, const Vector3 &target);

    /** Whether the target is on this side of the element, which is to be nearest to it here. */
    bool
    meets(const ElementGeometry &element, const Vector3 &target, const double tolerance) const
    {
      // Two meshes of one curve differ by a small part of its bulge.
      return norm(target - position) <= tolerance + 2e-3 * element.bending * norm(velocity);
    }

    double         t;
    ReferencePoint reference;
    Vector3        position;
    Vector3        velocity;

    /** Unit vectors. */
    Vector3 normal;
    Vector3 inward;

    /** The element's size across the side. */
    double depth;
  };
} // namespace bragg::internal

#endif
