#include "elastic.h"

namespace bragg::tests
{
  using testing::HasSubstr;

  namespace
  {
    constexpr double pi = dealii::numbers::PI;

    /** A post of 0.04 x 0.05 x 0.24 m on the ground, made of so many cells. */
    Model
    post(const ElasticSphere &solid, const int n_cells)
    {
      const double height = 0.24 / n_cells;
      Model        model  = model_with(solid);
      model.set("Lattice/Cells", {1, 1, 1. * n_cells})
        .set("Lattice/Spacing", {0.1, 0.15, height})
        .set("Lattice/Origin", {0, 0, height / 2})
        .set("Ground/Type", "reflecting");
      return model.add_part("post", "box", {{"Size", {0.04, 0.05, height}}, {"Material", "solid"}});
    }

    Model
    block(const Model::Entries &entries = {})
    {
      Model model = model_with(acrylic);
      model.add_part("block", "box", {{"Size", {0.1, 0.1, 0.04}}, {"Material", "solid"}});
      for (const auto &[name, value] : entries)
        model.set("Part block/" + name, value);
      return model;
    }

    std::string
    refusal_of(const Model &model, const double frequency = 1000)
    {
      return refusal([&]() { solve_quietly(model, frequency); });
    }
  } // namespace

  // Without lateral contraction, the mean pressure on the top drives a plane wave down the post.
  TEST(Elastic, PostThroughSeveralCellsIsARodOnTheGround)
  {
    const ElasticSphere solid{1e8, 0, 1000, 0.02, 343, 1.21};
    const double        frequency = 250;
    const Complex       modulus   = solid.modulus * Complex(1, -solid.loss_factor);
    const Complex       k         = 2 * pi * frequency * std::sqrt(solid.density / modulus);
    const Solution      solution  = solve_quietly(post(solid, 3), frequency);

    Complex pressures;
    Complex displacements;
    for_each_displacement(solution, [&](const dealii::Point<3> &x, const Complex p, const auto &u) {
      pressures += x[2] > 0.24 - 1e-9 ? p : 0.;
      displacements += x[2] > 0.24 - 1e-9 ? u[2] : 0.;
    });
    EXPECT_LT(std::abs(displacements / (-pressures * std::tan(k * 0.24) / (k * modulus)) - 1.),
              0.01);
  }

  TEST(Elastic, PostsBendAlikeHoweverTheyAreDividedAndSolved)
  {
    const auto row = [](const int n_cells) {
      return post(acrylic, n_cells).set("Lattice/Cells", {1, 2, 1. * n_cells});
    };
    const double               frequency = 900;
    const std::vector<Complex> whole     = scattered_by(row(1), frequency);
    EXPECT_LT(difference(scattered_by(row(3), frequency), whole), allowed_error);
    EXPECT_LT(difference(scattered_by(row(2).set("Solver/Method", "pbem"), frequency), whole),
              allowed_error);
    EXPECT_GT(difference(scattered_by(row(1).set("Part post/Clamped", "none"), frequency), whole),
              0.1);
  }

  TEST(Elastic, VacancyCutsAPostInTwo)
  {
    Model cut = post(acrylic, 3).set("Part post/Vacancies", {0, 0, 1});
    Model two = post(acrylic, 1);
    two.set("Part post/Size", {0.04, 0.05, 0.08}).set("Part post/Offset", {0, 0, -0.08});
    two.add_part("top", "box",
                 {{"Size", {0.04, 0.05, 0.08}}, {"Offset", {0, 0, 0.08}}, {"Material", "solid"}});
    EXPECT_LT(difference(scattered_by(cut, 1500), scattered_by(two, 1500)), allowed_error);
  }

  // The surface has mirrors that the clamp breaks. Without a factorization, nothing uses them.
  TEST(Elastic, ClampOnOneSideBreaksTheSymmetry)
  {
    Model model = block({{"Clamped", "left"}}).set("Discretization/Degree", 3);
    model.set("Part block/Divisions", {1, 1, 1});
    const std::vector<Complex> found = scattered_by(model, 2000);
    model.set("Solver/Preconditioner", "none").set("Solver/Method", "fmm");
    EXPECT_LT(difference(found, scattered_by(model, 2000)), 2e-3);
    EXPECT_LT(transposition_error(Solver(model, 2000).matrix(), 2 * 6 * 16), 1e-4);
    EXPECT_GT(difference(found, scattered_by(model.set("Part block/Clamped", "right"), 2000)),
              0.05);
  }

