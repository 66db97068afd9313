// First, because deal.II defines a macro named Assert.
#include <gmock/gmock.h>

#include <bragg/geometry/mesh_data.h>
#include <bragg/input/registry.h>
#include <bragg/plugins/part.h>

#include <support/geometry_checks.h>
#include <support/larger_error.h>

namespace bragg::tests
{
  namespace
  {
    using testing::HasSubstr;
    using Settings = std::map<std::string, std::string>;

    std::vector<Element>
    elements_of(const std::string &type,
                const Settings    &settings,
                const unsigned int degree    = 2,
                const double       frequency = 100)
    {
      const auto              &plugin = registered_plugins<plugins::Part>().at(type);
      dealii::ParameterHandler prm;
      plugin.declare_parameters(prm);
      for (const auto &[entry, value] : settings)
        prm.set(entry, value);
      const auto part = plugin.create();
      part->parse_parameters(prm, {"", 343, 1.21, frequency, frequency, degree});
      return part->make_mesh().data().elements;
    }

    Settings
    with(Settings settings, const std::string &entry, const std::string &value)
    {
      settings[entry] = value;
      return settings;
    }

    const Settings sphere   = {{"Radius", "0.1"}};
    const Settings box      = {{"Size", "0.1, 0.2, 0.2"}};
    const Settings cylinder = {{"Radius", "0.1"}, {"Height", "0.4"}};
    const Settings c_shape  = {{"Outer radius", "0.1"},
                               {"Inner radius", "0.08"},
                               {"Slit width", "0.04"},
                               {"Slit direction", "-1, 0, 0"},
                               {"Height", "0.4"}};

    /** The area of a disc without the strip 0 < x, |y| < 0.02. */
    double
    slit_disc(const double r)
    {
      return (pi - std::asin(0.02 / r)) * r * r - 0.02 * std::sqrt(r * r - 0.02 * 0.02);
    }

    const Lattice columns{{3, 25, 5}, {{{0.4, 0, 0}, {0, 0.4, 0}, {0, 0, 0.4}}}, {0.1, 0.2, 0.2}};

    Structure
    on_ground(const Lattice &lattice, const std::vector<Part> &parts, const ExposedEnds ends)
    {
      std::vector<std::string> notes;
      return build_structure(lattice, Ground(), parts, ends, notes);
    }

    std::size_t
    count_open_elements(const Lattice &lattice, const std::vector<Element> &cell)
    {
      const Structure structure =
        on_ground(lattice, {part_on_all_sites(cell, lattice)}, ExposedEnds::open);
      EXPECT_EQ(structure.pieces.size(), 1U);
      return structure.pieces[0].elements.size() * structure.pieces[0].sites.size();
    }

    void
    expect_solid(const std::vector<Element> &elements, const double volume, const double tolerance)
    {
      const Measures measures = measure(elements);
      EXPECT_NEAR(measures.volume, volume, tolerance * volume);
      EXPECT_LT(norm(measures.normal_integral), tolerance * measures.area);
      std::vector<std::string> notes;
      EXPECT_EQ(refusal_of([&]() {
                  build_structure({}, {}, {part_on_all_sites(elements, {})}, ExposedEnds::closed,
                                  notes);
                }),
                "accepted");
    }

    TEST(Parts, SphereHasNearlyEqualElementsAndConverges)
    {
      const auto largest_error = [](const std::vector<Element> &elements) {
        double error = 0;
        for (const Element &element : elements)
          error = larger_error(error, std::abs(norm(element.evaluate({0.3, 0.2}).position) - 0.1));
        return error;
      };
      const std::vector<Element> coarse = elements_of("sphere", with(sphere, "Divisions", "4"));
      const std::vector<Element> fine   = elements_of("sphere", with(sphere, "Divisions", "8"));
      ASSERT_EQ(fine.size(), 6U * 8 * 8);
      expect_solid(fine, 4 * pi / 3 * 1e-3, 1e-9);
      EXPECT_LT(largest_error(fine), largest_error(coarse) / 16);
      for (const Element &element : fine)
        EXPECT_NEAR(element.area() * fine.size() / (4 * pi * 0.01), 1, 0.25);
    }

    TEST(Parts, PrismsAreClosedSolidsAtAnyDivisionsAndAxis)
    {
      expect_solid(elements_of("box", with(box, "Divisions", "1, 2, 3")), 0.004, 1e-12);
      for (const std::string axis : {"0, 0, 1", "0, -1, 0", "0, 2, 1"})
        for (const int n : {4, 5, 6, 7, 12, 31})
          {
            const std::string around = std::to_string(n) + ", ";
            expect_solid(elements_of("cylinder",
                                     with(with(cylinder, "Axis", axis), "Divisions", around + "2")),
                         pi * 0.004, 1e-4);
            expect_solid(elements_of("c-shape", with(with(c_shape, "Axis", axis), "Divisions",
                                                     around + "9, 2")),
                         0.4 * (slit_disc(0.1) - slit_disc(0.08)), 1e-4);
          }
    }

