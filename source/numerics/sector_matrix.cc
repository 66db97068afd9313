#include <bragg/error.h>
#include <bragg/numerics/lapack.h>
#include <bragg/numerics/parallel.h>
#include <bragg/numerics/sector_matrix.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** Calls the function with a zero of the precision's type. */
    template <typename Function>
    void
    with_number(const Precision precision, const Function &function)
    {
      if (precision == Precision::single)
        function(SingleComplex());
      else
        function(Complex());
    }

    template <typename Number>
    BasicMatrixView<Number>
    sector_rows(const SectorBasis &basis,
                const unsigned int sector,
                Number            *folded,
                const std::size_t  n_columns)
    {
      return {folded + basis.start(sector), basis.size(sector), n_columns, basis.size()};
    }

    /**
     * A small matrix gets few columns at a time, which stay in a thread's cache. A large one needs
     * many to make up for being read, and the threads share each step.
     */
    template <typename Body>
    void
    in_chunks(const std::size_t n_entries, const std::size_t n_columns, const Body &body)
    {
      const bool        is_small = n_entries < 400'000;
      const std::size_t width    = is_small ? (n_entries < 100'000 ? 48 : 96) : 400;
      const std::size_t n_chunks = (n_columns + width - 1) / width;
      const auto        chunk    = [&](const std::size_t number) {
        const std::size_t first = n_columns * number / n_chunks;
        body(first, n_columns * (number + 1) / n_chunks - first);
      };
      if (is_small && n_chunks > 1)
        parallel_for(n_chunks, chunk);
      else
        for (std::size_t number = 0; number < n_chunks; ++number)
          chunk(number);
    }

    /** Even a parallel region of one thread costs a microsecond, so short loops skip it. */
    template <typename Body>
    void
    for_each_column(const std::size_t n_rows, const std::size_t n_columns, const Body &body)
    {
      if (n_columns > 1 && n_rows * n_columns > 30'000)
        {
#pragma omp parallel for
          for (std::size_t j = 0; j < n_columns; ++j)
            body(j);
        }
      else
        for (std::size_t j = 0; j < n_columns; ++j)
          body(j);
    }

    template <typename Number>
    void
    multiply_blocks(const BasicMatrixView<Number> a,
                    const BasicMatrixView<Number> b,
                    const BasicMatrixView<Number> c,
                    const Transposition           op)
    {
      if (b.n_rows == 0 || c.n_rows == 0)
        for (std::size_t j = 0; j < c.n_columns; ++j)
          std::fill_n(&c(0, j), c.n_rows, Number());
      else if constexpr (std::is_same_v<Number, Complex>)
        multiply(a, b, c, 1., 0., op);
      else
        multiply(a, b, c, op);
    }
  } // namespace

  SectorMatrix::SectorMatrix(Basis row_basis, Basis column_basis, const Precision precision)
    : rows(std::move(row_basis))
    , columns(std::move(column_basis))
    , block_starts(1)
  {
    for (unsigned int sector = 0; sector < rows->n_sectors(); ++sector)
      block_starts.push_back(block_starts.back() + rows->size(sector) * columns->size(sector));
    with_number(precision,
                [&](auto zero) { storage = LargeArray<decltype(zero)>(block_starts.back()); });
  }

  SectorMatrix::SectorMatrix(const ConstMatrixView entries, const Precision precision)
    : SectorMatrix(std::make_shared<SectorBasis>(entries.n_rows),
                   std::make_shared<SectorBasis>(entries.n_columns),
                   precision)
  {
    set_columns(0, entries);
  }

  template <typename Number>
  BasicMatrixView<Number>
  SectorMatrix::block(const unsigned int sector) const
  {
    // A view of constant numbers could not serve the functions that fill a new matrix.
    auto *entries = const_cast<Number *>(std::get<LargeArray<Number>>(storage).data());
    return {entries + block_starts[sector], rows->size(sector), columns->size(sector),
            rows->size(sector)};
  }

  template MatrixView
  SectorMatrix::block(unsigned int) const;

  // The images of a column are the mirrored column, so their signed sum is a multiple of its part
  // in the sector.
  void
  SectorMatrix::set_columns(const std::size_t first, const ConstMatrixView entries)
  {
    with_number(precision(), [&](auto zero) {
      using Number = decltype(zero);
      for_each_column(entries.n_rows, entries.n_columns, [&](const std::size_t j) {
        const SectorBasis::Orbit *orbit = columns->orbit_from(first + j);
        if (orbit == nullptr)
          return;
        if (rows->n_sectors() == 1)
          return rows->fold(&entries(0, j), &block<Number>(0)(0, first + j));
        LargeArray<Complex> folded(rows->size());
        rows->fold(&entries(0, j), folded.data());
        for (unsigned int sector = 0; sector < rows->n_sectors(); ++sector)
          if (const int place = orbit->places[sector]; place >= 0)
            std::transform(folded.data() + rows->start(sector),
                           folded.data() + rows->start(sector + 1),
                           &block<Number>(sector)(0, place - columns->start(sector)),
                           [&](const Complex &value) { return Number(orbit->norm * value); });
      });
    });
  }

  void
  SectorMatrix::add_to_sector(const SectorBasis::Orbit &orbit,
                              const unsigned int        sector,
                              const Complex            *values)
  {
    if (const int place = orbit.places[sector]; place >= 0)
      with_number(precision(), [&](auto zero) {
        using Number   = decltype(zero);
        Number *column = &block<Number>(sector)(0, place - columns->start(sector));
        for (std::size_t i = 0; i < rows->size(sector); ++i)
          column[i] += Number(orbit.norm * values[i]);
      });
  }

  void
  SectorMatrix::add_columns(const std::size_t first, const ConstMatrixView entries)
  {
    for_each_column(entries.n_rows, entries.n_columns, [&](const std::size_t j) {
      if (const SectorBasis::Orbit *orbit = columns->orbit_from(first + j))
        {
          LargeArray<Complex> folded(rows->size());
          rows->fold(&entries(0, j), folded.data());
          for (unsigned int sector = 0; sector < rows->n_sectors(); ++sector)
            add_to_sector(*orbit, sector, folded.data() + rows->start(sector));
        }
    });
  }

  void
  SectorMatrix::add_sparse_product(const SectorMatrix   &left,
                                   const std::size_t     first,
                                   const ConstMatrixView entries)
  {
    Matrix            folded(entries.n_rows, entries.n_columns);
    std::vector<bool> is_used(entries.n_rows);
    for (std::size_t j = 0; j < entries.n_columns; ++j)
      {
        columns->fold(&entries(0, j), &folded(0, j));
        for (std::size_t i = 0; i < entries.n_rows; ++i)
          if (folded(i, j) != 0.)
            is_used[i] = true;
      }
    for (unsigned int sector = 0; sector < rows->n_sectors(); ++sector)
      {
        Matrix            product(rows->size(sector), entries.n_columns);
        const std::size_t start = columns->start(sector);
        for (std::size_t low = start, high = start; high < columns->start(sector + 1); low = ++high)
          {
            while (high < columns->start(sector + 1) && is_used[high])
              ++high;
            if (high > low && product.n_rows() > 0)
              internal::multiply(left.block<Complex>(sector).columns(low - start, high - low),
                                 folded.view().rows(low, high - low), product.view(), 1., 1.);
          }
        for (std::size_t j = 0; j < entries.n_columns && product.n_rows() > 0; ++j)
          if (const SectorBasis::Orbit *orbit = columns->orbit_from(first + j))
            add_to_sector(*orbit, sector, &product(0, j));
      }
  }

  void
  SectorMatrix::multiply(const Columns      &dst,
                         const ConstColumns &src,
                         const Transposition op,
                         const double        factor,
                         const bool          adds) const
  {
    const SectorBasis &from = op == Transposition::none ? *columns : *rows;
    const SectorBasis &to   = op == Transposition::none ? *rows : *columns;
    with_number(precision(), [&](auto zero) {
      using Number = decltype(zero);
      in_chunks(
        block_starts.back(), src.size(), [&](const std::size_t first, const std::size_t count) {
          LargeArray<Number> x(from.size() * count);
          LargeArray<Number> y(to.size() * count);
          for_each_column(from.size(), count, [&](const std::size_t j) {
            from.fold(src[first + j], x.data() + j * from.size());
          });
          for (unsigned int sector = 0; sector < from.n_sectors(); ++sector)
            multiply_blocks(block<Number>(sector), sector_rows(from, sector, x.data(), count),
                            sector_rows(to, sector, y.data(), count), op);
          for_each_column(to.size(), count, [&](const std::size_t j) {
            to.unfold(y.data() + j * to.size(), dst[first + j], factor, adds);
          });
        });
    });
  }

  SectorMatrix
  SectorMatrix::times(const SectorMatrix &right) const
  {
    SectorMatrix result(rows, right.columns, precision());
    with_number(precision(), [&](auto zero) {
      using Number = decltype(zero);
      for (unsigned int sector = 0; sector < rows->n_sectors(); ++sector)
        multiply_blocks(block<Number>(sector), right.block<Number>(sector),
                        result.block<Number>(sector), Transposition::none);
    });
    return result;
  }

  SectorMatrix
  SectorMatrix::transposed() const
  {
    constexpr std::size_t tile = 16;

    SectorMatrix result(columns, rows, precision());
    with_number(precision(), [&](auto zero) {
      for (unsigned int sector = 0; sector < rows->n_sectors(); ++sector)
        {
          const auto from = block<decltype(zero)>(sector);
          const auto to   = result.block<decltype(zero)>(sector);
          for_each_column(
            tile * from.n_rows, (from.n_columns + tile - 1) / tile, [&](const std::size_t t) {
              for (std::size_t i = 0; i < from.n_rows; ++i)
                for (std::size_t j = t * tile; j < std::min((t + 1) * tile, from.n_columns); ++j)
                  to(j, i) = from(i, j);
            });
        }
    });
    return result;
  }

  Matrix
  SectorMatrix::dense() const
  {
    Matrix result(rows->size(), columns->size());
    with_number(precision(), [&](auto zero) {
      using Number = decltype(zero);
      for_each_column(result.n_rows(), result.n_columns(), [&](const std::size_t j) {
        const SectorBasis::Orbit *orbit = columns->orbit_from(j);
        if (orbit == nullptr)
          return;
        std::vector<Number> folded(rows->size());
        for (unsigned int image = 0; image < rows->n_sectors(); ++image)
          {
            for (unsigned int sector = 0; sector < rows->n_sectors(); ++sector)
              if (const int place = orbit->places[sector]; place >= 0)
                {
                  const Number *column = &block<Number>(sector)(0, place - columns->start(sector));
                  const bool    is_odd = __builtin_parity(image & sector) != 0;
                  std::transform(column, column + rows->size(sector),
                                 folded.data() + rows->start(sector),
                                 [&](const Number &value) { return is_odd ? -value : value; });
                }
            rows->unfold(folded.data(), &result(0, orbit->entries[image]), 1 / orbit->norm);
          }
      });
    });
    return result;
  }

  std::size_t
  SectorMatrix::memory_consumption() const
  {
    return std::visit([](const auto &entries) { return entries.memory_consumption(); }, storage);
  }

  SectorSolver::SectorSolver(const SectorMatrix &matrix, const Precision precision)
    : factors(matrix.rows, matrix.columns, precision)
    , pivots(matrix.rows->size())
  {
    with_number(precision, [&](auto zero) {
      using Number = decltype(zero);
      for (unsigned int sector = 0; sector < factors.rows->n_sectors(); ++sector)
        {
          const BasicMatrixView<Number> to = factors.block<Number>(sector);
          with_number(matrix.precision(), [&](auto other) {
            const auto from = matrix.block<decltype(other)>(sector);
            for_each_column(to.n_rows, to.n_columns, [&](const std::size_t j) {
              std::transform(&from(0, j), &from(0, j) + to.n_rows, &to(0, j),
                             [](const auto &value) { return Number(value); });
            });
          });
          if (const auto n = static_cast<int>(to.n_rows);
              n > 0 && Lapack<Number>::getrf(LAPACK_COL_MAJOR, n, n, to.data, n,
                                             &pivots[factors.rows->start(sector)]) != 0)
            throw Error("A body's own block is singular. Check the mesh for coinciding elements.");
        }
    });
  }

  template <typename Number>
  void
  SectorSolver::solve_sector(const unsigned int            sector,
                             const BasicMatrixView<Number> columns,
                             const Transposition           op) const
  {
    if (const auto n = static_cast<int>(columns.n_rows); n > 0 && columns.n_columns > 0)
      Lapack<Number>::getrs(LAPACK_COL_MAJOR, lapack_flag(op), n,
                            static_cast<int>(columns.n_columns), factors.block<Number>(sector).data,
                            n, &pivots[factors.rows->start(sector)], columns.data,
                            static_cast<int>(columns.stride));
  }

  void
  SectorSolver::solve(const Columns &columns, const Transposition op) const
  {
    const SectorBasis &basis = *factors.rows;
    with_number(factors.precision(), [&](auto zero) {
      in_chunks(factors.memory_consumption() / sizeof(zero), columns.size(),
                [&](const std::size_t first, const std::size_t count) {
                  LargeArray<decltype(zero)> x(basis.size() * count);
                  for_each_column(basis.size(), count, [&](const std::size_t j) {
                    basis.fold(columns[first + j], x.data() + j * basis.size());
                  });
                  for (unsigned int sector = 0; sector < basis.n_sectors(); ++sector)
                    solve_sector(sector, sector_rows(basis, sector, x.data(), count), op);
                  for_each_column(basis.size(), count, [&](const std::size_t j) {
                    basis.unfold(x.data() + j * basis.size(), columns[first + j]);
                  });
                });
    });
  }

  void
  SectorSolver::solve(SectorMatrix &matrix) const
  {
    if (matrix.rows->n_sectors() != factors.rows->n_sectors())
      {
        Matrix entries = matrix.dense();
        solve(columns_of(entries.view()));
        matrix.set_columns(0, entries.view());
        return;
      }
    with_number(factors.precision(), [&](auto zero) {
      for (unsigned int sector = 0; sector < factors.rows->n_sectors(); ++sector)
        solve_sector(sector, matrix.block<decltype(zero)>(sector), Transposition::none);
    });
  }
} // namespace bragg::internal
