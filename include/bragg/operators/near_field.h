#ifndef bragg_operators_near_field_h
#define bragg_operators_near_field_h

#include <bragg/assembly/equation.h>
#include <bragg/numerics/operator.h>
#include <bragg/numerics/precision.h>
#include <bragg/operators/cost.h>
#include <bragg/operators/neighbours.h>
#include <bragg/operators/shared_blocks.h>

#include <memory>

namespace bragg::internal
{
  /** The neighbour's pairs at which both pieces exist, as columns of Discretization::columns(). */
  std::vector<SitePair>
  column_pairs(const Discretization &discretization,
               std::size_t           target_piece,
               std::size_t           source_piece,
               const Neighbour      &neighbour);

  /**
   * S: the blocks between near cells, each applied to many pairs in one matrix product. They are
   * split by the mirrors that the whole lattice has.
   */
  class NearField : public BlockOperator
  {
  public:
    NearField(const std::shared_ptr<const Discretization> &discretization,
              const Equation                              &equation,
              const std::vector<Neighbour>                &neighbours);

    std::size_t
    size() const override;

    std::size_t
    memory_consumption() const override;

    /** The action of a piece on itself that all its sites share. */
    const SectorMatrix &
    own_block(std::size_t piece) const;

    /** For one relative position with the given number of pairs. */
    static Cost
    cost(const Discretization &discretization,
         const Equation       &equation,
         double                n_pairs,
         Precision             precision);

  private:
    void
    apply_to_columns(MatrixView dst, ConstMatrixView src, Transposition op) const override;

    const std::shared_ptr<const Discretization> discretization;
    std::vector<SectorMatrix>                   own_blocks;
    std::unique_ptr<SharedBlocks>               other_blocks;
  };
} // namespace bragg::internal

#endif
