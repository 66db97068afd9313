#ifndef bragg_operators_body_inverse_h
#define bragg_operators_body_inverse_h

#include <bragg/numerics/factorizations.h>
#include <bragg/operators/near_field.h>

namespace bragg::internal
{
  /** The inverse of each body's own block: the preconditioners `cell` and `column`. */
  class BodyInverse : public BlockOperator
  {
  public:
    BodyInverse(const std::shared_ptr<const Discretization> &bodies,
                const NearField                             &blocks,
                Precision                                    precision);

    std::size_t
    size() const override;

    std::size_t
    memory_consumption() const override;

    const DenseSolver &
    solver(const std::size_t piece) const
    {
      return solvers[piece];
    }

    /** Without the blocks themselves. */
    static Cost
    cost(const Discretization &bodies, Precision precision);

  private:
    void
    apply_to_columns(MatrixView dst, ConstMatrixView src, Transposition op) const override;

    const std::shared_ptr<const Discretization> bodies;
    std::vector<DenseSolver>                    solvers;
  };
} // namespace bragg::internal

#endif
