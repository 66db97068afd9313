#ifndef bragg_operators_block_convolution_h
#define bragg_operators_block_convolution_h

#include <bragg/numerics/operator.h>
#include <bragg/numerics/precision.h>
#include <bragg/operators/cost.h>
#include <bragg/operators/periodicity.h>

#include <functional>
#include <memory>

namespace bragg::internal
{
  /**
   * With `reciprocal`, exchanging source and target transposes a block. Then only lower triangles
   * are read and stored, which halves the memory and the time.
   */
  enum class BlockSymmetry
  {
    none,
    reciprocal
  };

  /** Adds the block of one relative position. Several threads call it at once. */
  using BlockFunction = std::function<void(const Offset &, MatrixView)>;

  /**
   * A multilevel block Toeplitz matrix, plus a Hankel one if there is a mirror axis, embedded in
   * circulants and stored Fourier-transformed. Its vectors hold one block for each own site.
   */
  std::unique_ptr<Operator>
  make_block_convolution(const Periodicity   &periodicity,
                         std::size_t          block_size,
                         Precision            precision,
                         BlockSymmetry        symmetry,
                         const BlockFunction &add_block);

  /** Without the time spent in the BlockFunction. */
  Cost
  block_convolution_cost(const Periodicity &periodicity,
                         double             block_size,
                         Precision          precision,
                         BlockSymmetry      symmetry);
} // namespace bragg::internal

#endif
