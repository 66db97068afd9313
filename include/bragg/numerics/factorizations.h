#ifndef bragg_numerics_factorizations_h
#define bragg_numerics_factorizations_h

#include <bragg/numerics/matrix.h>

namespace bragg::internal
{
  /** matrix = q r, where q has orthonormal columns, at most as many as the matrix. */
  struct QRFactorization
  {
    explicit QRFactorization(Matrix matrix);

    Matrix q;
    Matrix r;
  };

  /** Overwrites the columns b with the solutions of r x = b, for an upper triangular r. */
  void
  solve_upper_triangular(ConstMatrixView r, MatrixView right_hand_sides);

  /**
   * Columns in the order of a pivoted QR factorization, until the others are within the tolerance
   * of their span, relative to the largest. It works on the Gram matrix, which is faster but
   * cannot resolve tolerances below 3e-8.
   */
  std::vector<unsigned int>
  select_columns(ConstMatrixView matrix, double tolerance);
} // namespace bragg::internal

#endif
