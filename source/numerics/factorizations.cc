#include <bragg/error.h>
#include <bragg/numerics/factorizations.h>
#include <bragg/numerics/lapack.h>

#include <deal.II/base/exceptions.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** Copies to another precision. */
    template <typename From, typename To>
    void
    convert(const BasicMatrixView<From> source, const BasicMatrixView<To> destination)
    {
#pragma omp parallel for if (source.n_rows * source.n_columns > 20000)
      for (std::size_t j = 0; j < source.n_columns; ++j)
        for (std::size_t i = 0; i < source.n_rows; ++i)
          destination(i, j) = To(source(i, j));
    }
  } // namespace

  DenseSolver::DenseSolver(const ConstMatrixView matrix, const Precision precision)
  {
    AssertDimension(matrix.n_rows, matrix.n_columns);
    const std::size_t size = matrix.n_rows;
    if (precision == Precision::full)
      {
        Matrix factors(size, size);
        copy(matrix, factors.view());
        full_factors = LUFactorization(std::move(factors));
        return;
      }
    single_factors = LargeArray<SingleComplex>(size * size);
    single_pivots.resize(size);
    convert(matrix, BasicMatrixView<SingleComplex>{single_factors.data(), size, size, size});
    const auto n = static_cast<int>(size);
    if (LAPACKE_cgetrf_work(LAPACK_COL_MAJOR, n, n, single_factors.data(), n,
                            single_pivots.data()) != 0)
      throw Error("A body's own block is singular. Check the mesh for coinciding elements.");
  }

  void
  DenseSolver::solve(const MatrixView right_hand_sides, const Transposition op) const
  {
    if (single_pivots.empty())
      {
        full_factors.solve(right_hand_sides, op);
        return;
      }
    AssertDimension(right_hand_sides.n_rows, single_pivots.size());
    constexpr std::size_t     batch = 1024;
    const std::size_t         size  = single_pivots.size();
    LargeArray<SingleComplex> buffer(size * std::min(batch, right_hand_sides.n_columns));
    for (std::size_t first = 0; first < right_hand_sides.n_columns; first += batch)
      {
        const MatrixView columns =
          right_hand_sides.columns(first, std::min(batch, right_hand_sides.n_columns - first));
        const BasicMatrixView<SingleComplex> rounded{buffer.data(), size, columns.n_columns, size};
        convert(columns, rounded);
        const auto n = static_cast<int>(size);
        LAPACKE_cgetrs_work(LAPACK_COL_MAJOR, lapack_flag(op), n,
                            static_cast<int>(columns.n_columns), single_factors.data(), n,
                            single_pivots.data(), rounded.data, n);
        convert(rounded, columns);
      }
  }

  std::size_t
  DenseSolver::memory_consumption() const
  {
    return full_factors.memory_consumption() + single_factors.memory_consumption();
  }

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