    TEST(Parts, AxisAndSlitPointWhereTheyAreTold)
    {
      const Part part =
        part_on_all_sites(elements_of("c-shape", with(c_shape, "Axis", "0, 1, 0")), {});
      EXPECT_THAT(
        find_enclosing_parts(
          {}, {part},
          {{0.09, 0.19, 0}, {0.09, 0.21, 0}, {-0.09, 0, 0.019}, {-0.09, 0, 0.021}, {0, 0, 0}}),
        testing::ElementsAre(0U, std::nullopt, std::nullopt, 0U, std::nullopt));
    }

    TEST(Parts, BarriersHaveThePapersUnknowns)
    {
      const Lattice wall{{1, 50, 10}, {{{0.2, 0, 0}, {0, 0.2, 0}, {0, 0, 0.2}}}, {0.95, 0.1, 0.1}};
      EXPECT_EQ(9 *
                  count_open_elements(wall, elements_of("box", with(box, "Divisions", "1, 2, 2"))),
                36000U);
      EXPECT_EQ(4 * count_open_elements(
                      columns, elements_of("cylinder", with(cylinder, "Divisions", "12, 7"), 1)),
                126000U);
      EXPECT_EQ(4 * count_open_elements(
                      columns, elements_of("c-shape", with(c_shape, "Divisions", "11, 9, 7"), 1)),
                231000U);
    }

    TEST(Parts, RoundEndsJoinIfTheyHaveTheSameOutline)
    {
      Lattice lattice  = columns;
      lattice.cells    = {1, 1, 2};
      const auto stack = [&](const Settings &upper, const unsigned int degree) {
        std::vector parts = {
          part_on_all_sites(elements_of("cylinder", with(cylinder, "Divisions", "12, 1"), degree),
                            lattice, "low"),
          part_on_all_sites(elements_of("cylinder", upper, degree), lattice, "high")};
        parts[0].sites = {0};
        parts[1].sites = {1};
        return on_ground(lattice, parts, ExposedEnds::closed);
      };
      for (const unsigned int degree : {0, 2})
        for (const std::string divisions : {"7, 2", "17, 1", "40, 1"})
          EXPECT_NEAR(measure(stack(with(cylinder, "Divisions", divisions), degree)).area,
                      2 * pi * 0.1 * 0.8 + pi * 0.01, 3e-4);
      for (const std::string radius : {"0.01", "0.07", "0.098"})
        EXPECT_THAT(refusal_of([&]() { stack(with(cylinder, "Radius", radius), 2); }),
                    HasSubstr("'low' on site 0, 0, 0 is only partly covered by part 'high' at ("));
    }

    TEST(Parts, CylindersMayTouchAlongALine)
    {
      const Lattice lattice{{2, 2, 1}, {{{0.2, 0, 0}, {0.1, std::sqrt(0.03), 0}, {}}}, {0, 0, 0.2}};
      const Part    part = part_on_all_sites(elements_of("cylinder", cylinder), lattice);
      EXPECT_NEAR(measure(on_ground(lattice, {part}, ExposedEnds::closed)).area, 4 * pi * 0.09,
                  1e-6);
    }

    TEST(Parts, AutomaticDivisionsFollowTheWavelength)
    {
      for (const auto &[type, settings] : std::map<std::string, Settings>{
             {"sphere", sphere}, {"box", box}, {"cylinder", cylinder}, {"c-shape", c_shape}})
        for (const unsigned int degree : {0, 2, 4})
          {
            const std::vector<Element> elements = elements_of(type, settings, degree, 3430);
            EXPECT_GT(elements.size(), elements_of(type, settings, degree).size()) << type;
            for (const Element &element : elements)
              ASSERT_LT(std::sqrt(element.area()) / (degree + 1), 0.1 / 9) << type;
          }
    }

    TEST(Parts, RefuseImpossibleValues)
    {
      const auto refusal = [](const std::string &type, const Settings &settings) {
        return refusal_of([&]() { elements_of(type, settings); });
      };
      EXPECT_THAT(refusal("sphere", with(sphere, "Divisions", "5000")), HasSubstr("1000000"));
      EXPECT_THAT(refusal("sphere", with(sphere, "Radius", "1000")), HasSubstr("metres"));
      EXPECT_THAT(refusal("box", with(box, "Size", "1, 0, 1")), HasSubstr("lengths from"));
      EXPECT_THAT(refusal("box", with(box, "Size", "1, 1e-6, 1")), HasSubstr("Thicken"));
      EXPECT_THAT(refusal("cylinder", with(cylinder, "Divisions", "2, 1")),
                  HasSubstr("at least 4"));
      EXPECT_THAT(refusal("c-shape", with(c_shape, "Inner radius", "0.1")),
                  HasSubstr("outer radius"));
      EXPECT_THAT(refusal("c-shape", with(c_shape, "Slit width", "0.2")), HasSubstr("twice"));
      EXPECT_THAT(refusal("c-shape", with(c_shape, "Axis", "1, 0, 1")), HasSubstr("perpendicular"));
    }
  } // namespace
} // namespace bragg::tests
