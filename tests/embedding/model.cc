#include "support.h"

#include <bragg/rating.h>

namespace bragg::tests
{
  using dealii::Point;
  using testing::HasSubstr;
  using testing::ThrowsMessage;

  namespace
  {
    const std::vector<Point<3>> probes = {{1.8, 0.3, 0.05}, {-0.6, 0.2, 0.5}};

    Model
    crystal()
    {
      Model model;
      model.set("Lattice/Cells", {4, 3, 1})
        .set("Lattice/Spacing", {0.35, 0.35, 0})
        .set("Discretization/Degree", 1);
      model.add_part("ball", "sphere", {{"Radius", radius}, {"Divisions", 3}});
      return model;
    }

    double
    difference(const std::vector<Complex> &found, const std::vector<Complex> &expected)
    {
      return tests::difference(BoundaryVector(found.begin(), found.end()),
                               BoundaryVector(expected.begin(), expected.end()));
    }

    struct Wave : plugins::Source
    {
      void
      parse_parameters(dealii::ParameterHandler & /*prm*/,
                       const plugins::Context & /*context*/) override
      {
      }

      Field
      evaluate(const Point<3> &point, const double k) const override
      {
        return {std::polar(1., k * point[0]), {i * std::polar(k, k * point[0]), 0., 0.}};
      }
    };
  } // namespace

  TEST(Model, InCodeIsTheSameAsInAFile)
  {
    const OneThread one_thread;
    const Model     file(
          std::string(std::getenv("BRAGG_SOURCE_DIR")) + "/tests/output/sphere.prm",
          {"Discretization/Degree=2", "Lattice/Cells=2, 2, 1", "Part ball/Vacancies=1, 0, 0"});
    Model code;
    code.set("Lattice/Cells", {2, 2, 1})
      .set("Lattice/Spacing", {0.4, 0.4, 0.4})
      .set("Discretization/Degree", 2);
    code.add_part("ball", "sphere", {{"Radius", 0.1}, {"Divisions", 2}, {"Vacancies", {1, 0, 0}}});
    code.add_source("wave", std::make_shared<Wave>(), {{"Amplitude", 2}});
    code.add_receivers("probes", "points", {{"Points", probes}});

    EXPECT_THAT(file.frequencies(), testing::ElementsAre(400, 500));
    const Solution expected = Solver(file, 450).solve();
    EXPECT_EQ(expected.statistics().unknowns, 3U * 24 * 9);
    EXPECT_LT(difference(Solver(code, 450).solve().receivers("Probes"), expected.pressure(probes)),
              1e-12);
    EXPECT_THAT([&]() { expected.receivers("probe"); },
                ThrowsMessage<Error>(HasSubstr("'probes'")));
  }

  TEST(Model, WithAMeshAgreesWithAcousticProblem)
  {
    BoundaryCondition lining;
    lining.admittance = {0.3, -0.1};
    Model model;
    model.set("Lattice/Cells", {4, 2, 1})
      .set("Lattice/Spacing", {0.35, 0.35, 0})
      .set("Discretization/Degree", 1);
    model.add_surface("lining", [&](double) { return lining; });
    model.add_part("ball", sphere_mesh(2), {{"Surface", "1: lining"}})
      .add_source("wave", "plane wave");

    const PeriodicSurface  surface(sphere_mesh(2), 1,
                                   Lattice::rectangular({4, 2, 1}, {0.35, 0.35, 0}));
    const AcousticProblem  problem(surface, 500, {}, {{1, lining}});
    const BoundaryOperator inverse = problem.inverse();
    const BoundaryVector   b       = problem.right_hand_side(plane_wave(problem.wavenumber()));
    const BoundaryVector   x       = product(inverse, b);
    EXPECT_LT(tests::difference(product(problem.burton_miller_system().matrix, x), b), 1e-4);
    EXPECT_LT(transposition_error(inverse, b.size()), 1e-3);
    EXPECT_LT(difference(Solver(model, 500).solve().scattered_pressure(probes),
                         problem.scattered_pressure(problem.boundary_field(x), probes)),
              1e-6);
  }

  TEST(Model, RefusesWhatAFileMayNotSay)
  {
    const auto refuses = [](const Model &model, const std::string &message) {
      EXPECT_THAT([&]() { Solver(model, 500).solve(); }, ThrowsMessage<Error>(HasSubstr(message)));
    };
    refuses(crystal(), "Nothing makes sound");
    refuses(crystal().set("Lattice/Spacing", {-1, 1, 1}), "cannot be negative");
    refuses(crystal().set("Solver/Method", "pbem").set("Solver/Truncation number", 4), "no effect");
    refuses(crystal().set("Lattice/Cels", 1), "'Cells'");
    refuses(crystal().set("Medium/Humidity", 50), "Attenuation = air");
    refuses(crystal().set("Medium/Attenuation", -1), "amplify");
    refuses(crystal().set("Medium/Attenuation", "air").set("Medium/Temperature", 293), "Celsius");
    refuses(crystal().set("Medium/Attenuation", 5).add_source("wave", std::make_shared<Wave>()),
            "evaluate_attenuated");
    refuses(crystal().add_source("wave", "plane wave").set("Solver/Max steps", 1),
            "did not converge");
  }

