#include "teams.h"

#include <bragg/distributed_system.h>

#include <embedding/support.h>

namespace bragg::tests
{
  namespace
  {
    using testing::HasSubstr;

    const std::vector<dealii::Point<3>> points = {{1.5, 0.3, 0.4}, {2, 2, 0.9}, {-0.7, 1, 0.2}};

    Solver
    shared_solver(const Model &model, const MPI_Comm ranks, Solver::AdditionalData data = {})
    {
      data.communicator = ranks;
      return {model, model.frequencies()[0], data};
    }

    template <typename Values>
    BoundaryVector
    as_vector(const Values &values)
    {
      return BoundaryVector(values.begin(), values.end());
    }

    Model
    spheres()
    {
      Model model;
      model.set("Frequencies", 500)
        .set("Discretization/Degree", 1)
        .set("Solver/Tolerance", 1e-5)
        .set("Solver/Method", "lowrank");
      model.set("Lattice/Cells", {2, 4, 1}).set("Lattice/Spacing", {0.4, 0.4, 0.4});
      model.add_part("ball", "sphere",
                     {{"Radius", radius}, {"Divisions", 2}, {"Vacancies", "*, 0, 0"}});
      model.add_source("near", "monopole", {{"Position", {-1, 0.7, 0.3}}});
      return model;
    }

    /** Columns of cylinders, whose mesh adapts. */
    Model
    posts(const Model::Value &cells, const bool under_plane_wave = false)
    {
      Model model;
      model.set("Frequencies", 400)
        .set("Lattice/Cells", cells)
        .set("Lattice/Spacing", {0.4, 0.4, 0.4})
        .set("Lattice/Origin", {0, 0, 0.2});
      model.set("Ground/Type", "reflecting");
      model.add_part("post", "cylinder", {{"Radius", radius}, {"Height", 0.4}});
      if (under_plane_wave)
        model.add_source("wave", "plane wave", {{"Direction", {1, 0.3, -0.1}}});
      else
        model.add_source("near", "monopole", {{"Position", {-1, 0.7, 0.3}}});
      model.add_receivers("probes", "points", {{"Points", points}});
      return model;
    }

    /** Returns the log of the largest team. */
    std::string
    check_against_one_rank(const Model            &model,
                           const double            tolerance,
                           const std::vector<int> &sizes = {2, 3, 5})
    {
      const Solution alone = Solver(model, model.frequencies()[0]).solve();
      std::string    log;
      on_teams(
        [&](const MPI_Comm ranks) {
          log.clear();
          const Solution together =
            shared_solver(model, ranks, {[&](const std::string &note) { log += note; }}).solve();
          EXPECT_LT(difference(as_vector(together.scattered_pressure(points)),
                               as_vector(alone.scattered_pressure(points))),
                    tolerance);
          EXPECT_LE(together.statistics().iterations, 2 * alone.statistics().iterations + 5);
          EXPECT_EQ(together.statistics().unknowns, alone.statistics().unknowns);
          if (!std::isnan(alone.statistics().error_db))
            {
              EXPECT_NEAR(together.statistics().error_db / alone.statistics().error_db, 1, 0.3);
            }
        },
        sizes);
      return log;
    }

    TEST(SharedSolver, SolvesColumnsWithTheirEstimate)
    {
      EXPECT_THAT(check_against_one_rank(posts({2, 4, 3}), 1e-3), HasSubstr("column"));
    }

    TEST(SharedSolver, SolvesPostsOnAGridOverGrassWithVacancies)
    {
      Model model = posts({2, 47, 4});
      model.set("Discretization/Degree", 1)
        .set("Part post/Divisions", {8, 3})
        .set("Part post/Vacancies", "0, 3, *; 1, 20:22, *");
      EXPECT_THAT(check_against_one_rank(model, 1e-3, {3, 5}), HasSubstr("Bloch"));
      model.add_surface("grass", "porous layer", {{"Flow resistivity", 2e5}, {"Thickness", 1}});
      model.set("Ground/Type", "impedance").set("Ground/Surface", "grass");
      EXPECT_THAT(check_against_one_rank(model, 1e-3, {5}), HasSubstr("Bloch"));
    }

