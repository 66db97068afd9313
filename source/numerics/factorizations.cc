#include <bragg/error.h>
#include <bragg/numerics/factorizations.h>
#include <bragg/numerics/lapack.h>

#include <deal.II/base/exceptions.h>

#include <algorithm>

namespace bragg::internal
{
  QRFactorization::QRFactorization(Matrix matrix)
    : q(matrix.n_rows(), std::min(matrix.n_rows(), matrix.n_columns()))
    , r(q.n_columns(), matrix.n_columns())
  {
    const auto    m     = static_cast<int>(matrix.n_rows());
    const auto    n     = static_cast<int>(matrix.n_columns());
    const int     k     = std::min(m, n);
    const int     panel = std::min(k, 32);
    ComplexVector reflectors(static_cast<std::size_t>(panel) * k);
    ComplexVector work(static_cast<std::size_t>(panel) * n);
    LAPACKE_zgeqrt_work(LAPACK_COL_MAJOR, m, n, panel, matrix.view().data, m, reflectors.data(),
                        panel, work.data());
    for (std::size_t j = 0; j < r.n_columns(); ++j)
      for (std::size_t i = 0; i < std::min(j + 1, r.n_rows()); ++i)
        r(i, j) = matrix(i, j);
    for (std::size_t i = 0; i < q.n_columns(); ++i)
      q(i, i) = 1.;
    LAPACKE_zgemqrt_work(LAPACK_COL_MAJOR, 'L', 'N', m, k, k, panel, matrix.view().data, m,
                         reflectors.data(), panel, q.view().data, m, work.data());
  }

  void
  solve_upper_triangular(const ConstMatrixView r, const MatrixView right_hand_sides)
  {
    AssertDimension(r.n_rows, r.n_columns);
    AssertDimension(r.n_rows, right_hand_sides.n_rows);
    const Complex one = 1.;
    cblas_ztrsm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit,
                static_cast<int>(r.n_rows), static_cast<int>(right_hand_sides.n_columns), &one,
                r.data, static_cast<int>(r.stride), right_hand_sides.data,
                static_cast<int>(right_hand_sides.stride));
  }

  std::vector<unsigned int>
  select_columns(const ConstMatrixView matrix, const double tolerance)
  {
    const auto n = static_cast<int>(matrix.n_columns);
    Matrix     gram(matrix.n_columns, matrix.n_columns);
    cblas_zherk(CblasColMajor, CblasUpper, CblasConjTrans, n, static_cast<int>(matrix.n_rows), 1.,
                matrix.data, static_cast<int>(matrix.stride), 0., gram.view().data, n);
    double largest = 0;
    for (std::size_t i = 0; i < matrix.n_columns; ++i)
      if (std::isfinite(gram(i, i).real()))
        largest = std::max(largest, gram(i, i).real());
      else // LAPACK would stop at that column, and the rank would only seem low.
        throw Error("A block of the boundary element matrix is not finite. Check the mesh for "
                    "elements without area.");

    const double        threshold = largest * std::max(tolerance * tolerance, 1e-15);
    std::vector<int>    pivots(matrix.n_columns);
    std::vector<double> work(2 * matrix.n_columns);
    int                 rank = 0;
    LAPACKE_zpstrf_work(LAPACK_COL_MAJOR, 'U', n, gram.view().data, n, pivots.data(), &rank,
                        threshold, work.data());

    std::vector<unsigned int> selected(std::min<std::size_t>(rank, matrix.n_rows));
    for (std::size_t i = 0; i < selected.size(); ++i)
      selected[i] = pivots[i] - 1;
    return selected;
  }
} // namespace bragg::internal
