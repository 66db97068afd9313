#include <bragg/numerics/quadrature.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

#include <array>
#include <mutex>

namespace bragg::internal
{
  namespace
  {
    struct RuleWithBasis : LineRule
    {
      std::vector<dealii::Polynomials::Polynomial<double>> polynomials;
    };

    template <typename Quadrature, unsigned int fewest_points>
    const RuleWithBasis &
    cached_rule(const unsigned int n_points)
    {
      Assert(n_points >= fewest_points && n_points <= max_gauss_points,
             dealii::ExcIndexRange(n_points, fewest_points, max_gauss_points + 1));
      static std::array<RuleWithBasis, max_gauss_points + 1>  rules;
      static std::array<std::once_flag, max_gauss_points + 1> computed;
      std::call_once(computed.at(n_points), [n_points]() {
        const Quadrature quadrature(n_points);
        for (const dealii::Point<1> &point : quadrature.get_points())
          rules[n_points].points.push_back(point[0]);
        rules[n_points].weights = quadrature.get_weights();
        rules[n_points].polynomials =
          dealii::Polynomials::generate_complete_Lagrange_basis(quadrature.get_points());
      });
      return rules[n_points];
    }
  } // namespace

  const LineRule &
  gauss_rule(const unsigned int n_points)
  {
    return cached_rule<dealii::QGauss<1>, 1>(n_points);
  }

  const LineRule &
  gauss_lobatto_rule(const unsigned int n_points)
  {
    return cached_rule<dealii::QGaussLobatto<1>, 2>(n_points);
  }

  void
  evaluate_lobatto_polynomials(const unsigned int n_points, const double x, ValueAndSlope *results)
  {
    for (const auto &polynomial : cached_rule<dealii::QGaussLobatto<1>, 2>(n_points).polynomials)
      {
        std::array<double, 2> values;
        polynomial.value(x, 1, values.data());
        *results++ = {values[0], values[1]};
      }
  }
} // namespace bragg::internal
