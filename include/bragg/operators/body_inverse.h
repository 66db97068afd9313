#ifndef bragg_operators_body_inverse_h
#define bragg_operators_body_inverse_h

#include <bragg/operators/body_blocks.h>

namespace bragg::internal
{
  /** The inverse of each body's own block: the preconditioners `cell` and `column`. */
  class BodyInverse : public BlockOperator
  {
  public:
    BodyInverse(const BodyBlocks &blocks, Precision precision);

    std::size_t
    size() const override;

    std::size_t
    memory_consumption() const override;

    const SectorSolver &
    solver(const std::size_t piece) const
    {
      return solvers[piece];
    }

    /** Without the blocks themselves. */
    static Cost
    cost(const Bodies &bodies, Precision precision);

  private:
    void
    apply_to_columns(MatrixView dst, ConstMatrixView src, Transposition op) const override;

    const std::shared_ptr<const Discretization> bodies;
    std::vector<SectorSolver>                   solvers;
  };
} // namespace bragg::internal

#endif
