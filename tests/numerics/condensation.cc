#include <gtest/gtest.h>

#include <bragg/numerics/condensation.h>

#include <random>

namespace bragg::tests
{
  using namespace internal;

  // A grid of squares with a variable at each vertex, one that all share, and a kept one for each
  // row.
  TEST(Condensation, IsTheDenseSchurComplement)
  {
    constexpr unsigned int side    = 7;
    constexpr unsigned int n_inner = (side + 1) * (side + 1) + 1;
    for (const bool is_real : {true, false})
      {
        std::mt19937                     random(3);
        std::normal_distribution<double> normal;
        std::vector<Condensation::Cell>  cells;
        std::vector<Matrix>              matrices;
        Matrix                           whole(n_inner + side, n_inner + side);
        for (unsigned int c = 0; c < side * side; ++c)
          {
            const unsigned int              x         = c % side;
            const unsigned int              y         = c / side;
            const unsigned int              v         = c + y;
            const std::vector<unsigned int> variables = {
              v, v + 1, Condensation::none, v + side + 1, v + side + 2, n_inner - 1, n_inner + y};
            cells.push_back({variables, {}, {1. * x, 1. * y, 0}});
            Matrix &matrix = matrices.emplace_back(variables.size(), variables.size());
            for (std::size_t j = 0; j < variables.size(); ++j)
              for (std::size_t i = 0; i <= j; ++i)
                matrix(i, j) = matrix(j, i) = Complex(normal(random), is_real ? 0 : normal(random));
            for (std::size_t j = 0; j < variables.size(); ++j)
              for (std::size_t i = 0; i < variables.size(); ++i)
                if (i != 2 && j != 2)
                  whole(variables[i], variables[j]) += matrix(i, j);
          }

        Condensation condensation(cells, n_inner, side);
        Matrix       schur =
          condensation.condense([&](const std::size_t c) { return matrices[c]; }, is_real, true);

        Matrix all(n_inner + side, side);
        for (unsigned int j = 0; j < side; ++j)
          all(n_inner + j, j) = 1;
        copy(condensation.expand(all.view().rows(n_inner, side)).view(),
             all.view().rows(0, n_inner));
        Matrix residual(n_inner + side, side);
        multiply(whole.view(), all.view(), residual.view());
        add(schur.view(), residual.view().rows(n_inner, side), -1.);
        EXPECT_LT(frobenius_norm(residual.view()), 1e-9 * frobenius_norm(schur.view()));
      }
  }
} // namespace bragg::tests
