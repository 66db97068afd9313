#ifndef bragg_operators_body_blocks_h
#define bragg_operators_body_blocks_h

#include <bragg/numerics/sector_matrix.h>
#include <bragg/operators/bodies.h>
#include <bragg/operators/cost.h>

namespace bragg::internal
{
  class NearField;

  /** Writes the integrals of a body on itself to the block, or adds them. */
  void
  integrate_own_block(const Bodies   &bodies,
                      std::size_t     body,
                      const Equation &equation,
                      bool            adds,
                      SectorMatrix   &block);

  /** D: the action of each body on itself, split by its mirrors. */
  class BodyBlocks : public BlockOperator
  {
  public:
    /** Given @p known, whose pieces are the bodies, it integrates nothing. */
    BodyBlocks(const Bodies &bodies, const Equation &equation, const NearField *known = nullptr);

    std::size_t
    size() const override;

    std::size_t
    memory_consumption() const override;

    static Cost
    cost(const Bodies &bodies, const Equation &equation);

    const std::shared_ptr<const Discretization> discretization;
    std::vector<SectorMatrix>                   blocks;

  private:
    void
    apply_to_columns(MatrixView dst, ConstMatrixView src, Transposition op) const override;
  };
} // namespace bragg::internal

#endif
