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
          append_gauss_rule(basis.shape, {}, {}, n_points, result.rule);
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
    simd::map_points(element.surface(), reference.rule, points, area_weights.data());

    const std::size_t n_functions = basis.size();
    weighted_values.resize(points.size() * n_functions);
    for (std::size_t q = 0; q < points.size(); ++q)
      for (std::size_t j = q * n_functions; j < (q + 1) * n_functions; ++j)
        weighted_values[j] = area_weights[q] * reference.shape_values[j];
  }

  void
  MappedRule::reinit(const ElementGeometry             &element,
                     const ReferenceBox                &box,
                     const std::array<unsigned int, 2> &n_points)
  {
    thread_local PlaneRule rule;
    rule.clear();
    append_gauss_rule(element.shape, element.gradings, box, n_points, rule);
    points.resize(rule.s.size());
    rule.pad();
    area_weights.resize(rule.s.size());
    simd::map_points(element.surface(), rule, points, area_weights.data());

    const auto [u_degree, v_degree] = element.basis->degrees;
    std::array<std::array<double, max_degree + 1>, max_gauss_points> along_u;
    std::array<double, max_degree + 1>                               along_v;
    for (unsigned int i = 0; i < n_points[0]; ++i)
      line_basis(u_degree).evaluate({(1 + rule.s[i]) / 2, 0}, along_u[i].data());
    weighted_values.resize(points.size() * element.basis->size());
    double *value = weighted_values.data();
    for (std::size_t j = 0, q = 0; j < n_points[1]; ++j)
      {
        line_basis(v_degree).evaluate({(1 + rule.t[q]) / 2, 0}, along_v.data());
        for (unsigned int i = 0; i < n_points[0]; ++i, ++q)
          for (unsigned int b = 0; b <= v_degree; ++b)
            for (unsigned int a = 0; a <= u_degree; ++a)
              *value++ = area_weights[q] * along_v[b] * along_u[i][a];
      }
  }

  void
  ElementQuadrature::reinit(const ElementGeometry             &element,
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
                      const double           wavenumber,
                      const double           distance,
                      const double           tolerance)
  {
    return gauss_points_needed(*element.basis, patch_size(element), {wavenumber, tolerance},
                               distance);
  }
} // namespace bragg::internal
