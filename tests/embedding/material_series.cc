#include "materials.h"

#include <support/layered_sphere.h>

namespace bragg::tests
{
  namespace
  {
    constexpr double pi = dealii::numbers::PI;

    const Points outside = {
      {0.9, 0.3, 0.2}, {-0.6, 0.1, 0.5}, {0.1, -0.7, 0.2}, {0.12, 0.02, 0.03}};
    const Points inside = {{0.07, 0.01, 0.02}, {-0.05, 0.04, -0.04}, {0, -0.09, 0.01}};

    Model
    ball(Model::Entries entries)
    {
      entries.push_back({"Radius", radius});
      return model_with_materials().add_part("ball", "sphere", entries);
    }

    Model
    drop(const Complex speed, const Complex density)
    {
      return ball({{"Material", "fluid"}})
        .add_material("fluid", "fluid", {{"Speed of sound", speed}, {"Density", density}});
    }

    Model
    in_water(Model model)
    {
      return model.set("Medium/Speed of sound", 1480).set("Medium/Density", 1000);
    }

    /** After Miki, for the flow resistivity of the model's wool. */
    LayeredSphere::Layer
    wool(const double frequency)
    {
      const double  x          = frequency / 5000;
      const Complex wavenumber = 1. + Complex(0.109, 0.160) * std::pow(x, -0.618);
      return {radius, wavenumber, wavenumber * (1. + Complex(0.070, 0.107) * std::pow(x, -0.632))};
    }

    /** The scattered field outside, and the total one inside. */
    void
    expect_series(Model                model,
                  const double         frequency,
                  const LayeredSphere &sphere,
                  const Points        &inner = inside)
    {
      model.add_receivers("outside", "points", {{"Points", outside}});
      if (!inner.empty())
        model.add_receivers("inside", "points", {{"Points", inner}});
      const Solution solution = solve_quietly(model, frequency);

      std::vector<Complex> scattered;
      for (const dealii::Point<3> &x : outside)
        scattered.push_back(sphere.pressure(x[0], x[1], x[2]) - std::polar(1., sphere.k * x[0]));
      EXPECT_LT(difference(solution.scattered_pressure(outside), scattered), allowed_error)
        << frequency;
      std::vector<Complex> total;
      for (const dealii::Point<3> &x : inner)
        total.push_back(sphere.pressure(x[0], x[1], x[2]));
      if (!inner.empty())
        {
          EXPECT_LT(difference(solution.receivers("inside"), total), allowed_error) << frequency;
        }
    }

    double
    k_of(const double frequency, const double speed = 343)
    {
      return 2 * pi * frequency / speed;
    }
  } // namespace

  TEST(Fluid, OfAnyContrastFollowsItsSeries)
  {
    // At 7400 Hz the medium would resonate inside, and at 33.1 Hz the bubble does.
    for (const double frequency : {30., 7400.})
      expect_series(in_water(drop(1200, 900)), frequency,
                    {k_of(frequency, 1480), {{radius, 1480. / 1200, 0.9}}});
    for (const double frequency : {5., 33.1, 1500.})
      expect_series(in_water(drop(343, 1.21)), frequency,
                    {k_of(frequency, 1480), {{radius, 1480. / 343, 1.21e-3}}});
    expect_series(drop(1480, 1000), 900, {k_of(900), {{radius, 343. / 1480, 1000 / 1.21}}});
    const Complex lossy(150, -90);
    expect_series(drop(lossy, {2, 6}), 700,
                  {k_of(700), {{radius, 343. / lossy, Complex(2, 6) / 1.21}}});
  }

  TEST(Fluid, ThatIsStiffAndHeavyIsRigid)
  {
    expect_series(drop(1e5, 1e6), 800, {k_of(800), {{radius}}, [](int) { return 0.; }}, {});
  }

  TEST(Fluid, ThatIsTheMediumScattersNothing)
  {
    Model model = drop(343, 1.21).add_receivers("all", "points", {{"Points", outside}});
    for (const Points &points : {outside, inside})
      for (const Complex value : solve_quietly(model, 800).scattered_pressure(points))
        EXPECT_LT(std::abs(value), 1e-3);

    // Each surface shows the pressure of the region in front of it.
    const Solution solution = solve_quietly(
      model.add_part("core", "sphere", {{"Radius", 0.05}, {"Material", "fluid"}}), 800);
    BoundaryVector incident(solution.surface_points().size());
    std::size_t    n = 0;
    for (const dealii::Point<3> &point : solution.surface_points())
      incident[n++] = std::polar(1., k_of(800) * point[0]);
    EXPECT_LT(difference(solution.surface_pressure(), incident), 1e-3);
  }

