#ifndef bragg_operators_reduced_system_h
#define bragg_operators_reduced_system_h

#include <bragg/operators/body_inverse.h>
#include <bragg/operators/far_field.h>

namespace bragg::internal
{
  class FadedCoupling;
  class PostGrid;

  /**
   * Turns (D + U K V) x = b, where D holds the bodies' own blocks, into an equation for the fields
   * that fall on the bodies. If x answers some fields y, as inv(D) (b - U y), they must change by
   * z:
   *
   *   (1 + K T) z = K V x - y,  T = V inv(D) U.
   *
   * U times its residual is that of the first equation. The transposed system has the same form,
   * with U and V exchanged. Each column is a vector of its own.
   */
  class ReducedSystem
  {
  public:
    /** Given the @p grid of the far field's moments, it gets a preconditioner. A fading applies to
     * K. */
    ReducedSystem(std::shared_ptr<const BodyInverse>   inverse,
                  std::shared_ptr<const FarField>      far_field,
                  Renumbering                          renumbering,
                  const PostGrid                      *grid,
                  std::shared_ptr<const FadedCoupling> fading = nullptr);

    /** Lets x answer its own fields, and returns the right-hand sides for their change. */
    Matrix
    start(MatrixView x, ConstMatrixView b, Transposition op) const;

    /** For each column, about how many times as long U makes it. */
    std::vector<double>
    gains(ConstMatrixView fields, Transposition op) const;

    void
    vmult(MatrixView dst, ConstMatrixView src, Transposition op) const;

    /** Lets x answer the change of the fields too. */
    void
    finish(MatrixView x, ConstMatrixView z, Transposition op) const;

    std::size_t
    memory_consumption() const;

    /** Without K and the preconditioner. The moments may have the bodies' sectors. */
    static Cost
    cost(const Bodies &bodies, double rank, bool has_sectors, Precision precision);

    /** Null without a grid. */
    std::unique_ptr<const Operator> preconditioner;

  private: /** K V x, in the numbering of the bodies. */
    Matrix
    fields_of(ConstMatrixView x, Transposition op) const;


    const std::shared_ptr<const BodyInverse>   inverse;
    const std::shared_ptr<const FarField>      far_field;
    const Renumbering                          renumbering;
    const std::shared_ptr<const FadedCoupling> fading;

    /** For each body: inv(D) U, and T. */
    std::vector<SectorMatrix> responses;
    std::vector<SectorMatrix> scattering;
  };
} // namespace bragg::internal

#endif
