#include "materials.h"

#include <deal.II/base/quadrature_lib.h>

namespace bragg::tests
{
  using testing::AllOf;
  using testing::HasSubstr;
  using testing::Not;
  using testing::ThrowsMessage;

  namespace
  {
    constexpr double pi = dealii::numbers::PI;

    const Points probes = {{1.2, 0.3, 0.2}, {-0.8, 0.1, 0.5}, {0.3, -0.9, 0.3}, {0.5, 0.9, 0.8}};

    /** A name, and a part's entries. */
    const std::vector<std::pair<std::string, Model::Entries>> kinds = {
      {"wool", {{"Material", "wool"}}}, {"cloth", {{"Surface", "cloth"}}}, {"layers", {}}};

    /** With exaggerated boundary layers for the kind that has no entries. */
    Model
    with_part(const std::string &type, Model::Entries entries, const Model::Entries &kind)
    {
      entries.insert(entries.end(), kind.begin(), kind.end());
      Model model = model_with_materials().add_part("body", type, entries);
      return model.set("Medium/Boundary layers", kind.empty()).set("Medium/Viscosity", 0.03);
    }

    std::vector<Complex>
    scattered(Model model, const double frequency, const Points &points = probes)
    {
      return solve_quietly(model.add_receivers("probes", "points", {{"Points", points}}), frequency)
        .scattered_pressure(points);
    }

    /** The mean power that flows into a sphere about the origin, in air. */
    double
    inflow(const Solution &solution, const double frequency, const double size)
    {
      const dealii::QGauss<1> rule(10);
      const double            step = 1e-3 * size;
      Points                  points;
      for (unsigned int n = 0; n < 20 * rule.size(); ++n)
        for (const double r : {size - step, size + step})
          {
            const double z = 2 * rule.point(n / 20)[0] - 1;
            points.emplace_back(r * std::sqrt(1 - z * z) * std::cos(pi * n / 10),
                                r * std::sqrt(1 - z * z) * std::sin(pi * n / 10), r * z);
          }
      const std::vector<Complex> p     = solution.pressure(points);
      double                     power = 0;
      for (std::size_t n = 0; 2 * n < points.size(); ++n)
        power += rule.weight(n / 20) * std::imag(p[2 * n] * std::conj(p[2 * n + 1]));
      return power * 4 * pi * size * size / 20 / (2 * step) / (2 * 2 * pi * frequency * 1.21);
    }

    void
    expect_refusal(const Model &model, const std::string &entry, const std::string &remedy)
    {
      EXPECT_THAT([&]() { model.data(500); },
                  ThrowsMessage<Error>(AllOf(HasSubstr(entry), HasSubstr(remedy))));
    }

    std::string
    warnings(Model model, const double frequency)
    {
      std::string            log;
      Solver::AdditionalData data;
      data.log = [&](const std::string &note) {
        log += note.find("Warning") != std::string::npos ? note : "";
      };
      const Solver solver(model, frequency, data);
      return log;
    }
  } // namespace

  TEST(Materials, GiveTheSameFieldWithEveryMethod)
  {
    for (const auto &[name, kind] : kinds)
      {
        Model model =
          with_part("sphere", {{"Radius", 0.08}, {"Divisions", 1}, {"Vacancies", {1, 1, 0}}}, kind);
        model.set("Lattice/Cells", {3, 3, 1})
          .set("Lattice/Spacing", {0.3, 0.3, 0})
          .set("Lattice/Origin", {0, 0, 0.12});
        model.set("Ground/Type", "reflecting").set("Discretization/Degree", 3);
        const std::vector<Complex> dense = scattered(Model(model).set("Solver/Method", "bem"), 500);
        for (const char *method : {"auto", "pbem", "fmm", "fmpbem", "fmpbem2"})
          EXPECT_LT(difference(scattered(model.set("Solver/Method", method), 500), dense), 1e-3)
            << name << ' ' << method;
        const Solver solver(model.set("Solver/Method", "pbem"), 500, {[](const std::string &) {}});
        EXPECT_LT(transposition_error(solver.matrix(), solver.collocation_points().size()), 1e-4)
          << name;
      }
  }

