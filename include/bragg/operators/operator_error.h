#ifndef bragg_operators_operator_error_h
#define bragg_operators_operator_error_h

#include <bragg/assembly/discretization.h>
#include <bragg/assembly/equation.h>
#include <bragg/numerics/operator.h>

namespace bragg::internal
{
  /**
   * For each column of @p x, about the norm of what the stored matrix gets wrong between sites.
   * It silences a few sites, and compares the field that the others make there with a far more
   * accurate sum.
   */
  std::vector<double>
  sample_operator_error(const Discretization &discretization,
                        const Equation       &equation,
                        const Operator       &matrix,
                        ConstMatrixView       x);
} // namespace bragg::internal

#endif
