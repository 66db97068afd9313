#include "teams.h"

#include <bragg/assembly/own_dofs.h>
#include <bragg/model.h>
#include <bragg/model/cut.h>
#include <bragg/numerics/shared_fft.h>

#include <support/larger_error.h>
#include <support/operators.h>

namespace bragg::tests
{
  namespace
  {
    Complex
    sample(const std::size_t line, const int point, const std::size_t i)
    {
      return std::polar(1., 0.7 * static_cast<double>(line) + 0.3 * point * point +
                              0.01 * static_cast<double>(i));
    }

    TEST(SharedFft, IsTheDiscreteFourierTransform)
    {
      // The last shape takes several rounds, which end within a line.
      for (const std::array<int, 4> shape :
           {std::array{1, 1, 2, 3}, {3, 5, 2, 7}, {7, 14, 3, 21}, {11, 22, 5, 30011}})
        on_teams([&](const MPI_Comm ranks) {
          const auto [n_points, length, n_lines, size] = shape;
          const std::size_t        count               = size;
          const Team               team                = team_of(ranks);
          const SharedFft<Complex> fft(
            team, length,
            {LineLayout::in_order(n_points, team), LineLayout::in_opposite_pairs(length, team)},
            n_lines * count);
          const auto &[in, out] = fft.layouts;
          Matrix values(count * n_lines, in.n_own);
          Matrix spectrum(count * n_lines, out.n_own);
          for (std::size_t row = 0; row < values.n_rows(); ++row)
            for (int place = 0; place < in.n_own; ++place)
              values(row, place) = sample(row / count, in.first + place, row % count);
          const auto of = [&](Matrix &matrix) {
            return [&](const std::size_t line, const std::size_t place) {
              return &matrix(line * count, place);
            };
          };
          fft.transform<Complex, Complex>(n_lines, count, of(values), of(spectrum),
                                          FftDirection::forward);

          double error = 0;
          for (std::size_t row = 0; row < spectrum.n_rows(); row += 1 + count / 50)
            for (int place = 0; place < out.n_own; ++place)
              {
                const int frequency = out.points[out.first + place];
                Complex   sum;
                for (int point = 0; point < n_points && frequency >= 0; ++point)
                  sum += sample(row / count, point, row % count) *
                         std::polar(1., -2 * pi * point * frequency / length);
                error = larger_error(error, std::abs(spectrum(row, place) - sum));
              }
          EXPECT_LT(error, 1e-12);

          Matrix back(values.n_rows(), values.n_columns());
          fft.transform<Complex, Complex>(n_lines, count, of(spectrum), of(back),
                                          FftDirection::backward);
          add(values.view(), back.view(), -length);
          EXPECT_LT(team.norm(back.view()), 1e-13 * length * team.norm(values.view()));
        });
    }

    /** Two species with vacancies on up to 4 x 4 x 3 sites, in free space or over a ground. */
    Model
    random_crystal(const unsigned int seed)
    {
      std::mt19937 random(seed);
      const Index3 cells = {2 + int(random() % 3), 1 + int(random() % 4), 1 + int(seed % 3)};
      const auto   site  = [&]() {
        std::string text;
        for (const int count : cells)
          text += (text.empty() ? "" : ",") + std::to_string(random() % count);
        return text;
      };
      Model model;
      model.set("Frequencies", 400)
        .set("Discretization/Degree", 0)
        .set("Solver/Tolerance", seed % 2 == 0 ? 1e-4 : 1e-5);
      model.set("Lattice/Cells", {1. * cells[0], 1. * cells[1], 1. * cells[2]});
      model.set("Lattice/Spacing", {0.45, 0.5, 0.45}).set("Lattice/Origin", {0, 0, 0.25});
      model.add_part("ball", "sphere", {{"Radius", 0.07}, {"Divisions", 3}, {"Vacancies", site()}});
      model.add_part("box", "box",
                     {{"Size", {0.04, 0.05, 0.06}},
                      {"Divisions", {1, 1, 1}},
                      {"Offset", {0.11, 0.02, 0.03}},
                      {"Sites", site() + ';' + site()}});
      if (seed % 4 != 0)
        model.set("Ground/Type", "reflecting")
          .set("Ground/Reflection coefficient", Complex(0.6, 0.2));
      return model;
    }

