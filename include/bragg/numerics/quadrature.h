#ifndef bragg_numerics_quadrature_h
#define bragg_numerics_quadrature_h

#include <vector>

namespace bragg::internal
{
  /** A quadrature rule on the interval (0, 1). */
  struct LineRule
  {
    std::vector<double> points;
    std::vector<double> weights;
  };

  constexpr unsigned int max_gauss_points = 40;

  /** The Gauss rule with 1 to max_gauss_points points. */
  const LineRule &
  gauss_rule(unsigned int n_points);

  /** The Gauss-Lobatto rule with 2 to max_gauss_points points. */
  const LineRule &
  gauss_lobatto_rule(unsigned int n_points);

  struct ValueAndSlope
  {
    double value = 1;
    double slope = 0;
  };

  /** Writes one result for the Lagrange polynomial of each point of gauss_lobatto_rule(). */
  void
  evaluate_lobatto_polynomials(unsigned int n_points, double x, ValueAndSlope *results);
} // namespace bragg::internal

#endif
