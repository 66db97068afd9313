#include <bragg/geometry/lagrange_basis.h>
#include <bragg/numerics/matrix.h>
#include <bragg/numerics/quadrature.h>

#include <array>
#include <atomic>
#include <memory>
#include <mutex>

namespace bragg::internal
{
  namespace
  {
    std::vector<ReferencePoint>
    tensor_product(const LineRule &along_u, const LineRule &along_v)
    {
      std::vector<ReferencePoint> nodes;
      for (const double v : along_v.points)
        for (const double u : along_u.points)
          nodes.push_back({u, v});
      return nodes;
    }

    std::vector<ReferencePoint>
    make_geometry_nodes(const Shape shape, const Degrees &degrees)
    {
      const unsigned int degree = degrees[0];
      if (shape == Shape::quadrilateral)
        return tensor_product(gauss_lobatto_rule(degree + 1), gauss_lobatto_rule(degree + 1));
      std::vector<ReferencePoint> nodes;
      for (unsigned int j = 0; j <= degree; ++j)
        for (unsigned int i = 0; i + j <= degree; ++i)
          nodes.push_back({1. * i / degree, 1. * j / degree});
      return nodes;
    }

    std::vector<ReferencePoint>
    make_collocation_points(const Shape shape, const Degrees &degrees)
    {
      const unsigned int         degree = degrees[0];
      const std::vector<double> &g      = gauss_rule(degree + 1).points;
      if (shape == Shape::quadrilateral)
        return tensor_product(gauss_rule(degrees[0] + 1), gauss_rule(degrees[1] + 1));
      // Gauss points averaged over the three barycentric directions are symmetric and interior.
      std::vector<ReferencePoint> nodes;
      for (unsigned int j = 0; j <= degree; ++j)
        for (unsigned int i = 0; i + j <= degree; ++i)
          {
            const double shift = (1. - g[i] - g[j] - g[degree - i - j]) / 3.;
            nodes.push_back({g[i] + shift, g[j] + shift});
          }
      return nodes;
    }

    template <std::vector<ReferencePoint> (*make_nodes)(Shape, const Degrees &)>
    const LagrangeBasis &
    cached_basis(const Shape shape, const Degrees &degrees)
    {
      constexpr unsigned int count = 2 * (max_geometry_degree + 1) * (max_geometry_degree + 1);
      static std::array<std::unique_ptr<LagrangeBasis>, count> bases;
      static std::array<std::once_flag, count>                 computed;
      static std::array<std::atomic<bool>, count>              is_ready;
      const unsigned int index = 2 * (degrees[0] + (max_geometry_degree + 1) * degrees[1]) +
                                 (shape == Shape::triangle ? 1 : 0);
      if (!is_ready.at(index))
        std::call_once(computed[index], [&]() {
          bases[index] =
            std::make_unique<LagrangeBasis>(shape, degrees, make_nodes(shape, degrees));
          is_ready[index] = true;
        });
      return *bases[index];
    }
  } // namespace

  LagrangeBasis::LagrangeBasis(const Shape                 shape,
                               const Degrees              &degrees,
                               std::vector<ReferencePoint> nodes)
    : shape(shape)
    , degrees(degrees)
    , nodes(std::move(nodes))
    , coefficients(std::size_t{size()} * n_monomials())
  {
    const unsigned int        degree = degrees[0];
    std::vector<unsigned int> monomials;
    for (unsigned int m = 0; m < n_monomials(); ++m)
      if (shape == Shape::quadrilateral || m % (degree + 1) + m / (degree + 1) <= degree)
        monomials.push_back(m);

    const ReferencePoint center = reference_center(shape);
    Matrix               vandermonde(size(), size());
    for (unsigned int n = 0; n < size(); ++n)
      for (unsigned int m = 0; m < size(); ++m)
        {
          const unsigned int i = monomials[m] % (degree + 1);
          const unsigned int j = monomials[m] / (degree + 1);
          vandermonde(n, m)    = std::pow(2 * (this->nodes[n].u - center.u), i) *
                              std::pow(2 * (this->nodes[n].v - center.v), j);
        }
    const Matrix solution = inverse(std::move(vandermonde));
    for (unsigned int n = 0; n < size(); ++n)
      for (unsigned int m = 0; m < size(); ++m)
        coefficients[n * n_monomials() + monomials[m]] = solution(m, n).real();
  }

  void
  LagrangeBasis::evaluate(const ReferencePoint &point, double *values) const
  {
    const ReferencePoint center = reference_center(shape);
    const double         s      = 2 * (point.u - center.u);
    const double         t      = 2 * (point.v - center.v);
    for (unsigned int n = 0; n < size(); ++n)
      {
        double value = 0;
        for (unsigned int j = degrees[1] + 1; j-- > 0;)
          {
            double row = 0;
            for (unsigned int i = degrees[0] + 1; i-- > 0;)
              row = row * s + coefficient(n, i + (degrees[0] + 1) * j);
            value = value * t + row;
          }
        values[n] = value;
      }
  }

  const LagrangeBasis &
  geometry_basis(const Shape shape, const unsigned int degree)
  {
    return cached_basis<make_geometry_nodes>(shape, {degree, degree});
  }

  const LagrangeBasis &
  pressure_basis(const Shape shape, const Degrees &degrees)
  {
    return cached_basis<make_collocation_points>(shape, degrees);
  }
} // namespace bragg::internal