  TEST(Elastic, FacesThatAreAllClampedAreRigid)
  {
    const Model rigid = block({{"Material", ""}}).set("Parts", "block");
    EXPECT_LT(
      difference(scattered_by(block({{"Clamped", "left, right, front, back, bottom, top"}}), 2000),
                 scattered_by(rigid, 2000)),
      allowed_error);
  }

  TEST(Elastic, OpaquePartHoldsItAsTheGroundDoes)
  {
    const OneThread one_thread;
    Model           held =
      block().add_part("base", "box", {{"Size", {0.1, 0.1, 0.02}}, {"Offset", {0, 0, -0.03}}});
    const std::vector<Complex> found = scattered_by(held, 2000);
    EXPECT_LT(difference(scattered_by(held.set("Part block/Clamped", "bottom"), 2000), found),
              1e-9);
    EXPECT_GT(difference(scattered_by(held.set("Part block/Clamped", "none"), 2000), found), 0.05);
  }

  TEST(Elastic, InsideADropOfTheMediumIsAsWithout)
  {
    Model model = model_with(acrylic);
    model.add_part("ball", "sphere", {{"Radius", radius}, {"Material", "solid"}});
    const std::vector<Complex> alone = scattered_by(model, 2500);
    model.add_material("water", "fluid", {{"Speed of sound", 1480}, {"Density", 1000}});
    model.add_part("drop", "sphere", {{"Radius", 0.15}, {"Material", "water"}});
    EXPECT_LT(difference(scattered_by(model, 2500), alone), allowed_error);
  }

  TEST(Elastic, RefusesWhatItCannotSolve)
  {
    const auto with = [](const std::string &entry, const double value) {
      return refusal_of(block().set("Material solid/" + entry, value));
    };
    EXPECT_THAT(with("Poisson ratio", 0.5), HasSubstr("No solid is incompressible"));
    EXPECT_THAT(with("Poisson ratio", -1), HasSubstr("above -1"));
    EXPECT_THAT(with("Loss factor", -0.1), HasSubstr("give off energy"));
    EXPECT_THAT(with("Density", 0), HasSubstr("Density"));
    EXPECT_THAT(with("Elastic modulus", 3.2), HasSubstr("in pascals"));

    EXPECT_THAT(refusal_of(block({{"Clamped", "lid"}})), HasSubstr("no group 'lid'"));
    EXPECT_THAT(refusal_of(block({{"Surface", "top: rigid"}})), HasSubstr("are bare"));
    EXPECT_THAT(
      refusal_of(block().add_part("ball", "sphere",
                                  {{"Radius", 0.01}, {"Offset", {0, 0, 1}}, {"Clamped", "none"}})),
      HasSubstr("no effect"));
    EXPECT_THAT(
      refusal_of(model_with(acrylic).add_part("ball", sphere_mesh(1), {{"Material", "solid"}})),
      HasSubstr("needs a volume mesh"));

    Model::Entries base = {{"Size", {0.05, 0.1, 0.02}}, {"Offset", {0, 0, -0.03}}};
    EXPECT_THAT(refusal_of(block().add_part("base", "box", base)), HasSubstr("covers only 50 %"));
    base = {{"Size", {0.1, 0.1, 0.02}}, {"Offset", {0, 0, -0.03}}, {"Material", "solid"}};
    EXPECT_THAT(refusal_of(block().add_part("base", "box", base)), HasSubstr("cannot be bonded"));
    EXPECT_THAT(
      refusal_of(block().set("Lattice/Cells", {60, 60, 1}).set("Lattice/Spacing", {0.1, 0.1, 0})),
      HasSubstr("leave gaps"));
  }
} // namespace bragg::tests
