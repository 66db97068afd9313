#include <bragg/numerics/sector_matrix.h>

#include <gtest/gtest.h>
#include <support/operators.h>

namespace
{
  using namespace bragg::tests;

  /** The points of a box of odd and even sides, so that some lie on the mirrors. */
  std::vector<Permutation>
  box_mirrors(const std::array<unsigned int, 3> &sides, const unsigned int n_mirrors)
  {
    std::vector<Permutation> mirrors(n_mirrors);
    for (unsigned int m = 0; m < n_mirrors; ++m)
      for (unsigned int i = 0; i < sides[0] * sides[1] * sides[2]; ++i)
        {
          std::array<unsigned int, 3> index = {i % sides[0], i / sides[0] % sides[1],
                                               i / (sides[0] * sides[1])};
          index[m]                          = sides[m] - 1 - index[m];
          mirrors[m].push_back(index[0] + sides[0] * (index[1] + sides[1] * index[2]));
        }
    return mirrors;
  }

  Matrix
  random_matrix(const std::size_t n_rows, const std::size_t n_columns)
  {
    Matrix matrix(n_rows, n_columns);
    std::copy_n(random_entries(n_rows * n_columns, 5).data(), n_rows * n_columns,
                matrix.view().data);
    return matrix;
  }

  double
  distance(Matrix found, const Matrix &expected)
  {
    add(expected.view(), found.view(), -1.);
    return frobenius_norm(found.view()) / frobenius_norm(expected.view());
  }

  struct Symmetric
  {
    Symmetric(const std::array<unsigned int, 3> &row_sides,
              const unsigned int                 n_mirrors,
              const Precision                    precision)
      : entries(random_matrix(std::size_t{row_sides[0]} * row_sides[1] * row_sides[2], 60))
      , matrix(std::make_shared<SectorBasis>(entries.n_rows(), box_mirrors(row_sides, n_mirrors)),
               std::make_shared<SectorBasis>(60, box_mirrors({3, 4, 5}, n_mirrors)),
               precision)
    {
      for (unsigned int m = 0; m < n_mirrors; ++m)
        {
          const Matrix      before  = entries;
          const Permutation rows    = box_mirrors(row_sides, n_mirrors)[m];
          const Permutation columns = box_mirrors({3, 4, 5}, n_mirrors)[m];
          for (std::size_t j = 0; j < columns.size(); ++j)
            for (std::size_t i = 0; i < rows.size(); ++i)
              entries(i, j) += before(rows[i], columns[j]);
        }
      matrix.set_columns(0, entries.view());
    }

    Matrix       entries;
    SectorMatrix matrix;
  };

  class Sectors : public testing::TestWithParam<std::tuple<unsigned int, Precision>>
  {
  protected:
    const unsigned int n_mirrors = std::get<0>(GetParam());
    const Precision    precision = std::get<1>(GetParam());
    const double       tolerance = precision == Precision::single ? 1e-4 : 1e-12;
  };

  INSTANTIATE_TEST_SUITE_P(EveryKind,
                           Sectors,
                           testing::Combine(testing::Range(0U, 4U),
                                            testing::Values(Precision::single, Precision::full)));

  // One side has a single point, so that its odd sectors are empty.
  TEST_P(Sectors, MultiplyLikeTheDenseMatrix)
  {
    const Symmetric wide({2, 1, 7}, n_mirrors, precision);
    EXPECT_LT(distance(wide.matrix.dense(), wide.entries), tolerance);
    EXPECT_LT(distance(wide.matrix.transposed().dense(), transposed(wide.entries.view())),
              tolerance);
    for (const Transposition op : {Transposition::none, Transposition::transpose})
      for (const std::size_t n_vectors : {1, 130})
        {
          const Matrix x        = random_matrix(op == Transposition::none ? 60 : 14, n_vectors);
          Matrix       expected = random_matrix(74 - x.n_rows(), n_vectors);
          Matrix       found    = expected;
          multiply(wide.entries.view(), x.view(), expected.view(), -2., 1., op);
          wide.matrix.multiply(columns_of(found.view()), columns_of(x.view()), op, -2, true);
          EXPECT_LT(distance(found, expected), tolerance);
        }
  }

  TEST_P(Sectors, SolveLikeTheDenseMatrix)
  {
    const Symmetric    square({3, 4, 5}, n_mirrors, precision);
    const SectorSolver solver(square.matrix, precision);
    const Matrix       expected = random_matrix(60, 130);
    for (const Transposition op : {Transposition::none, Transposition::transpose})
      {
        Matrix x(60, 130);
        multiply(square.entries.view(), expected.view(), x.view(), 1., 0., op);
        solver.solve(columns_of(x.view()), op);
        EXPECT_LT(distance(x, expected), tolerance);
      }
    SectorMatrix product = square.matrix.times(square.matrix);
    solver.solve(product);
    EXPECT_LT(distance(product.dense(), square.entries), tolerance);
  }
} // namespace