  TEST(Materials, RunThroughCellsAndStandOnTheGround)
  {
    // A plane wave along the ground is doubled by it.
    Points points = probes;
    for (const auto &[name, kind] : kinds)
      {
        if (!kind.empty())
          points.back() = {0.02, 0.01, 0.2};
        else
          points.back() = probes.back();
        Model posts = with_part("cylinder", {{"Radius", 0.06}, {"Height", 0.1}}, kind);
        posts.set("Lattice/Cells", {2, 1, 3})
          .set("Lattice/Spacing", {0.3, 0, 0.1})
          .set("Lattice/Origin", {0, 0, 0.05});
        posts.set("Ground/Type", "reflecting").set("Source wave/Amplitude", 0.5);
        Model whole = with_part("cylinder", {{"Radius", 0.06}, {"Height", 0.6}}, kind);
        whole.set("Lattice/Cells", {2, 1, 1}).set("Lattice/Spacing", {0.3, 0, 0});
        EXPECT_LT(difference(scattered(posts, 400, points), scattered(whole, 400, points)),
                  allowed_error)
          << name;
      }
  }

  TEST(Materials, AbsorbWhatFlowsIntoASurfaceRoundThem)
  {
    for (const auto &[name, kind] : kinds)
      {
        Model model =
          with_part("box", {{"Size", {0.2, 0.15, 0.1}}}, kind).set("Discretization/Accuracy", 0.03);
        model.add_receivers("probes", "points", {{"Points", probes}});
        const Solution solution = solve_quietly(model, 500);
        EXPECT_NEAR(solution.absorbed_power("body") / inflow(solution, 500, 0.3), 1, 0.02) << name;
      }

    Model nested = with_part("sphere", {{"Radius", 0.1}}, {{"Material", "wool"}});
    nested.add_surface("lining", "admittance", {{"Admittance", 0.5}});
    nested.add_part("core", "sphere", {{"Radius", 0.05}, {"Surface", "lining"}});
    const Solution solution = solve_quietly(nested, 500);
    EXPECT_GT(solution.absorbed_power("core"), 0);
    EXPECT_NEAR((solution.absorbed_power("body") + solution.absorbed_power("core")) /
                  inflow(solution, 500, 0.3),
                1, 0.01);
  }

  TEST(Materials, OfTheMediumChangeNothingOnAWallOrRoundADrivenCore)
  {
    Model wall = model_with_materials().add_part("wall", "box", {{"Size", {0.1, 0.3, 0.3}}});
    Model core = model_with_materials().add_surface("piston", "velocity", {{"Velocity", 0.01}});
    core.add_part("core", "sphere",
                  {{"Radius", 0.03}, {"Offset", {-0.1, 0, 0}}, {"Surface", "piston"}});
    for (Model &model : std::array{wall, core})
      {
        const std::vector<Complex> bare = scattered(model, 500);
        model.add_material("air", "fluid", {{"Speed of sound", 343}, {"Density", 1.21}});
        model.add_part(
          "pad", "box",
          {{"Size", {0.1, 0.2, 0.15}}, {"Offset", {-0.1, 0.05, 0.02}}, {"Material", "air"}});
        EXPECT_LT(difference(scattered(model, 500), bare), allowed_error);
      }
  }

  TEST(Sheet, ContinuesAcrossCellsAndIntoTheGround)
  {
    Model tiles = with_part("plate", {{"Width", 0.2}, {"Height", 0.2}}, {{"Surface", "foil"}});
    tiles.set("Lattice/Cells", {1, 3, 2})
      .set("Lattice/Spacing", {0, 0.2, 0.2})
      .set("Lattice/Origin", {0, -0.2, 0.1});
    tiles.set("Ground/Type", "reflecting").set("Source wave/Amplitude", 0.5);
    const Model whole =
      with_part("plate", {{"Width", 0.6}, {"Height", 0.8}}, {{"Surface", "foil"}});
    EXPECT_LT(difference(scattered(tiles, 500), scattered(whole, 500)), allowed_error);
  }

  TEST(Sheet, MeetsSheetsAndSolidsAlongALine)
  {
    // Five rigid plates on a solid seal off a box, and a top plate overhangs it.
    const auto add_plate = [](Model &model, const std::string &name, const double width,
                              const double height, const Model::Value &normal,
                              const Model::Value &axis, const Model::Value &offset) {
      model.add_part(name, "plate",
                     {{"Width", width},
                      {"Height", height},
                      {"Normal", normal},
                      {"Axis", axis},
                      {"Offset", offset},
                      {"Surface", "foil"}});
    };
    Model solid = model_with_materials().add_part("base", "box", {{"Size", {0.2, 0.1, 0.1}}});
    add_plate(solid, "top", 0.1, 0.2, {0, 0, 1}, {1, 0, 0}, {0, 0, 0.15});
    Model sealed = solid;
    solid.add_part("stem", "box", {{"Size", {0.1, 0.1, 0.1}}, {"Offset", {0, 0, 0.1}}});
    for (const double side : {-0.05, 0.05})
      {
        add_plate(sealed, "x" + std::to_string(side), 0.1, 0.1, {1, 0, 0}, {0, 0, 1},
                  {side, 0, 0.1});
        add_plate(sealed, "y" + std::to_string(side), 0.1, 0.1, {0, 1, 0}, {0, 0, 1},
                  {0, side, 0.1});
      }
    EXPECT_LT(difference(scattered(sealed, 600), scattered(solid, 600)), allowed_error);
  }

