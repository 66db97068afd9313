#ifndef bragg_assembly_mass_matrix_h
#define bragg_assembly_mass_matrix_h

#include <bragg/assembly/discretization.h>

namespace bragg::internal
{
  /** On the reference cell, and exact for the product of two shape functions. */
  std::vector<std::pair<ReferencePoint, double>>
  product_rule(const LagrangeBasis &basis);

  /** The integrals of weight(point) phi_i phi_j over the reference cell, by that rule. */
  template <typename Weight>
  Matrix
  mass_matrix(const LagrangeBasis &basis, const Weight &weight)
  {
    Matrix              result(basis.size(), basis.size());
    std::vector<double> values(basis.size());
    for (const auto &[point, share] : product_rule(basis))
      {
        basis.evaluate(point, values.data());
        const double factor = share * weight(point);
        for (std::size_t j = 0; j < values.size(); ++j)
          for (std::size_t i = 0; i < values.size() && std::abs(values[j]) > 1e-12; ++i)
            result(i, j) += factor * values[i] * values[j];
      }
    return result;
  }

  /** The integrals of phi_i phi_j over the element. */
  Matrix
  mass_matrix(const ElementGeometry &element);
} // namespace bragg::internal

#endif
