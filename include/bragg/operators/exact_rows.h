#ifndef bragg_operators_exact_rows_h
#define bragg_operators_exact_rows_h

#include <bragg/assembly/discretization.h>
#include <bragg/assembly/equation.h>

namespace bragg::internal
{
  /** Some rows of the matrix's product with the columns of @p x, integrated without compression. */
  Matrix
  multiply_exact_rows(const Discretization           &discretization,
                      const Equation                 &equation,
                      const std::vector<std::size_t> &rows,
                      ConstMatrixView                 x);
} // namespace bragg::internal

#endif