    TEST(SharedSolver, RefinesAsOneRankDoes)
    {
      // Sound that has passed the narrow gaps needs more than the first guess.
      Model model = posts({2, 3, 1});
      model.set("Frequencies", 1000)
        .set("Lattice/Spacing", {0.25, 0.25, 1})
        .set("Lattice/Origin", {0, 0, 0.3})
        .set("Part post/Height", 0.6)
        .set("Source near/Position", {-1, 0.2, 0.2})
        .set("Receivers probes/Points", "0.7, 0.25, 0.2");
      EXPECT_THAT(check_against_one_rank(model, 1e-3, {2, 5}), HasSubstr("Refining"));
    }

    TEST(SharedSolver, SolvesEndlessRows)
    {
      for (const bool under_plane_wave : {false, true})
        check_against_one_rank(posts("1, infinite, 1", under_plane_wave)
                                 .set("Frequencies", 250)
                                 .set("Discretization/Degree", 1)
                                 .set("Part post/Divisions", {8, 2}),
                               1e-3, {3});
    }

    TEST(SharedSolver, SolvesMaterialsAndBoundaryLayers)
    {
      for (const char *method : {"auto", "pbem"})
        {
          Model model = spheres();
          model.set("Solver/Method", method)
            .set("Solver/Tolerance", 1e-4)
            .set("Part ball/Divisions", 1);
          check_against_one_rank(Model(model).set("Medium/Boundary layers", true), 1e-3, {3});
          model.set("Part ball/Material", "core");
          check_against_one_rank(
            Model(model).add_material("core", "fluid", {{"Density", 3}, {"Speed of sound", 250}}),
            1e-3, {3});
          check_against_one_rank(
            Model(model).add_material(
              "core", "elastic",
              {{"Density", 30}, {"Elastic modulus", 1e7}, {"Poisson ratio", 0.3}}),
            1e-3, {3});
        }
    }

    TEST(SharedSolver, GivesEveryRankTheWholeResultOfABlock)
    {
      Model model = spheres();
      model.add_surface("felt", "porous layer", {{"Flow resistivity", 1e4}, {"Thickness", 0.05}})
        .set("Part ball/Surface", "felt");
      for (int j = 0; j < 5; ++j)
        model.add_source("wave" + std::to_string(j), "plane wave",
                         {{"Direction", {std::cos(j), std::sin(j), 0.}}});
      const Solver                alone(model, 500);
      const std::vector<Solution> expected = alone.solve_each_source();
      const BoundaryVector        x        = random_vector(alone.collocation_points().size(), 1);
      on_teams([&](const MPI_Comm ranks) {
        const Solver                solver = shared_solver(model, ranks);
        const std::vector<Solution> found  = solver.solve_each_source();
        for (std::size_t j = 0; j < expected.size(); ++j)
          {
            const std::vector<dealii::Tensor<1, 3>> directions(points.begin(), points.end());
            EXPECT_LT(difference(found.at(j).surface_pressure(), expected[j].surface_pressure()),
                      1e-4);
            EXPECT_LT(difference(as_vector(found[j].far_field(directions)),
                                 as_vector(expected[j].far_field(directions))),
                      1e-4);
            EXPECT_NEAR(found[j].absorbed_power("ball") / expected[j].absorbed_power("ball"), 1,
                        1e-4);
          }
        EXPECT_EQ(solver.collocation_points(), alone.collocation_points());
        EXPECT_LT(difference(solver.right_hand_side(), alone.right_hand_side()), 1e-12);
        EXPECT_LT(difference(product(solver.matrix(), x), product(alone.matrix(), x)), 1e-5);
        EXPECT_LT(difference(solver.solve_transposed({x})[0], alone.solve_transposed({x})[0]),
                  1e-4);
      });
    }

