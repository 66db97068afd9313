#ifndef bragg_numerics_lapack_h
#define bragg_numerics_lapack_h

#include <bragg/numerics/matrix.h>

// Call the functions that end in _work, with LAPACK_COL_MAJOR: they neither scan for NaN nor copy.
#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#include <cblas.h>
#include <lapacke.h>

namespace bragg::internal
{
  inline char
  lapack_flag(const Transposition op)
  {
    return op == Transposition::none ? 'N' : (op == Transposition::transpose ? 'T' : 'C');
  }
} // namespace bragg::internal

#endif
