#include <bragg/numerics/quadrature.h>

#include <deal.II/base/quadrature_lib.h>

#include <array>
#include <mutex>

namespace bragg::internal
{
  namespace
  {
    template <typename Quadrature>
    const LineRule &
    cached_rule(const unsigned int n_points)
    {
      static std::array<LineRule, max_gauss_points + 1>       rules;
      static std::array<std::once_flag, max_gauss_points + 1> computed;
      Assert(n_points > 0 && n_points <= max_gauss_points,
             dealii::ExcIndexRange(n_points, 1, max_gauss_points + 1));
      std::call_once(computed.at(n_points), [n_points]() {
        const Quadrature quadrature(n_points);
        for (const dealii::Point<1> &point : quadrature.get_points())
          rules[n_points].points.push_back(point[0]);
        rules[n_points].weights = quadrature.get_weights();
      });
      return rules[n_points];
    }
  } // namespace

  const LineRule &
  gauss_rule(const unsigned int n_points)
  {
    return cached_rule<dealii::QGauss<1>>(n_points);
  }

  const LineRule &
  gauss_lobatto_rule(const unsigned int n_points)
  {
    return cached_rule<dealii::QGaussLobatto<1>>(n_points);
  }
} // namespace bragg::internal