  TEST(Model, GivesItsErrorAndItsRating)
  {
    const std::string stem = std::string(std::getenv("BRAGG_SOURCE_DIR")) + "/tests/cases/road";
    Model             road(stem + ".prm");
    const Rating      rating = rate(road.set("Bands", 400));
    ASSERT_THAT(rating.band_centres, testing::ElementsAre(400));
    EXPECT_TRUE(rating.is_accurate);
    // From the series in tests/cases/road.csv.
    EXPECT_NEAR(rating.sets.at(0).a_weighted.insertion_loss_db, 1.1833877,
                rating.sets[0].a_weighted.error_db);

    const Solver   solver(road, 400);
    const Solution together = solver.solve();
    EXPECT_LE(together.statistics().error_db, 0.1);
    EXPECT_EQ(solver.collocation_points().size(), together.statistics().unknowns);
    double energy = 0;
    for (const Solution &one : solver.solve_each_source())
      energy += std::norm(one.receivers("probes")[0]);
    EXPECT_NEAR(energy / together.squared_pressure_at("probes")[0], 1, 1e-3);

    EXPECT_THAT([&]() { Solver(road.set("Solver/Tolerance", 0.1), 400).solve(); },
                ThrowsMessage<Error>(HasSubstr("misses Discretization/Accuracy")));
  }

  TEST(Model, CopiesDoNotShareChanges)
  {
    const Model       first  = crystal();
    const std::size_t size   = Solver(first, 500).collocation_points().size();
    Model             second = first;
    second.set("Lattice/Cells", {1, 1, 1});
    EXPECT_EQ(Solver(second, 500).collocation_points().size(), size / 12);
    EXPECT_EQ(Solver(first, 500).collocation_points().size(), size);
  }

  // ISO 9613-2 lists these for 20 degrees Celsius and 70 %.
  TEST(Model, AirAbsorbsAsInTheStandard)
  {
    Model model = crystal();
    model.set("Lattice/Cells", {1, 1, 1})
      .set("Part ball/Radius", 1e-4)
      .set("Medium/Attenuation", "air");
    model.add_source("far", "monopole", {{"Position", {1, 0, 0}}});
    for (const auto &[frequency, decibels] :
         {std::pair(1000., 5.), std::pair(1995.26, 9.), std::pair(3981.07, 22.9)})
      EXPECT_NEAR(
        -20 *
          std::log10(1000 * std::abs(Solver(model, frequency).solve().pressure({{1001, 0, 0}})[0])),
        decibels, 0.05);
  }

  TEST(Solver, SolvesBlocksAndTheTransposedSystem)
  {
    // With columns over a ground, the blocks are Hankel matrices too.
    for (const bool has_ground : {false, true})
      for (const std::string method : {"lowrank", "fmpbem"})
        {
          Model model = crystal();
          model.set("Solver/Method", method).set("Part ball/Vacancies", {1, 1, 0});
          if (has_ground)
            model.set("Ground/Type", "reflecting")
              .set("Ground/Point", {0, -0.3, 0})
              .set("Ground/Normal", {0, 1, 0});
          const Solver           solver(model, 500);
          const BoundaryOperator exact =
            Solver(Model(model).set("Solver/Method", "pbem").set("Solver/Preconditioner", "none"),
                   500)
              .matrix();
          std::vector<BoundaryVector> b;
          for (unsigned int seed = 0; seed < 6; ++seed)
            b.push_back(random_vector(solver.collocation_points().size(), seed));
          b[2] = 0;

          const std::vector<BoundaryVector> x = solver.solve(b);
          const std::vector<BoundaryVector> y = solver.solve_transposed(b);
          EXPECT_EQ(x[2].l2_norm() + y[2].l2_norm(), 0);
          for (const unsigned int j : {0, 1, 3, 4, 5})
            {
              EXPECT_LT(tests::difference(product(exact, x[j]), b[j]), 1.5e-4) << method;
              EXPECT_LT(tests::difference(product(transpose_operator(exact), y[j]), b[j]), 1.5e-4)
                << method;
            }
        }
  }

  TEST(Solver, GivesEachSourceAFieldOfItsOwn)
  {
    Model model = crystal();
    for (int n = 0; n < 5; ++n)
      model.add_source("speaker " + std::to_string(n), "monopole",
                       {{"Position", {-1., 0.3 * n, 0.}}, {"Amplitude", Complex(1, n)}});
    const Solver         solver(model, 500);
    std::vector<Complex> sum(probes.size());
    for (const Solution &solution : solver.solve_each_source())
      std::transform(sum.begin(), sum.end(), solution.scattered_pressure(probes).begin(),
                     sum.begin(), std::plus<>());
    EXPECT_LT(difference(sum, solver.solve().scattered_pressure(probes)), 3e-4);
    EXPECT_LT(difference(sum, solver.scattered_pressure(solver.solve({solver.right_hand_side()})[0],
                                                        probes)),
              3e-4);
  }

  TEST(Library, HasNoPressureOutsideTheFluidAndWarnsOfACoarseMesh)
  {
    const std::vector<Point<3>> points = {{0, 0, 0.05}, {0, 0, -2}, {0, 0, 1}};
    const auto                  check  = [](const std::vector<Complex>     &values,
                          const std::vector<std::string> &notes) {
      EXPECT_TRUE(std::isnan(values[0].real()) && std::isnan(values[1].real()));
      EXPECT_GT(std::abs(values[2]), 0);
      EXPECT_THAT(notes, testing::Contains(HasSubstr("too coarse")));
    };

    Model model = crystal();
    model.set("Ground/Type", "reflecting")
      .set("Ground/Point", {0, 0, -1})
      .add_source("wave", "plane wave");
    std::vector<std::string> notes;
    const Solver solver(model, 3000, {[&](const std::string &note) { notes.push_back(note); }});
    check(solver.solve().pressure(points), notes);

    const AcousticProblem problem({sphere_mesh(1), 1, {}, Ground{{0, 0, -1}}}, 3000);
    const BoundaryVector  x =
      product(problem.inverse(), problem.right_hand_side(plane_wave(problem.wavenumber())));
    check(problem.scattered_pressure(problem.boundary_field(x), points),
          problem.burton_miller_system().notes);
  }
} // namespace bragg::tests
