#include <bragg/geometry/element.h>
#include <bragg/geometry/lagrange_basis.h>
#include <bragg/numerics/quadrature.h>

#include <deal.II/base/exceptions.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    using Factors = std::array<ValueAndSlope, max_geometry_degree + 1>;

    Factors
    lobatto_polynomials(const unsigned int degree, const double x)
    {
      Factors result;
      evaluate_lobatto_polynomials(degree + 1, x, result.data());
      return result;
    }

    /** A triangle's Lagrange polynomials, which deal.II has to degree 2 only, multiply three. */
    Factors
    barycentric_polynomials(const unsigned int degree, const double x)
    {
      Factors result;
      for (unsigned int i = 1; i <= degree; ++i)
        {
          const auto [value, slope] = result[i - 1];
          const double line         = (degree * x - (i - 1)) / i;
          result[i]                 = {value * line, slope * line + value * (1. * degree / i)};
        }
      return result;
    }

    unsigned int
    node_index(const Shape        shape,
               const unsigned int degree,
               const unsigned int i,
               const unsigned int j)
    {
      return i + (degree + 1) * j - (shape == Shape::triangle ? j * (j - 1) / 2 : 0);
    }
  } // namespace

  const std::vector<ReferencePoint> &
  geometry_nodes(const Shape shape, const unsigned int degree)
  {
    return geometry_basis(shape, degree).nodes;
  }

  ReferencePoint
  reference_center(const Shape shape)
  {
    return shape == Shape::triangle ? ReferencePoint{1. / 3., 1. / 3.} : ReferencePoint{0.5, 0.5};
  }

  SurfacePoint
  Element::evaluate(const ReferencePoint &point) const
  {
    AssertIndexRange(degree, max_geometry_degree + 1);
    AssertDimension(nodes.size(), geometry_nodes(shape, degree).size());
    const bool    triangle    = shape == Shape::triangle;
    const auto    polynomials = triangle ? barycentric_polynomials : lobatto_polynomials;
    const Factors a           = polynomials(degree, point.u);
    const Factors b           = polynomials(degree, point.v);
    const Factors c           = triangle ? polynomials(degree, 1. - point.u - point.v) : Factors();

    SurfacePoint result;
    auto         node = nodes.begin();
    for (unsigned int j = 0; j <= degree; ++j)
      for (unsigned int i = 0; i <= (triangle ? degree - j : degree); ++i, ++node)
        {
          const ValueAndSlope third = triangle ? c[degree - i - j] : ValueAndSlope();
          const double        both  = a[i].value * b[j].value;
          const Vector3       local = *node - nodes[0];
          result.position += both * third.value * local;
          result.tangent_u += (a[i].slope * b[j].value * third.value - both * third.slope) * local;
          result.tangent_v += (a[i].value * b[j].slope * third.value - both * third.slope) * local;
        }
    result.position += nodes[0];
    return result;
  }

  Vector3
  Element::center() const
  {
    return evaluate(reference_center(shape)).position;
  }

  double
  Element::radius() const
  {
    const Vector3 middle = center();
    double        result = 0;
    for (const Vector3 &node : nodes)
      result = std::max(result, norm(node - middle));
    return result;
  }

  double
  Element::area() const
  {
    const LineRule &rule = gauss_rule(degree + 1);
    double          sum  = 0;
    for (std::size_t j = 0; j < rule.points.size(); ++j)
      {
        const double width = shape == Shape::triangle ? 1. - rule.points[j] : 1.;
        for (std::size_t i = 0; i < rule.points.size(); ++i)
          sum += width * rule.weights[i] * rule.weights[j] *
                 norm(evaluate({width * rule.points[i], rule.points[j]}).area_vector());
      }
    return sum;
  }

  std::vector<Vector3>
  Element::corners() const
  {
    if (shape == Shape::triangle)
      return {nodes[0], nodes[degree], nodes.back()};
    return {nodes[0], nodes[degree], nodes.back(), nodes[node_index(shape, degree, 0, degree)]};
  }

  void
  Element::flip()
  {
    for (unsigned int j = 0; j <= degree; ++j)
      for (unsigned int i = 0; i < j; ++i)
        if (shape == Shape::quadrilateral || i + j <= degree)
          std::swap(nodes[node_index(shape, degree, i, j)], nodes[node_index(shape, degree, j, i)]);
  }
} // namespace bragg::internal
