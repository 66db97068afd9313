#ifndef bragg_assembly_plane_rules_h
#define bragg_assembly_plane_rules_h

#include <bragg/assembly/discretization.h>
#include <bragg/numerics/kernels.h>

namespace bragg::internal
{
  /** The coordinates s and t of LagrangeBasis. */
  std::array<double, 2>
  monomial_coordinates(Shape shape, const ReferencePoint &point);

  /** A triangle within the reference triangle. */
  struct SubTriangle
  {
    ReferencePoint origin = {0, 0};
    ReferencePoint u_side = {1, 0};
    ReferencePoint v_side = {0, 1};

    ReferencePoint
    operator()(const ReferencePoint &point) const
    {
      return {origin.u + point.u * u_side.u + point.v * v_side.u,
              origin.v + point.u * u_side.v + point.v * v_side.v};
    }
  };

  /** A rectangle in the unit square, which is collapsed onto a triangle. */
  struct ReferenceBox
  {
    std::array<double, 2> corner = {0, 0};
    std::array<double, 2> size   = {1, 1};
  };

  /** The box is in the element's own coordinates, and the rule in those of its pressure. */
  void
  append_gauss_rule(Shape                              shape,
                    const std::array<Grading, 2>      &gradings,
                    ReferenceBox                       box,
                    const std::array<unsigned int, 2> &n_points,
                    PlaneRule                         &rule);

  /** What decides how many Gauss points an element, or a box in it, needs. */
  struct PatchSize
  {
    std::array<double, 2> half_lengths;
    double                radius;
    double                bending;

    /** How many times a grading multiplies the polynomial degree of the kernel. */
    std::array<double, 2> stretches;

    /** Relative to the element's. */
    Vector3 center;
  };

  PatchSize
  patch_size(const ElementGeometry &element);

  PatchSize
  patch_size(const ElementGeometry &element, const ReferenceBox &box, const SubTriangle &part = {});

  /** Calls @p visit with the halves of a slender box, or else its quarters. */
  template <typename Visitor>
  void
  for_each_part(const ReferenceBox &box, const PatchSize &size, const Visitor &visit)
  {
    constexpr double         slender = 1.4391;
    const std::array<int, 2> parts = {size.half_lengths[1] > slender * size.half_lengths[0] ? 1 : 2,
                                      size.half_lengths[0] > slender * size.half_lengths[1] ? 1 :
                                                                                              2};
    const std::array<double, 2> step = {box.size[0] / parts[0], box.size[1] / parts[1]};
    for (int j = 0; j < parts[1]; ++j)
      for (int i = 0; i < parts[0]; ++i)
        visit(ReferenceBox{{box.corner[0] + i * step[0], box.corner[1] + j * step[1]}, step});
  }

  /** The integrand and how well to integrate it. */
  struct Accuracy
  {
    double wavenumber;
    double tolerance;

    /** The hypersingular term's weight over the others', a length. Its large values cancel. */
    double hypersingular_length = 0;
  };

  /** Closer than this many radii from its center, a patch is split. Odd, so that no mesh ties. */
  constexpr double subdivision_distance = 1.4137;

  std::array<unsigned int, 2>
  gauss_points_needed(const LagrangeBasis &basis,
                      const PatchSize     &size,
                      const Accuracy      &accuracy,
                      double               distance);

  /** A rule on the box that is finer towards a point, given relative to the element's center. */
  void
  append_subdivided_rule(const ElementGeometry &element,
                         const Vector3         &point,
                         const Accuracy        &accuracy,
                         const ReferenceBox    &box,
                         PlaneRule             &rule);

  /**
   * Makes a padded rule for Hadamard's finite part of an integrand that grows like 1 / r^3, or
   * less, at an interior point. Its coordinates are relative to that point. Where the mapping is
   * far from linear it covers only a box round the point, and returns the boxes that are left.
   */
  std::vector<ReferenceBox>
  make_finite_part_rule(const ElementGeometry &element,
                        const ReferencePoint  &point,
                        const Accuracy        &accuracy,
                        PlaneRule             &rule);
} // namespace bragg::internal

#endif
