#ifndef bragg_embedding_linear_operators_h
#define bragg_embedding_linear_operators_h

#include <bragg/acoustics/solver.h>
#include <bragg/linear_algebra.h>

#include <deal.II/base/point.h>

#include <functional>
#include <string>

namespace bragg::internal
{
  class FrequencySolver;

  /** Unlike deal.II's assertions, this stays in release builds. */
  void
  check_size(std::size_t found, std::size_t expected, const std::string &name);

  /**
   * Fills in the four products of @p result. Each of the two functions returns a new vector, which
   * is what lets source and destination be the same.
   */
  template <typename Vector, typename Function>
  void
  set_products(dealii::LinearOperator<Vector> &result,
               const Function                 &product,
               const Function                 &transposed_product)
  {
    const auto writer = [](const Function &function, const bool add) {
      return [function, add](Vector &destination, const Vector &source) {
        const Vector values = function(source);
        check_size(destination.size(), values.size(), "destination of the product");
        auto target = destination.begin();
        for (const auto value : values)
          {
            *target = add ? *target + value : value;
            ++target;
          }
      };
    };
    result.vmult      = writer(product, false);
    result.vmult_add  = writer(product, true);
    result.Tvmult     = writer(transposed_product, false);
    result.Tvmult_add = writer(transposed_product, true);
  }

  /** A square operator with the given products. */
  BoundaryOperator
  make_operator(
    std::size_t                                                                 size,
    const std::function<BoundaryVector(const BoundaryVector &, Transposition)> &product);

  /** The columns are this rank's rows. Throws an Error unless all converge. */
  Matrix
  solve_columns(FrequencySolver &core, ConstMatrixView right_hand_sides, Transposition op);

  /** This rank's rows of that of all sources and driven surfaces together. */
  Matrix
  common_right_hand_side(FrequencySolver &core);

  /** Given this rank's unknowns, with all surfaces at rest. */
  ComplexVector
  scattered_by(FrequencySolver                     &core,
               ConstMatrixView                      unknowns,
               const std::vector<dealii::Point<3>> &points);

  std::vector<dealii::Point<3>>
  points_of(const Discretization &discretization);

  /** Throws an Error unless all converged. */
  void
  check_convergence(const std::vector<SolveStatistics> &statistics);
} // namespace bragg::internal

#endif
