#ifndef bragg_assembly_element_quadrature_h
#define bragg_assembly_element_quadrature_h

#include <bragg/assembly/discretization.h>

namespace bragg::internal
{
  /** A Gauss rule on an element, for integrands that are smooth there. */
  struct ElementQuadrature
  {
    /** Positions, in the element's coordinates, and unit normals. */
    std::vector<Target> points;

    /** Entry q * n_functions + j is shape function j at point q, times weight and Jacobian. */
    std::vector<double> weighted_values;

    unsigned int n_functions = 0;

    /** Fills in the rule with the given numbers of points along u and v, reusing the storage. */
    void
    reinit(const ElementGeometry &element,

           const std::array<unsigned int, 2> &n_points);
  };

  /**
   * The Gauss points along u and v that integrate a shape function times a wave whose nearest
   * source is at @p distance from the element's center, which must exceed the element's radius.
   * The distance may be infinite.
   */
  std::array<unsigned int, 2>
  gauss_points_needed(const ElementGeometry &element,

                      double wavenumber,
                      double distance,
                      double tolerance);
} // namespace bragg::internal

#endif
