#ifndef bragg_numerics_sector_matrix_h
#define bragg_numerics_sector_matrix_h

#include <bragg/numerics/matrix.h>
#include <bragg/numerics/sector_basis.h>

#include <variant>

namespace bragg::internal
{
  /** Vectors that lie anywhere. */
  using Columns      = std::vector<Complex *>;
  using ConstColumns = std::vector<const Complex *>;

  template <typename Number>
  std::vector<Number *>
  columns_of(const BasicMatrixView<Number> matrix)
  {
    std::vector<Number *> columns(matrix.n_columns);
    for (std::size_t j = 0; j < columns.size(); ++j)
      columns[j] = &matrix(0, j);
    return columns;
  }

  /**
   * A dense matrix in either precision. If its rows and columns have the symmetry of the same
   * mirrors, it stores a block for each sector. Each mirror halves its memory and a product's time.
   */
  class SectorMatrix
  {
  public:
    using Basis = std::shared_ptr<const SectorBasis>;

    /** The entries are undefined until set_columns() has seen the first of every orbit. */
    SectorMatrix(Basis rows, Basis columns, Precision precision);

    /** With no symmetry. */
    SectorMatrix(ConstMatrixView entries, Precision precision);

    /** Skips those that follow from the symmetry. Threads may set different columns at once. */
    void
    set_columns(std::size_t first, ConstMatrixView entries);

    /** The same, but adds to the entries. */
    void
    add_columns(std::size_t first, ConstMatrixView entries);

    /**
     * Adds @p left, which is in full precision and has this matrix's bases, times some columns of a
     * square matrix with the same mirrors. Only their few rows that are not zero cost anything.
     */
    void
    add_sparse_product(const SectorMatrix &left, std::size_t first, ConstMatrixView entries);

    /** Writes factor op(A) src to dst, or adds it. */
    void
    multiply(const Columns      &dst,
             const ConstColumns &src,
             Transposition       op     = Transposition::none,
             double              factor = 1,
             bool                adds   = false) const;

    /** The rows of @p right have this matrix's basis for columns. Both have the same precision. */
    SectorMatrix
    times(const SectorMatrix &right) const;

    SectorMatrix
    transposed() const;

    Matrix
    dense() const;

    Precision
    precision() const
    {
      return storage.index() == 0 ? Precision::full : Precision::single;
    }

    std::size_t
    memory_consumption() const;

    /** Number is that of the precision. */
    template <typename Number>
    BasicMatrixView<Number>
    block(unsigned int sector) const;

    Basis rows;
    Basis columns;

  private:
    /** Adds to the part of the orbit's first column that is in the sector, if there is one. */
    void
    add_to_sector(const SectorBasis::Orbit &orbit, unsigned int sector, const Complex *values);

    std::vector<std::size_t>                                     block_starts;
    std::variant<LargeArray<Complex>, LargeArray<SingleComplex>> storage;
  };

  /** Solves through LU factorizations of the sectors. Each mirror quarters their time. */
  class SectorSolver
  {
  public:
    /** Throws an Error if the matrix is singular. */
    SectorSolver(const SectorMatrix &matrix, Precision precision);

    /** Overwrites the columns with the solutions. */
    void
    solve(const Columns &columns, Transposition op = Transposition::none) const;

    /** The same for a matrix of this precision, which has the same mirrors or none. */
    void
    solve(SectorMatrix &matrix) const;

    std::size_t
    memory_consumption() const
    {
      return factors.memory_consumption();
    }

  private:
    template <typename Number>
    void
    solve_sector(unsigned int sector, BasicMatrixView<Number> columns, Transposition op) const;

    SectorMatrix     factors;
    std::vector<int> pivots;
  };
} // namespace bragg::internal

#endif
