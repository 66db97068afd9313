#ifndef bragg_operators_tree_stored_operators_h
#define bragg_operators_tree_stored_operators_h

#include <bragg/numerics/large_array.h>
#include <bragg/operators/tree/interactions.h>

namespace bragg::internal::tree
{
  /** Everything that a product reads. Matrices are column-major. */
  template <typename Real>
  class StoredOperators
  {
  public:
    using Number = std::complex<Real>;

    StoredOperators(Forest forest,

                    const Equation   &equation,
                    const ErrorModel &model);

    std::size_t
    memory_consumption() const;

    const Forest forest;
    Interactions interactions;

    /** By target for the product, and by source for its transpose. */
    const std::array<InteractionIndex, 2> near_index;
    const std::array<InteractionIndex, 2> far_index;

    /** P2P, at Interaction::storage. */
    LargeArray<Number> near_blocks;

    /** M2L, at Interaction::storage. */
    std::vector<CoaxialTranslation<Real>> far_translations;

    /** L2L from each node's parent, whose transpose is M2M. */
    std::vector<CoaxialTranslation<Real>> parent_translations;

    /** P2M and the transpose of L2P, which is its P2M in the transposed product: waves x rows. */
    std::array<LargeArray<Number>, 2> leaf_matrices;
    std::vector<std::size_t>          leaf_storage;

  private:
    void
    integrate_near_blocks(const Equation &equation);

    void
    integrate_leaves(const Equation &equation, const ErrorModel &model);

    void
    compute_translations(Complex wavenumber);
  };
} // namespace bragg::internal::tree

#endif
