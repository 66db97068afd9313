#ifndef bragg_numerics_rational_interpolation_h
#define bragg_numerics_rational_interpolation_h

#include <bragg/numerics/matrix.h>

#include <optional>

namespace bragg::internal
{
  /**
   * Interpolates a function u with vector values, of which it needs only the scalar products.
   *
   * The value at x is sum c_j u(x_j), where the weights add up to 1 and make sum c_j (x - x_j)
   * u(x_j) as small as they can. If u solves (A + x B) u = b, that sum times B is the residual.
   * The weights are rational in x, and find the poles that the components of u share.
   */
  class RationalInterpolation
  {
  public:
    /**
     * For two or more ascending nodes, with gram(i, j) = u(x_i)^H u(x_j). What is below the
     * relative @p noise of the values is not fitted.
     */
    RationalInterpolation(std::vector<double> nodes, Matrix gram, double noise);

    struct Weights
    {
      /** A row for each node, and a column for each point. */
      Matrix values;

      /** The least norm reached at each point. It peaks where a node is needed most. */
      std::vector<double> residuals;
    };

    /** No point may be a node. */
    Weights
    weights(const std::vector<double> &points, std::optional<std::size_t> left_out = {}) const;

  private:
    std::vector<double> nodes;
    Matrix              products;
  };
} // namespace bragg::internal

#endif
