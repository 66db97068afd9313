#ifndef bragg_numerics_gmres_h
#define bragg_numerics_gmres_h

#include <bragg/numerics/team.h>

#include <functional>

namespace bragg::internal
{
  /** Writes the products with the columns of its second argument to those of the first. */
  using BlockProduct = std::function<void(MatrixView, ConstMatrixView)>;

  struct IterationState
  {
    std::size_t  column   = 0;
    unsigned int step     = 0;
    double       residual = 0;

    /** Whether the residual comes from the recurrence. Each column ends on one that does not. */
    bool is_estimate = false;
  };

  /**
   * Restarted GMRES with right preconditioning, so that @p goes_on sees the norm of b - A x itself.
   * It starts from @p solutions and leaves its last iterates there, converged or not. Each column
   * has a Krylov space of its own, and all share the products. An empty @p preconditioner is the
   * identity. Each rank of the @p team has some rows of the vectors.
   */
  void
  solve_gmres(const BlockProduct                                &matrix,
              const BlockProduct                                &preconditioner,
              MatrixView                                         solutions,
              ConstMatrixView                                    right_hand_sides,
              const std::function<bool(const IterationState &)> &goes_on,
              std::size_t                                        max_basis_size,
              const Team                                        &team = {});

  /** Writes a product to its first argument. */
  using Product = std::function<void(Complex *, const Complex *)>;

  /** For one vector and a dealii::SolverControl. Returns whether that reported success. */
  template <typename Control>
  bool
  solve_gmres(const Product     &matrix,
              const Product     &preconditioner,
              const std::size_t  size,
              Complex           *solution,
              const Complex     *right_hand_side,
              Control           &control,
              const unsigned int max_basis_size,
              const Team        &team = {})
  {
    const auto on_block = [](const Product &product) -> BlockProduct {
      if (!product)
        return {};
      return [&](const MatrixView dst, const ConstMatrixView src) { product(dst.data, src.data); };
    };
    solve_gmres(
      on_block(matrix), on_block(preconditioner), {solution, size, 1, size},
      {right_hand_side, size, 1, size},
      [&](const IterationState &state) {
        return control.check(state.step, state.residual) == Control::iterate;
      },
      std::min(max_basis_size, control.max_steps()), team);
    return control.last_check() == Control::success;
  }
} // namespace bragg::internal

#endif
