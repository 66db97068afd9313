#ifndef bragg_operators_reduced_system_h
#define bragg_operators_reduced_system_h

#include <bragg/operators/body_inverse.h>
#include <bragg/operators/renumbering.h>
#include <bragg/operators/split_operator.h>

namespace bragg::internal
{
  /**
   * Turns (D + U K V) x = b, where D holds the bodies' own blocks, into an equation for the fields
   * that fall on the bodies. With U = Q T and Q orthonormal, x = inv(D) (b - Q z) and
   *
   *   (1 + T K V inv(D) Q) z = T K V inv(D) b.
   *
   * The residuals of the two equations have the same norm. Each column is a vector of its own.
   */
  class ReducedSystem
  {
  public:
    /** The transposed system has the same form, with U and V exchanged. */
    ReducedSystem(std::shared_ptr<const BodyInverse> inverse,
                  std::shared_ptr<const FarField>    far_field,
                  Renumbering                        renumbering,
                  Transposition                      op);

    std::size_t
    size() const;

    void
    vmult(MatrixView dst, ConstMatrixView src) const;

    Matrix
    right_hand_side(ConstMatrixView b) const;

    /** Overwrites b with x. */
    void
    recover_solution(MatrixView b, ConstMatrixView z) const;

    std::size_t
    memory_consumption() const;

  private:
    struct Body
    {
      QRFactorization incoming;

      /** V inv(D). */
      Matrix response;

      /** V inv(D) Q. */
      Matrix scattering;

      /** Where the body starts in z. */
      std::size_t offset;
    };

    template <typename Number>
    BasicMatrixView<Number>
    columns(std::size_t piece, Number *z) const;

    /** Adds T K moments to z. */
    void
    add_incoming(const Matrix &moments, MatrixView z) const;

    /** A vector in the bodies' numbering. It lies in @p storage, unless that is the outer one. */
    template <typename Number>
    Number *
    grouped(Number *vector, LargeArray<Complex> &storage) const;

    const std::shared_ptr<const BodyInverse> inverse;
    const std::shared_ptr<const FarField>    far_field;
    const Renumbering                        renumbering;
    const Transposition                      op;
    std::vector<Body>                        bodies;
    std::size_t                              n_unknowns = 0;
  };
} // namespace bragg::internal

#endif
