#ifndef bragg_numerics_operator_h
#define bragg_numerics_operator_h

#include <bragg/numerics/matrix.h>

namespace bragg::internal
{
  /**
   * A square complex matrix, known by its action. Products are const, keep no state and may run
   * at the same time. Source and destination have size() rows each and must not overlap.
   *
   * If ranks share it, size() counts this rank's rows, and all take part in one product at a time.
   */
  class Operator
  {
  public:
    virtual ~Operator() = default;

    virtual std::size_t
    size() const = 0;

    /** dst = A src. */
    void
    vmult(Complex *dst, const Complex *src) const
    {
      apply(dst, src, Transposition::none);
    }

    /** dst = transpose(A) src, without conjugation, as in deal.II. */
    void
    Tvmult(Complex *dst, const Complex *src) const
    {
      apply(dst, src, Transposition::transpose);
    }

    /** Either of the two. */
    virtual void
    apply(Complex *dst, const Complex *src, Transposition op) const = 0;

    /** The same for adjacent vectors. Operators that are bound by reading memory do it at once. */
    virtual void
    apply_to_columns(const MatrixView dst, const ConstMatrixView src, const Transposition op) const
    {
      for (std::size_t j = 0; j < src.n_columns; ++j)
        apply(&dst(0, j), &src(0, j), op);
    }

    /** The bytes stored between products. */
    virtual std::size_t
    memory_consumption() const = 0;
  };

  /** An operator that treats one vector as a block of one column. */
  class BlockOperator : public Operator
  {
  public:
    void
    apply(Complex *dst, const Complex *src, const Transposition op) const final
    {
      apply_to_columns({dst, size(), 1, size()}, {src, size(), 1, size()}, op);
    }

    void
    apply_to_columns(MatrixView dst, ConstMatrixView src, Transposition op) const override = 0;
  };
} // namespace bragg::internal

#endif
