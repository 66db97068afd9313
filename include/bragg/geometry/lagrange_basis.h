#ifndef bragg_geometry_lagrange_basis_h
#define bragg_geometry_lagrange_basis_h

#include <bragg/geometry/element.h>

#include <vector>

namespace bragg::internal
{
  /**
   * Lagrange polynomials on a reference cell, as coefficients of the monomials s^i t^j. The
   * coordinates s and t are twice the distance from reference_center(), which keeps the
   * coefficients small. SIMD kernels evaluate this form by Horner's rule.
   */
  class LagrangeBasis
  {
  public:
    LagrangeBasis(Shape shape, const Degrees &degrees, std::vector<ReferencePoint> nodes);

    unsigned int
    size() const
    {
      return static_cast<unsigned int>(nodes.size());
    }

    /** The full rectangle, on triangles too: monomial i + (degrees[0] + 1) j is s^i t^j. */
    unsigned int
    n_monomials() const
    {
      return (degrees[0] + 1) * (degrees[1] + 1);
    }

    double
    coefficient(const unsigned int function, const unsigned int monomial) const
    {
      return coefficients[function * n_monomials() + monomial];
    }

    /** Writes size() values. */
    void
    evaluate(const ReferencePoint &point, double *values) const;

    const Shape                       shape;
    const Degrees                     degrees;
    const std::vector<ReferencePoint> nodes;

  private:
    std::vector<double> coefficients;
  };

  constexpr unsigned int max_degree = 8;

  /** The basis whose nodes are geometry_nodes(). */
  const LagrangeBasis &
  geometry_basis(Shape shape, unsigned int degree);

  /**
   * The basis of the discontinuous pressure. Its nodes are the collocation points. On the square
   * it is dealii::FE_DGQArbitraryNodes at the Gauss points, in the same order.
   */
  const LagrangeBasis &
  pressure_basis(Shape shape, const Degrees &degrees);

  inline const LagrangeBasis &
  pressure_basis(const Shape shape, const unsigned int degree)
  {
    return pressure_basis(shape, Degrees{degree, degree});
  }

  /** The factor along u of a quadrilateral's pressure basis. */
  inline const LagrangeBasis &
  line_basis(const unsigned int degree)
  {
    return pressure_basis(Shape::quadrilateral, Degrees{degree, 0});
  }
} // namespace bragg::internal

#endif
