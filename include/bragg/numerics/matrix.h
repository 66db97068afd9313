#ifndef bragg_numerics_matrix_h
#define bragg_numerics_matrix_h

#include <bragg/numerics/large_array.h>
#include <bragg/numerics/precision.h>
#include <bragg/numerics/types.h>

#include <cstddef>
#include <vector>

namespace bragg::internal
{
  /** A column-major window on storage that something else owns. */
  template <typename Number>
  struct BasicMatrixView
  {
    Number     *data      = nullptr;
    std::size_t n_rows    = 0;
    std::size_t n_columns = 0;
    std::size_t stride    = 0;

    Number &
    operator()(const std::size_t row, const std::size_t column) const
    {
      return data[row + column * stride];
    }

    BasicMatrixView
    block(const std::size_t row,
          const std::size_t column,
          const std::size_t rows,
          const std::size_t columns) const
    {
      return {data + row + column * stride, rows, columns, stride};
    }

    BasicMatrixView
    rows(const std::size_t first, const std::size_t count) const
    {
      return block(first, 0, count, n_columns);
    }

    BasicMatrixView
    columns(const std::size_t first, const std::size_t count) const
    {
      return block(0, first, n_rows, count);
    }

    operator BasicMatrixView<const Number>() const
    {
      return {data, n_rows, n_columns, stride};
    }
  };

  using MatrixView      = BasicMatrixView<Complex>;
  using ConstMatrixView = BasicMatrixView<const Complex>;

  /** Any vector with adjacent entries, as a matrix of one column. */
  template <typename Vector>
  auto
  as_column(Vector &vector)
  {
    return BasicMatrixView<std::remove_reference_t<decltype(*vector.data())>>{
      vector.data(), vector.size(), 1, vector.size()};
  }

  /** A dense column-major matrix, zero at first. */
  class Matrix
  {
  public:
    Matrix() = default;

    Matrix(std::size_t rows, std::size_t columns);

    Matrix(const Matrix &other);
    Matrix(Matrix &&other) noexcept = default;

    Matrix &
    operator=(const Matrix &other)
    {
      return *this = Matrix(other);
    }

    Matrix &
    operator=(Matrix &&other) noexcept = default;

    std::size_t
    n_rows() const
    {
      return row_count;
    }

    std::size_t
    n_columns() const
    {
      return column_count;
    }

    Complex &
    operator()(const std::size_t row, const std::size_t column)
    {
      return values.data()[row + column * row_count];
    }

    const Complex &
    operator()(const std::size_t row, const std::size_t column) const
    {
      return values.data()[row + column * row_count];
    }

    MatrixView
    view()
    {
      return {values.data(), row_count, column_count, row_count};
    }

    ConstMatrixView
    view() const
    {
      return {values.data(), row_count, column_count, row_count};
    }

    std::size_t
    memory_consumption() const
    {
      return values.memory_consumption();
    }

  private:
    std::size_t         row_count    = 0;
    std::size_t         column_count = 0;
    LargeArray<Complex> values;
  };

  enum class Transposition
  {
    none,
    transpose,
    adjoint
  };

  /**
   * c = alpha op(a) op(b) + beta c. BLAS threads the product unless the caller is inside a
   * parallel region.
   */
  void
  multiply(ConstMatrixView a,
           ConstMatrixView b,
           MatrixView      c,
           Complex         alpha = 1.,
           Complex         beta  = 0.,
           Transposition   op_a  = Transposition::none,
           Transposition   op_b  = Transposition::none);

  /** c = op(a) b in single precision. */
  void
  multiply(BasicMatrixView<const SingleComplex> a,
           BasicMatrixView<const SingleComplex> b,
           BasicMatrixView<SingleComplex>       c,
           Transposition                        op_a);

  /** destination += factor * source. */
  void
  add(ConstMatrixView source, MatrixView destination, Complex factor = 1.);

  void
  copy(ConstMatrixView source, MatrixView destination);

  void
  scale(MatrixView matrix, double factor);

  void
  set_zero(MatrixView matrix);

  Matrix
  transposed(ConstMatrixView matrix);

  double
  frobenius_norm(ConstMatrixView matrix);

  /** The inverse of a square matrix. Throws an Error if it is singular. */
  Matrix
  inverse(Matrix matrix);

  /** An LU factorization with row pivoting. Throws an Error if the matrix is singular. */
  class LUFactorization
  {
  public:
    LUFactorization() = default;

    explicit LUFactorization(Matrix matrix);

    /** Overwrites the columns with the solutions. */
    void
    solve(MatrixView right_hand_sides, Transposition op = Transposition::none) const;

    std::size_t
    memory_consumption() const;

  private:
    Matrix           factors;
    std::vector<int> pivots;
  };
} // namespace bragg::internal

#endif
