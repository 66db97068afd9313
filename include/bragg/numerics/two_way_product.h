#ifndef bragg_numerics_two_way_product_h
#define bragg_numerics_two_way_product_h

#include <bragg/numerics/kernels.h>
#include <bragg/numerics/precision.h>

namespace bragg::internal
{
  /** The vectors of y += A x and y_transposed += transpose(A) x_transposed. */
  template <typename Number>
  struct TwoWayVectors
  {
    const Number *x;
    Number       *y;
    const Number *x_transposed;
    Number       *y_transposed;
  };

  namespace simd
  {
    /**
     * Adds both products in one pass over a square matrix, whose loading bounds the speed. It reads
     * up to simd_padding numbers after the matrix, which must be finite.
     */
    void
    add_two_way_product(std::size_t                   size,
                        const Complex                *matrix,
                        const TwoWayVectors<Complex> &vectors);

    void
    add_two_way_product(std::size_t                         size,
                        const SingleComplex                *matrix,
                        const TwoWayVectors<SingleComplex> &vectors);
  } // namespace simd
} // namespace bragg::internal

#endif
