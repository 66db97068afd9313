#include "elastic.h"

namespace bragg::tests
{
  namespace
  {
    constexpr double pi = dealii::numbers::PI;

    Model
    ball(const ElasticSphere &solid)
    {
      return model_with(solid).add_part("ball", "sphere",
                                        {{"Radius", radius}, {"Material", "solid"}});
    }

    double
    error_of(const Solution &solution, const ElasticSphere &solid, const double frequency)
    {
      std::vector<Complex> expected;
      for (const dealii::Point<3> &x : round_solid)
        expected.push_back(solid.scattered(frequency, x[0], x[1], x[2]));
      return difference(solution.scattered_pressure(round_solid), expected);
    }

    Solution
    expect_series(const ElasticSphere &solid, const double frequency)
    {
      Solution solution = solve_quietly(ball(solid), frequency);
      EXPECT_LT(error_of(solution, solid, frequency), allowed_error)
        << solid.modulus << " Pa, " << frequency << " Hz";
      return solution;
    }

    void
    expect_displacements(const Solution      &solution,
                         const ElasticSphere &solid,
                         const double         frequency)
    {
      std::vector<Complex> found;
      std::vector<Complex> expected;
      for_each_displacement(solution, [&](const dealii::Point<3> &x, Complex, const auto &u) {
        found.push_back((x[0] * u[0] + x[1] * u[1] + x[2] * u[2]) / x.norm());
        expected.push_back(solid.outward_displacement(frequency, x[0] / x.norm()));
      });
      EXPECT_LT(difference(found, expected), 0.03) << frequency;
    }

    /** Between two frequencies, where the compliance of an order has its pole. */
    double
    resonance_in_vacuum(const ElasticSphere &solid, const int order, double low, double high)
    {
      const auto sign = [&](const double f) {
        return solid.compliance(order, 2 * pi * f).real() > 0;
      };
      EXPECT_NE(sign(low), sign(high));
      while (high - low > 1e-9)
        (sign((low + high) / 2) == sign(low) ? low : high) = (low + high) / 2;
      EXPECT_GT(std::abs(solid.compliance(order, 2 * pi * low)), 1e3 * radius / solid.modulus);
      return low;
    }
  } // namespace

  TEST(Elastic, AcrylicFollowsItsSeriesAlsoAtAResonanceInVacuum)
  {
    expect_series(acrylic, 2);
    for (const double frequency : {2500., resonance_in_vacuum(acrylic, 2, 4000, 4400)})
      expect_displacements(expect_series(acrylic, frequency), acrylic, frequency);
  }

  TEST(Elastic, SteelFollowsItsSeriesInWaterAndInAir)
  {
    expect_series({2.1e11, 0.3, 7800}, 5000);
    expect_series({2.1e11, 0.3, 7800, 0, 343, 1.21}, 800);
  }

  TEST(Elastic, LossyRubberAndFoamFollowTheirSeries)
  {
    expect_series({3e6, 0.4998, 1100, 0.3}, 150);
    expect_series({1e7, 0.49, 1100, 0.2}, 1000);
    const ElasticSphere foam{1e6, 0.2, 20, 0.05};
    expect_displacements(expect_series(foam, 400), foam, 400);
  }

  TEST(Elastic, ThatIsStiffAndHeavyIsRigid)
  {
    const LayeredSphere  rigid{2 * pi * 3000 / 1480, {{radius}}, [](int) { return 0.; }};
    std::vector<Complex> expected;
    for (const dealii::Point<3> &x : round_solid)
      expected.push_back(rigid.pressure(x[0], x[1], x[2]) - std::polar(1., rigid.k * x[0]));
    EXPECT_LT(difference(scattered_by(ball({1e18, 0.3, 1e9}), 3000), expected), allowed_error);
  }

  TEST(Elastic, ThatIsStiffAndLightKeepsItsRigidMotions)
  {
    const Solution solution = solve_quietly(ball({1e25, 0.3, 500}), 1000);
    EXPECT_LT(error_of(solution, {1e14, 0.3, 500}, 1000), allowed_error);
  }

  TEST(Elastic, AbsorbsOnlyWithALossFactor)
  {
    const ElasticSphere lossy{3.2e9, 0.35, 1190, 0.1};
    const double        frequency = 3000;
    const LayeredSphere sphere    = lossy.series(frequency);
    double              expected  = 0;
    for (int step = 0; step < 400; ++step)
      {
        const double  cosine = (step + 0.5) / 200 - 1;
        const double  r      = radius * (1 + 1e-6);
        const Complex p      = sphere.pressure(r * cosine, r * std::sqrt(1 - cosine * cosine), 0);
        const Complex v = -i * 2. * pi * frequency * lossy.outward_displacement(frequency, cosine);
        expected -= std::real(p * std::conj(v)) / 2 * 4 * pi * radius * radius / 400;
      }
    EXPECT_NEAR(expect_series(lossy, frequency).absorbed_power("ball") / expected, 1, 0.02);
    EXPECT_NEAR(expect_series(acrylic, frequency).absorbed_power("ball") / expected, 0, 1e-3);
  }

  TEST(Elastic, MeetsATighterAccuracy)
  {
    const Solution solution =
      solve_quietly(ball(acrylic).set("Discretization/Accuracy", 0.001), 4000);
    EXPECT_LT(error_of(solution, acrylic, 4000), allowed_error / 100);
  }

  // A uniform pressure compresses any shape by p / K, and one as dense as the fluid moves with it.
  TEST(Elastic, EveryShapeYieldsByItsVolume)
  {
    struct Case
    {
      std::string    type;
      Model::Entries entries;
      double         volume;
    };
    const auto slit = [](const double r) {
      return r * r * std::asin(0.015 / r) + 0.015 * std::sqrt(r * r - 0.015 * 0.015);
    };
    const std::vector<Case> cases = {
      {"", {}, 0.008},
      {"box", {{"Size", {0.1, 0.06, 0.02}}, {"Offset", {0.1, 0.1, 0.1}}}, 1.2e-4},
      {"cylinder",
       {{"Radius", 0.04}, {"Height", 0.1}, {"Axis", {1, 1, 0}}, {"Divisions", {5, 1}}},
       pi * 1.6e-4},
      {"tube", {{"Radius", 0.05}, {"Inner radius", 0.04}, {"Height", 0.05}}, pi * 4.5e-5},
      {"c-shape",
       {{"Outer radius", 0.05}, {"Inner radius", 0.03}, {"Slit width", 0.03}, {"Height", 0.05}},
       0.05 * (pi * 1.6e-3 - slit(0.05) + slit(0.03))}};

    const ElasticSphere soft{2e8, 0.3, 1000};
    const double        frequency = 20;
    const double        k         = 2 * pi * frequency / soft.fluid_speed;
    const double        contrast  = 1000 * 1480. * 1480 * 3 * (1 - 2 * 0.3) / soft.modulus - 1;
    for (auto [type, entries, volume] : cases)
      {
        Model model = model_with(soft);
        entries.push_back({"Material", "solid"});
        if (type.empty())
          model.add_part("body", cube_mesh(), entries);
        else
          model.add_part("body", type, entries);
        const Complex found =
          solve_quietly(model, frequency).far_field({dealii::Point<3>(1, 0, 0)})[0];
        EXPECT_LT(std::abs(found / (k * k * volume * contrast / (4 * pi)) - 1.), allowed_error)
          << type;
      }
  }
} // namespace bragg::tests
