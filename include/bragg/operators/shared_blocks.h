#ifndef bragg_operators_shared_blocks_h
#define bragg_operators_shared_blocks_h

#include <bragg/assembly/discretization.h>
#include <bragg/numerics/sector_matrix.h>
#include <bragg/operators/neighbours.h>

namespace bragg::internal
{
  /** Blocks between pieces, each of which couples many pairs of their sites. */
  class SharedBlocks
  {
  public:
    /** The pieces' bases have the same mirrors, which the blocks share. All pairs are among the
     * neighbours'. */
    static std::unique_ptr<SharedBlocks>
    create(std::shared_ptr<const Discretization> discretization,
           std::vector<SectorMatrix::Basis>      bases,
           const std::vector<Neighbour>         &neighbours,
           std::size_t                           n_blocks,
           Precision                             precision);

    virtual ~SharedBlocks() = default;

    /**
     * The pieces are the target and the source, and the pairs are their columns of
     * Discretization::columns(). None may occur twice on one side. The entries have full precision.
     * A block that is used often is stored as two factors, if these keep within the absolute
     * @p error. Threads may set different blocks at once.
     */
    virtual void
    set(std::size_t                       number,
        const std::array<std::size_t, 2> &pieces,
        const std::vector<SitePair>      &pairs,
        const SectorMatrix               &entries,
        double                            error) = 0;

    /** For Transposition::none or transpose. */
    virtual void
    add_product(MatrixView dst, ConstMatrixView src, Transposition op) const = 0;

    virtual std::size_t
    memory_consumption() const = 0;
  };
} // namespace bragg::internal

#endif
