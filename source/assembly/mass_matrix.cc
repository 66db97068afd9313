#include <bragg/assembly/mass_matrix.h>

namespace bragg::internal
{
  std::vector<std::pair<ReferencePoint, double>>
  product_rule(const LagrangeBasis &basis)
  {
    const bool      is_triangle = basis.shape == Shape::triangle;
    const LineRule &along_u     = gauss_rule(basis.degrees[0] + 1);
    const LineRule &along_v     = gauss_rule(basis.degrees[1] + (is_triangle ? 2 : 1));
    std::vector<std::pair<ReferencePoint, double>> rule;
    for (std::size_t j = 0; j < along_v.points.size(); ++j)
      for (std::size_t i = 0; i < along_u.points.size(); ++i)
        {
          const double width = is_triangle ? 1 - along_v.points[j] : 1.;
          rule.push_back({{width * along_u.points[i], along_v.points[j]},
                          width * along_u.weights[i] * along_v.weights[j]});
        }
    return rule;
  }

  Matrix
  mass_matrix(const ElementGeometry &element)
  {
    return mass_matrix(*element.basis, [&](const ReferencePoint &point) {
      return norm(element.evaluate(point).area_vector());
    });
  }
} // namespace bragg::internal
