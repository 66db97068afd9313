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
  /** The routines for either precision. */
  template <typename Number>
  struct Lapack;

  template <>
  struct Lapack<Complex>
  {
    static constexpr auto gemm  = cblas_zgemm;
    static constexpr auto gemv  = cblas_zgemv;
    static constexpr auto getrf = LAPACKE_zgetrf_work;
    static constexpr auto getri = LAPACKE_zgetri_work;
    static constexpr auto getrs = LAPACKE_zgetrs_work;
  };

  template <>
  struct Lapack<SingleComplex>
  {
    static constexpr auto gemm  = cblas_cgemm;
    static constexpr auto gemv  = cblas_cgemv;
    static constexpr auto getrf = LAPACKE_cgetrf_work;
    static constexpr auto getri = LAPACKE_cgetri_work;
    static constexpr auto getrs = LAPACKE_cgetrs_work;
  };

  /** y += op(matrix) x, for a square matrix and @p n_vectors adjacent vectors. */
  template <typename Number>
  void
  add_square_product(const bool        is_transposed,
                     const std::size_t size,
                     const std::size_t n_vectors,
                     const Number     *matrix,
                     const Number     *x,
                     Number           *y)
  {
    const Number          one  = 1;
    const auto            n    = static_cast<int>(size);
    const CBLAS_TRANSPOSE flag = is_transposed ? CblasTrans : CblasNoTrans;
    if (n_vectors == 1)
      Lapack<Number>::gemv(CblasColMajor, flag, n, n, &one, matrix, n, x, 1, &one, y, 1);
    else
      Lapack<Number>::gemm(CblasColMajor, flag, CblasNoTrans, n, static_cast<int>(n_vectors), n,
                           &one, matrix, n, x, n, &one, y, n);
  }

  inline char
  lapack_flag(const Transposition op)
  {
    return op == Transposition::none ? 'N' : (op == Transposition::transpose ? 'T' : 'C');
  }
} // namespace bragg::internal

#endif
