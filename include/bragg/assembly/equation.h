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

    /** What it adds to the value and to the derivative at its own point, beside the free term. */
    Complex own_value      = 0.;
    Complex own_derivative = 0.;
  };

  class BodyTerm;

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

    /** What materials add. Only assemble_system() heeds them, and no function of this layer. */
    std::vector<std::shared_ptr<const BodyTerm>> terms = {};

    Complex
    jump(const LayerWeights &weights,
         const double        coupling_share = 1,
         const bool          has_value      = true) const
    {
      if (!include_jump)
        return 0.;
      return coupling_share * derivative_weight *
               (weights.own_derivative + 0.5 * weights.single_layer) +
             (has_value ? value_weight : 0.) * (weights.own_value - 0.5 * weights.double_layer);
    }
  };
} // namespace bragg::internal

#endif
