#ifndef bragg_assembly_equation_h
#define bragg_assembly_equation_h

#include <algorithm>
#include <bragg/assembly/greens_function.h>
#include <bragg/numerics/precision.h>

#include <vector>

namespace bragg::internal
{
  /** A unit unknown radiates as single_layer G + double_layer dG/dn_y. */
  struct LayerWeights
  {
    Complex single_layer;
    Complex double_layer;
  };

  /**
   * Selects a boundary integral operator at one frequency. With the Green's function G and shape
   * functions phi, entry (i, j) is
   *
   *   (value_weight + derivative_weight d/dn_x) int (single_layer G + double_layer dG/dn_y) phi_j
   *
   * at collocation point i. The four layer operators and Burton and Miller's are special cases.
   */
  struct Equation
  {
    GreensFunction green;
    Complex        value_weight = 1.;
    Complex        derivative_weight;

    /** Indexed by Piece::surfaces. */
    std::vector<LayerWeights> layers;

    /** Whether the diagonal holds the free term of the limit from inside the body. */
    bool include_jump = true;

    /** The relative error allowed in a product with the operator. */
    double tolerance = 1e-4;

    /** What the operator's entries may be rounded to. */
    Precision
    precision() const
    {
      return std::max(least_precision, precision_for(tolerance));
    }

    Precision least_precision = Precision::single;

    Complex
    jump(const LayerWeights &weights, const double coupling_share = 1) const
    {
      return include_jump ? 0.5 * (coupling_share * derivative_weight * weights.single_layer -
                                   value_weight * weights.double_layer) :
                            Complex();
    }
  };
} // namespace bragg::internal

#endif