  TEST(Porous, FollowsItsSeriesBareFacedAndRoundACore)
  {
    for (const double frequency : {100., 1715.})
      expect_series(ball({{"Material", "wool"}}), frequency, {k_of(frequency), {wool(frequency)}});

    LayeredSphere::Layer faced = wool(600);
    faced.impedance            = {1.2, -0.5};
    expect_series(ball({{"Material", "wool"}, {"Surface", "cloth"}}), 600, {k_of(600), {faced}});
    expect_series(ball({{"Material", "wool"}}).add_part("core", "sphere", {{"Radius", 0.06}}), 600,
                  {k_of(600), {{0.06}, wool(600)}, [](int) { return 0.; }});

    LayeredSphere::Layer cloth = wool(600);
    cloth.radius               = 0.06;
    cloth.impedance            = faced.impedance;
    expect_series(ball({{"Material", "wool"}})
                    .add_part("core", "sphere", {{"Radius", 0.06}, {"Surface", "cloth"}}),
                  600, {k_of(600), {cloth, wool(600)}});
  }

  TEST(Porous, AfterJohnsonChampouxAndAllardHasItsLimits)
  {
    const auto foam = [](const double resistivity, const double length) {
      return ball({{"Material", "foam"}})
        .add_material("foam", "porous",
                      {{"Model", "jca"},
                       {"Flow resistivity", resistivity},
                       {"Porosity", 0.8},
                       {"Tortuosity", 1.5},
                       {"Viscous length", length},
                       {"Thermal length", length}});
    };
    // Wide pores are adiabatic and without friction. Narrow ones are isothermal, and follow Darcy.
    expect_series(foam(1e-6, 1), 700, {k_of(700), {{radius, std::sqrt(1.5), 1.5 / 0.8}}});
    const double  length      = 2e-5;
    const double  resistivity = 8 * 1.81e-5 * 1.5 / (0.8 * length * length);
    const Complex density(1.25 * 1.5 / 0.8, resistivity / (2 * pi * 50 * 1.21));
    expect_series(foam(resistivity, length), 50,
                  {k_of(50), {{radius, std::sqrt(1.4 * 0.8 * density), density}}});
  }

  TEST(Sheet, FollowsItsSeriesEmptyAndRoundOtherParts)
  {
    const LayeredSphere::Layer cloth{radius, 1., 1., {1.2, -0.5}};
    for (const double frequency : {40., 1136., 2500.})
      expect_series(ball({{"Surface", "cloth"}}), frequency, {k_of(frequency), {cloth}});
    expect_series(ball({{"Surface", "cloth"}}).add_part("core", "sphere", {{"Radius", 0.06}}), 700,
                  {k_of(700), {{0.06}, cloth}, [](int) { return 0.; }});
    LayeredSphere::Layer filling = wool(700);
    filling.radius               = 0.06;
    expect_series(ball({{"Surface", "cloth"}})
                    .add_part("core", "sphere", {{"Radius", 0.06}, {"Material", "wool"}}),
                  700, {k_of(700), {filling, cloth}});
    expect_series(ball({{"Surface", "foil"}}), 700, {k_of(700), {{radius}}, [](int) { return 0.; }},
                  {});
  }

  TEST(Sheet, TakesAMassAResistanceOrHoles)
  {
    const auto with = [](const std::string &type, const Model::Entries &entries) {
      return ball({{"Surface", "own"}}).add_surface("own", type, entries);
    };
    expect_series(
      with("sheet", {{"Mass", 0.1}, {"Flow resistance", 200}}), 500,
      {k_of(500), {{radius, 1., 1., Complex(200, -2 * pi * 500 * 0.1) / (1.21 * 343)}}});

    // Long and narrow holes have Poiseuille's resistance, and 4/3 of their air's mass.
    const Complex holes(32 * 1.81e-5 * 0.01 / 1e-8, -2 * pi * 100 * 1.21 * 0.01 * 4 / 3);
    expect_series(
      with("perforated sheet", {{"Hole diameter", 1e-4}, {"Thickness", 0.01}, {"Open area", 0.15}}),
      100, {k_of(100), {{radius, 1., 1., holes / (0.15 * 1.21 * 343)}}});
  }

  TEST(Sheet, WithoutImpedanceIsAbsent)
  {
    const Model model = ball({{"Surface", "cloth"}}).set("Surface cloth/Impedance", 0);
    for (const Complex value : solve_quietly(model, 800).scattered_pressure(outside))
      EXPECT_LT(std::abs(value), 1e-12);
  }

  TEST(BoundaryLayers, FollowTheirSeries)
  {
    // So viscous that either term changes the field by far more than the error allowed.
    for (const double frequency : {60., 1715.})
      {
        const double k       = k_of(frequency);
        const double viscous = 0.01;
        const Model  model   = ball({})
                              .set("Medium/Boundary layers", true)
                              .set("Medium/Viscosity", viscous * viscous * pi * frequency * 1.21);
        const auto core = [&](const int n) {
          return -Complex(0.5, 0.5) * viscous *
                 (n * (n + 1) / (radius * radius) + 0.4 * k * k / std::sqrt(0.71));
        };
        expect_series(model, frequency, {k, {{radius}}, core}, {});
      }
  }
} // namespace bragg::tests