    TEST(DistributedSystem, HasOperatorsOnDistributedVectors)
    {
      const Model  model = spheres();
      const Solver alone(model, 500);
      const auto   expected = as_vector(alone.solve().scattered_pressure(points));
      const auto   field    = [](const dealii::Point<3> &point) {
        return std::polar(1., 3 * point[0] + point[1]);
      };
      const std::vector<dealii::Point<3>> all = alone.collocation_points();
      BoundaryVector                      transposed(all.size());
      std::transform(all.begin(), all.end(), transposed.begin(), field);
      alone.matrix().Tvmult(transposed, transposed);
      on_teams([&](const MPI_Comm ranks) {
        const DistributedSystem   system(shared_solver(model, ranks));
        const DistributedOperator matrix = system.matrix();
        const DistributedVector   b      = system.right_hand_side();
        EXPECT_TRUE(system.locally_owned_dofs().is_ascending_and_one_to_one(ranks));
        EXPECT_EQ(b.size(), all.size());

        DistributedVector x(system.locally_owned_dofs(), ranks);
        system.inverse().vmult(x, b);
        EXPECT_LT(difference(as_vector(system.scattered_pressure(x, points)), expected), 1e-4);
        DistributedVector residual = b;
        residual *= -1.;
        matrix.vmult_add(residual, x);
        EXPECT_LT(residual.l2_norm(), 1e-5 * b.l2_norm());
        EXPECT_LT((system.solve({b, residual})[0] -= x).l2_norm(), 1e-5 * x.l2_norm());

        DistributedVector     own_solve(system.locally_owned_dofs(), ranks);
        dealii::SolverControl control(200, 1e-6 * b.l2_norm());
        ComplexGMRES(control).solve(matrix, own_solve, b);
        EXPECT_LT((own_solve -= x).l2_norm(), 1e-4 * x.l2_norm());

        // The points tell which unknown is which.
        const std::vector<dealii::Point<3>> own = system.locally_owned_points();
        std::transform(own.begin(), own.end(), x.begin(), field);
        transpose_operator(matrix).vmult(x, x);
        for (std::size_t n = 0; n < own.size(); ++n)
          EXPECT_LT(std::abs(x.local_element(n) -
                             transposed[std::find(all.begin(), all.end(), own[n]) - all.begin()]),
                    1e-4);
      });
    }

    TEST(DistributedSystem, FailsOnAllRanksIfOneDoes)
    {
      EXPECT_THAT(refusal([]() { DistributedSystem(Solver(spheres(), 500)); }),
                  HasSubstr("communicator"));
      EXPECT_THAT(refusal([]() { shared_solver(spheres(), MPI_COMM_NULL); }), HasSubstr("null"));
      on_teams(
        [](const MPI_Comm ranks) {
          const bool             is_second = dealii::Utilities::MPI::this_mpi_process(ranks) == 1;
          Solver::AdditionalData data;
          if (is_second)
            data.monitor = [](unsigned int, double) { throw Error("Cancelled."); };
          EXPECT_EQ(refusal([&]() { shared_solver(spheres(), ranks, data).solve(); }),
                    "Cancelled.");
          EXPECT_THAT(
            refusal([&]() {
              shared_solver(spheres().set("Part ball/Divisions", is_second ? 1 : 2), ranks).solve();
            }),
            HasSubstr("same input"));

          const DistributedSystem system(shared_solver(spheres(), ranks));
          const DistributedVector b = system.right_hand_side();
          DistributedVector       x = is_second ? DistributedVector(3) : b;
          EXPECT_THAT(refusal([&]() { system.matrix().vmult(x, b); }), HasSubstr("has 3 entries"));
        },
        {3});
    }
  } // namespace
} // namespace bragg::tests
