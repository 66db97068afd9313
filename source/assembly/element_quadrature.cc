#include <bragg/assembly/element_quadrature.h>
#include <bragg/assembly/mapped_rule.h>

#include <map>
#include <tuple>

namespace bragg::internal
{
  namespace
  {
    struct ReferenceRule
    {
      PlaneRule           rule;
      std::vector<double> shape_values;
    };

    const ReferenceRule &
    reference_rule(const LagrangeBasis &basis, const std::array<unsigned int, 2> &n_points)
    {
      thread_local std::map<std::tuple<const LagrangeBasis *, unsigned int, unsigned int>,
                            ReferenceRule>
                     rules;
      ReferenceRule &result = rules[{&basis, n_points[0], n_points[1]}];
      if (result.shape_values.empty())
        {
          append_gauss_rule(basis.shape, {}, n_points, result.rule);
          const ReferencePoint center = reference_center(basis.shape);
          result.shape_values.resize(result.rule.s.size() * basis.size());
          for (std::size_t q = 0; q < result.rule.s.size(); ++q)
            basis.evaluate({center.u + result.rule.s[q] / 2, center.v + result.rule.t[q] / 2},
                           &result.shape_values[q * basis.size()]);
          result.rule.pad();
        }
      return result;
    }
  } // namespace

  void
  MappedRule::reinit(const ElementGeometry &element, const std::array<unsigned int, 2> &n_points)
  {
    const LagrangeBasis &basis     = *element.basis;
    const ReferenceRule &reference = reference_rule(basis, n_points);
    points.resize(std::size_t{n_points[0]} * n_points[1]);
    area_weights.resize(padded(points.size()));
    simd::map_points({element.coefficients.data(), element.degree}, reference.rule, points,
                     area_weights.data());

    const std::size_t n_functions = basis.size();
    weighted_values.resize(points.size() * n_functions);
    for (std::size_t q = 0; q < points.size(); ++q)
      for (std::size_t j = q * n_functions; j < (q + 1) * n_functions; ++j)
        weighted_values[j] = area_weights[q] * reference.shape_values[j];
  }

  void
  ElementQuadrature::reinit(const ElementGeometry &element,

                            const std::array<unsigned int, 2> &n_points)
  {

    thread_local MappedRule rule;
    rule.reinit(element, n_points);
    n_functions     = element.basis->size();
    weighted_values = rule.weighted_values;
    points.resize(rule.points.size());
    for (std::size_t q = 0; q < points.size(); ++q)
      points[q] = {element.center + rule.points.position(q), rule.points.normal(q)};
  }

  std::array<unsigned int, 2>
  gauss_points_needed(const ElementGeometry &element,

                      const double wavenumber,
                      const double distance,
                      const double tolerance)
  {
    return gauss_points_needed(*element.basis,
                               {element.half_lengths, element.radius, element.bending},
                               {wavenumber, tolerance}, distance);
  }
} // namespace bragg::internal