  TEST(Materials, RefuseWhatIsUnphysical)
  {
    const Model::Entries plate = {{"Width", 0.2}, {"Height", 0.2}};
    expect_refusal(with_part("plate", plate, {}), "Part body", "Type = sheet");
    expect_refusal(with_part("plate", plate, {{"Material", "wool"}}), "Part body", "no Material");
    expect_refusal(with_part("plate", plate, {{"Material", "wool"}, {"Surface", "foil"}}),
                   "Part body", "no Material");

    const Model wool =
      with_part("cylinder", {{"Radius", 0.1}, {"Height", 0.2}}, {{"Material", "wool"}});
    const Model cloth = with_part("plate", plate, {{"Surface", "cloth"}});
    expect_refusal(Model(wool).set("Part body/Material", "wol"), "Material", "'wool'");
    expect_refusal(Model(wool).set("Part body/Surface", "soft"), "Surface", "faced with a sheet");
    expect_refusal(Model(wool).set("Material wool/Porosity", 0.9), "Porosity", "Model = jca");
    expect_refusal(Model(wool).add_source("in", "monopole", {{"Position", {0, 0, 0}}}), "Source in",
                   "Move it");
    expect_refusal(Model(wool).add_part("core", "cylinder", {{"Radius", 0.05}, {"Height", 0.2}}),
                   "flush", "Inner radius");
    expect_refusal(Model(wool).add_part("core", "cylinder", {{"Radius", 0.05}, {"Height", 0.3}}),
                   "overlaps", "not cross");
    expect_refusal(Model(wool).add_part("shell", "tube",
                                        {{"Radius", 0.1}, {"Height", 0.2}, {"Surface", "cloth"}}),
                   "overlaps", "Surface of the same part");
    expect_refusal(Model(wool)
                     .set("Part body/Material", "oil")
                     .add_material("oil", "fluid", {{"Speed of sound", {900, 30}}, {"Density", 1}}),
                   "Speed of sound", "negative imaginary part");

    expect_refusal(Model(cloth).set("Surface cloth/Mass", 1), "Mass", "either");
    expect_refusal(Model(cloth).set("Discretization/Coupling", 0), "Coupling", "auto");
    expect_refusal(
      Model(cloth).set("Lattice/Cells", {1, 2, 1}).set("Lattice/Spacing", {0, 0.19, 0}), "overlaps",
      "along lines");
    expect_refusal(Model(cloth).add_source("on", "monopole", {{"Position", {0, 0.01, 0.02}}}),
                   "on a sheet", "Move it");
    expect_refusal(Model(cloth).set("Ground/Type", "impedance").set("Ground/Surface", "cloth"),
                   "Surface", "cannot be a sheet");
    expect_refusal(Model(cloth)
                     .set("Part body/Surface", "holes")
                     .add_surface("holes", "perforated sheet",
                                  {{"Hole diameter", 1e-3}, {"Thickness", 1e-3}, {"Open area", 3}}),
                   "Open area", "at most 1");
    expect_refusal(
      with_part("tube", {{"Radius", 0.05}, {"Height", 0.2}}, {{"Surface", "foil"}})
        .add_part("base", "box", {{"Size", {0.3, 0.3, 0.1}}, {"Offset", {0, 0, -0.15}}}),
      "along a curve", "one mesh");
  }

  TEST(Materials, WarnOutsideTheirRange)
  {
    const Model wool = with_part("sphere", {{"Radius", 0.1}}, {{"Material", "wool"}});
    EXPECT_THAT(warnings(wool, 30), HasSubstr("50 to 5000 Hz"));
    EXPECT_EQ(warnings(wool, 500), "");

    Model slit = with_part(
      "c-shape",
      {{"Outer radius", 0.1}, {"Inner radius", 0.08}, {"Slit width", 5e-4}, {"Height", 0.1}}, {});
    slit.set("Medium/Viscosity", 1.81e-5);
    EXPECT_THAT(warnings(slit, 100), HasSubstr("gaps wider than 0.00087 m"));
    EXPECT_THAT(warnings(slit, 1000), Not(HasSubstr("gaps")));
  }
} // namespace bragg::tests
