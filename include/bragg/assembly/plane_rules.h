#ifndef bragg_assembly_plane_rules_h
#define bragg_assembly_plane_rules_h

#include <bragg/assembly/discretization.h>
#include <bragg/numerics/kernels.h>

namespace bragg::internal
{
  /** The coordinates s and t of LagrangeBasis. */
  std::array<double, 2>
  monomial_coordinates(Shape shape, const ReferencePoint &point);

  /** A rectangle in the unit square, which is collapsed onto a triangle. */
  struct ReferenceBox
  {
    std::array<double, 2> corner = {0, 0};
    std::array<double, 2> size   = {1, 1};
  };

  void
  append_gauss_rule(Shape                              shape,
                    const ReferenceBox                &box,
                    const std::array<unsigned int, 2> &n_points,
                    PlaneRule                         &rule);

  /** What decides how many Gauss points an element, or a box in it, needs. */
  struct PatchSize
  {
    std::array<double, 2> half_lengths;
    double                radius;
    double                bending;
  };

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

  /** Makes a padded rule that is graded towards a point, given relative to the element's center. */
  void
  make_graded_rule(const ElementGeometry &element,
                   const Vector3         &point,
                   const Accuracy        &accuracy,
                   PlaneRule             &rule);

  /**
   * Makes a padded rule for Hadamard's finite part of an integrand that grows like 1 / r^3, or
   * less, at an interior point. Its coordinates are relative to that point.
   */
  void
  make_finite_part_rule(const ElementGeometry &element,
                        const ReferencePoint  &point,
                        const Accuracy        &accuracy,
                        PlaneRule             &rule);
} // namespace bragg::internal

#endif
