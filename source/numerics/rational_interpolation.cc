#include <bragg/numerics/rational_interpolation.h>

#include <algorithm>

namespace bragg::internal
{
  RationalInterpolation::RationalInterpolation(std::vector<double> own_nodes,
                                               Matrix              gram,
                                               const double        noise)
    : nodes(std::move(own_nodes))
    , products(std::move(gram))
  {
    double least = HUGE_VAL;
    for (std::size_t j = 0; j < nodes.size(); ++j)
      if (products(j, j).real() > 0)
        least = std::min(least, products(j, j).real());
    const double constant = std::isfinite(least) ? least : 1;

    // With few components, many weights would make the sum vanish. So u gets a constant component,
    // and then the products of all with powers of x, in the falling shares of a Gaussian's series.
    const double width = nodes.back() - nodes.front();
    for (std::size_t j = 0; j < nodes.size(); ++j)
      {
        for (std::size_t i = 0; i < nodes.size(); ++i)
          {
            const double distance = (nodes[i] - nodes[j]) / width;
            products(i, j)        = (products(i, j) + constant) * std::exp(-distance * distance);
          }
        products(j, j) *= 1 + std::max(noise * noise, 1e-14);
      }
  }

  RationalInterpolation::Weights
  RationalInterpolation::weights(const std::vector<double>       &points,
                                 const std::optional<std::size_t> left_out) const
  {
    const auto cauchy = [&](const std::size_t j, const std::size_t p) {
      return j == left_out ? 0 : 1 / (points[p] - nodes[j]);
    };
    Matrix matrix = products;
    for (std::size_t j = 0; left_out && j < nodes.size(); ++j)
      if (j != *left_out)
        matrix(j, *left_out) = matrix(*left_out, j) = 0.;

    // The barycentric weights w_j = c_j (x - x_j) minimise w^H matrix w under one constraint.
    Weights result{Matrix(nodes.size(), points.size()), {}};
    for (std::size_t p = 0; p < points.size(); ++p)
      for (std::size_t j = 0; j < nodes.size(); ++j)
        result.values(j, p) = cauchy(j, p);
    LUFactorization(std::move(matrix)).solve(result.values.view());
    for (std::size_t p = 0; p < points.size(); ++p)
      {
        Complex sum;
        for (std::size_t j = 0; j < nodes.size(); ++j)
          sum += result.values(j, p) *= cauchy(j, p);
        for (std::size_t j = 0; j < nodes.size(); ++j)
          result.values(j, p) /= sum;
        result.residuals.push_back(1 / std::sqrt(std::abs(sum)));
      }
    return result;
  }
} // namespace bragg::internal