    /** Compares a block of products, plain and transposed, with the dense operator on one rank. */
    void
    check_against_dense(const Model                      &model,
                        const std::vector<Method>        &methods,
                        const std::optional<unsigned int> axis = {})
    {
      const ModelData      &data     = *model.data();
      const Problem         problem  = data.problem(data.frequencies[0]);
      const Equation        equation = burton_miller_equation(problem);
      const auto            dense   = plain_operator(problem.discretization, equation, Method::bem);
      const std::size_t     size    = dense->size();
      const ComplexVector   entries = random_entries(3 * size, 1);
      const ConstMatrixView x{entries.data(), size, 3, size};
      on_teams(
        [&](const MPI_Comm ranks) {
          Cut cut         = choose_cut(data, team_of(ranks));
          cut.axis        = axis.value_or(cut.axis);
          const auto mesh = shared(problem, cut).discretization;
          EXPECT_EQ(cut.team.reduce(static_cast<double>(mesh->own().n_dofs())), size);
          for (const Method method : methods)
            {
              const auto matrix = plain_operator(mesh, equation, method);
              for (const Transposition op : {Transposition::none, Transposition::transpose})
                {
                  Matrix expected(size, 3);
                  Matrix found(matrix->size(), 3);
                  dense->apply_to_columns(expected.view(), x, op);
                  matrix->apply_to_columns(found.view(), own_rows(*mesh, x).view(), op);
                  add(own_rows(*mesh, expected.view()).view(), found.view(), -1.);
                  EXPECT_LT(cut.team.norm(found.view()),
                            problem.tolerance * frobenius_norm(expected.view()))
                    << method_names[static_cast<std::size_t>(method)];
                }
            }
        },
        {2, 3, 5});
    }

    TEST(SharedOperators, EqualTheDenseOneOnRandomCrystalsCutAlongAnyAxis)
    {
      for (unsigned int seed = 0; seed < 6; ++seed)
        {
          SCOPED_TRACE("seed " + std::to_string(seed));
          check_against_dense(random_crystal(seed), {Method::pbem, Method::fmpbem, Method::lowrank},
                              seed == 5 ? 2 : seed % 2);
        }
    }

    TEST(SharedOperators, ThatEachRankHoldsWholeAreRightToo)
    {
      check_against_dense(random_crystal(1), {Method::bem, Method::fmm, Method::fmpbem2});
    }

    TEST(SharedOperators, CloseARing)
    {
      Model model;
      model.set("Frequencies", 300)
        .set("Discretization/Degree", 0)
        .set("Lattice/Cells", {12, 1, 1});
      model.set("Lattice/Turn", 30).set("Lattice/Origin", {0.45, 0, 0});
      model.add_part("ball", "sphere", {{"Radius", 0.1}, {"Divisions", 4}});
      check_against_dense(model, {Method::pbem, Method::lowrank});
    }

    TEST(SharedOperators, DivideTheirMemory)
    {
      Model model = random_crystal(0);
      model.set("Lattice/Cells", {4, 60, 1});
      const Problem  problem  = model.data()->problem(400);
      const Equation equation = burton_miller_equation(problem);
      for (const Method method : {Method::pbem, Method::fmpbem, Method::lowrank})
        {
          const std::size_t whole =
            plain_operator(problem.discretization, equation, method)->memory_consumption();
          const Cut cut = choose_cut(*model.data(), team_of(MPI_COMM_WORLD));
          EXPECT_LT(plain_operator(shared(problem, cut).discretization, equation, method)
                      ->memory_consumption(),
                    whole / 3);
        }
    }
  } // namespace
} // namespace bragg::tests
