#ifndef bragg_operators_faded_coupling_h
#define bragg_operators_faded_coupling_h

#include <bragg/numerics/matrix.h>
#include <bragg/operators/bodies.h>

namespace bragg::internal
{
  /**
   * Weakens what bodies do to each other by a window S, and keeps their own blocks D: the matrix A
   * becomes D + S (A - D) S. A body then absorbs what it no longer passes on, so a wave that is
   * guided along the bodies dies out where the window falls, and does not return from their end.
   */
  class FadedCoupling
  {
  public:
    /** The window has a value for each unknown. Null if it is empty, or varies within a body. */
    static std::shared_ptr<const FadedCoupling>
    create(const Bodies &bodies, const ComplexVector &window);

    /** All in the original numbering. */
    std::shared_ptr<const Operator>
    matrix(std::shared_ptr<const Operator> whole, std::shared_ptr<const Operator> own_blocks) const;

    /** The same for an operator on such vectors as the next function takes, with 1 in place of D.
     */
    std::unique_ptr<const Operator>
    between_sites(std::shared_ptr<const Operator> whole) const;

    /** Multiplies vectors that have a block of the same size for each site of the bodies. */
    void
    fade_sites(MatrixView vectors) const;

    /** Multiplies vectors in the numbering of the bodies. */
    void
    fade_unknowns(MatrixView vectors) const;

  private:
    ComplexVector       window;
    ComplexVector       inner_window;
    std::vector<double> of_sites;
  };
} // namespace bragg::internal

#endif
