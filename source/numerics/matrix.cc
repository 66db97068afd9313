#include <bragg/error.h>
#include <bragg/numerics/lapack.h>
#include <bragg/numerics/matrix.h>

#include <deal.II/base/exceptions.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    CBLAS_TRANSPOSE
    blas_flag(const Transposition op)
    {
      if (op == Transposition::none)
        return CblasNoTrans;
      return op == Transposition::transpose ? CblasTrans : CblasConjTrans;
    }

    template <typename Number>
    int
    leading_dimension(const BasicMatrixView<Number> matrix)
    {
      return static_cast<int>(std::max<std::size_t>(1, matrix.stride));
    }

    template <typename In, typename Out>
    [[maybe_unused]] bool
    can_multiply(In a, In b, const Out c, const Transposition op_a, const Transposition op_b)
    {
      if (op_a != Transposition::none)
        std::swap(a.n_rows, a.n_columns);
      if (op_b != Transposition::none)
        std::swap(b.n_rows, b.n_columns);
      return a.n_rows == c.n_rows && a.n_columns == b.n_rows && b.n_columns == c.n_columns;
    }

    /** Whether a pass over the matrix is worth the start of the threads. */
    bool
    is_large(const ConstMatrixView matrix)
    {
      return matrix.n_columns > 1 && matrix.n_rows * matrix.n_columns > 20000;
    }

    /** Even a parallel region of one thread costs a microsecond, so small matrices skip it. */
    template <typename Body>
    void
    for_each_column(const ConstMatrixView matrix, const Body &body)
    {
      if (is_large(matrix))
        {
#pragma omp parallel for
          for (std::size_t j = 0; j < matrix.n_columns; ++j)
            body(j);
        }
      else
        for (std::size_t j = 0; j < matrix.n_columns; ++j)
          body(j);
    }
  } // namespace

  Matrix::Matrix(const std::size_t rows, const std::size_t columns)
    : row_count(rows)
    , column_count(columns)
    , values(rows * columns)
  {
    set_zero(view());
  }

  Matrix::Matrix(const Matrix &other)
    : row_count(other.row_count)
    , column_count(other.column_count)
    , values(row_count * column_count)
  {
    copy(other.view(), view());
  }

  void
  multiply(const ConstMatrixView a,
           const ConstMatrixView b,
           const MatrixView      c,
           const Complex         alpha,
           const Complex         beta,
           const Transposition   op_a,
           const Transposition   op_b)
  {
    if (c.n_rows == 0 || c.n_columns == 0)
      return;
    Assert(can_multiply(a, b, c, op_a, op_b), dealii::ExcMessage("The shapes do not match."));
    const auto inner = static_cast<int>(op_a == Transposition::none ? a.n_columns : a.n_rows);
    if (c.n_columns == 1 && op_b == Transposition::none && inner > 0)
      cblas_zgemv(CblasColMajor, blas_flag(op_a), static_cast<int>(a.n_rows),
                  static_cast<int>(a.n_columns), &alpha, a.data, leading_dimension(a), b.data, 1,
                  &beta, c.data, 1);
    else
      cblas_zgemm(CblasColMajor, blas_flag(op_a), blas_flag(op_b), static_cast<int>(c.n_rows),
                  static_cast<int>(c.n_columns), inner, &alpha, a.data, leading_dimension(a),
                  b.data, leading_dimension(b), &beta, c.data, leading_dimension(c));
  }

  void
  multiply(const BasicMatrixView<const SingleComplex> a,
           const BasicMatrixView<const SingleComplex> b,
           const BasicMatrixView<SingleComplex>       c,
           const Transposition                        op_a)
  {
    Assert(can_multiply(a, b, c, op_a, Transposition::none),
           dealii::ExcMessage("The shapes do not match."));
    const SingleComplex one  = 1;
    const SingleComplex zero = 0;
    if (c.n_columns == 1)
      cblas_cgemv(CblasColMajor, blas_flag(op_a), static_cast<int>(a.n_rows),
                  static_cast<int>(a.n_columns), &one, a.data, leading_dimension(a), b.data, 1,
                  &zero, c.data, 1);
    else
      cblas_cgemm(CblasColMajor, blas_flag(op_a), CblasNoTrans, static_cast<int>(c.n_rows),
                  static_cast<int>(c.n_columns), static_cast<int>(b.n_rows), &one, a.data,
                  leading_dimension(a), b.data, leading_dimension(b), &zero, c.data,
                  leading_dimension(c));
  }

  void
  add(const ConstMatrixView source, const MatrixView destination, const Complex factor)
  {
    AssertDimension(source.n_rows, destination.n_rows);
    AssertDimension(source.n_columns, destination.n_columns);
    for_each_column(source, [&](const std::size_t j) {
      for (std::size_t i = 0; i < source.n_rows; ++i)
        destination(i, j) += factor * source(i, j);
    });
  }

  void
  copy(const ConstMatrixView source, const MatrixView destination)
  {
    AssertDimension(source.n_rows, destination.n_rows);
    AssertDimension(source.n_columns, destination.n_columns);
    for_each_column(source, [&](const std::size_t j) {
      std::copy_n(source.data + j * source.stride, source.n_rows,
                  destination.data + j * destination.stride);
    });
  }

  void
  scale(const MatrixView matrix, const double factor)
  {
    for_each_column(matrix, [&](const std::size_t j) {
      for (std::size_t i = 0; i < matrix.n_rows; ++i)
        matrix(i, j) *= factor;
    });
  }

  void
  set_zero(const MatrixView matrix)
  {
    for_each_column(matrix, [&](const std::size_t j) {
      std::fill_n(matrix.data + j * matrix.stride, matrix.n_rows, Complex());
    });
  }

  Matrix
  transposed(const ConstMatrixView matrix)
  {
    constexpr std::size_t tile = 16;

    Matrix result(matrix.n_columns, matrix.n_rows);
#pragma omp parallel for if (is_large(matrix))
    for (std::size_t first = 0; first < matrix.n_columns; first += tile)
      for (std::size_t i = 0; i < matrix.n_rows; ++i)
        for (std::size_t j = first; j < std::min(first + tile, matrix.n_columns); ++j)
          result(j, i) = matrix(i, j);
    return result;
  }

  double
  frobenius_norm(const ConstMatrixView matrix)
  {
    double sum = 0;
    for (std::size_t j = 0; j < matrix.n_columns; ++j)
      {
        const auto *parts = reinterpret_cast<const double *>(matrix.data + j * matrix.stride);

#pragma omp simd reduction(+ : sum)
        for (std::size_t i = 0; i < 2 * matrix.n_rows; ++i)
          sum += parts[i] * parts[i];
      }
    return std::sqrt(sum);
  }

  Matrix
  inverse(Matrix matrix)
  {
    Matrix result(matrix.n_rows(), matrix.n_rows());
    for (std::size_t i = 0; i < result.n_rows(); ++i)
      result(i, i) = 1.;
    LUFactorization(std::move(matrix)).solve(result.view());
    return result;
  }

  LUFactorization::LUFactorization(Matrix matrix)
    : factors(std::move(matrix))
    , pivots(factors.n_rows())
  {
    AssertDimension(factors.n_rows(), factors.n_columns());
    const auto n = static_cast<int>(factors.n_rows());
    if (n > 0 &&
        LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, n, n, factors.view().data, n, pivots.data()) != 0)
      throw Error("A block of the boundary element matrix is singular. Check the mesh for "
                  "coinciding elements.");
  }

  void
  LUFactorization::solve(const MatrixView right_hand_sides, const Transposition op) const
  {
    AssertDimension(right_hand_sides.n_rows, factors.n_rows());
    const auto n     = static_cast<int>(factors.n_rows());
    const auto count = static_cast<int>(right_hand_sides.n_columns);
    if (n > 0 && count > 0)
      LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, lapack_flag(op), n, count, factors.view().data, n,
                          pivots.data(), right_hand_sides.data,
                          leading_dimension(right_hand_sides));
  }

  std::size_t
  LUFactorization::memory_consumption() const
  {
    return factors.memory_consumption();
  }
} // namespace bragg::internal
