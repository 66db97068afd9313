#include "lattice_fixture.h"

namespace bragg::tests
{
  namespace
  {
    using namespace internal;

    Vector3
    turned(const Vector3 &point, const double degrees)
    {
      const Complex across = Complex(point.x, point.y) * std::polar(1., degrees * pi / 180);
      return {across.real(), across.imag(), point.z};
    }

    class Turn : public LatticeProgram
    {
    protected:
      const Arguments sound = {
        "Frequencies=500",
        "Sources=machine",
        "Source machine/Type=monopole",
        "Source machine/Position=0.2, 0.05, 0.3",
        "Receivers=probes",
        "Receivers probes/Type=points",
        "Receivers probes/Points=2, 0.5, 0.2; -1.5, 1.1, 0.7; 0.2, -1.9, 0.9; 0.1, 0.3, 0.1"};

      /** So many sectors of a wall between the radii 0.4 and 0.5 m, as one solid in an OBJ file. */
      static std::string
      sectors(const int count, const double degrees)
      {
        const bool  is_closed  = count * degrees == 360;
        const int   n_sections = is_closed ? count : count + 1;
        std::string file;
        for (int s = 0; s < n_sections; ++s)
          for (const Vector3 &corner :
               {Vector3{0.4, 0, 0}, {0.5, 0, 0}, {0.5, 0, 0.3}, {0.4, 0, 0.3}})
            {
              std::string line = "v " + text(turned(corner, s * degrees)) + '\n';
              line.erase(std::remove(line.begin(), line.end(), ','), line.end());
              file += line;
            }
        const auto add_face = [&](const std::array<int, 4> &corners) {
          file += 'f';
          for (const int corner : corners)
            file += ' ' + std::to_string(corner % (4 * n_sections) + 1);
          file += '\n';
        };
        for (int s = 0; s < 4 * count; s += 4)
          for (int c = 0; c < 4; ++c)
            add_face({s + c, s + 4 + c, s + 4 + (c + 1) % 4, s + (c + 1) % 4});
        if (!is_closed)
          {
            add_face({0, 1, 2, 3});
            add_face({4 * count + 3, 4 * count + 2, 4 * count + 1, 4 * count});
          }
        return file;
      }
    };

    TEST_F(Turn, EqualsTheBodiesPlacedOneByOneWithEveryMethod)
    {
      const Vector3   centre{0.1, -0.2, 0};
      const Arguments common =
        sound + Arguments{"Discretization/Degree=1", "Solver/Tolerance=1e-5",
                          "Ground/Type=reflecting", "Ground/Reflection coefficient=0.8, 0.1"};
      const auto post = [](const std::string &name, const Vector3 &axis) {
        const std::string part = "Part " + name;
        return Arguments{part + "/Type=c-shape",
                         part + "/Outer radius=0.06",
                         part + "/Inner radius=0.03",
                         part + "/Slit width=0.03",
                         part + "/Height=0.1",
                         part + "/Divisions=3, 3, 1",
                         part + "/Slit direction=" + text(axis)};
      };

      // Two rows and two levels, with one vacancy.
      Arguments   single;
      std::string names;
      for (int site = 1; site < 16; ++site)
        {
          const std::string name  = 'p' + std::to_string(site);
          const double      angle = -50. * (site % 4);
          const Vector3     place =
            centre + turned({0.7 + 0.3 * (site / 4 % 2), 0.02, site < 8 ? 0.2 : 0.5}, angle);
          single = single + post(name, turned({-1, 0, 0}, angle)) +
                   Arguments{"Part " + name + "/Offset=" + text(place)};
          names += (names.empty() ? "" : ", ") + name;
        }
      const Pressures expected = pressures(common + single + Arguments{"Parts=" + names});

      const Arguments arc = common + post("post", {-1, 0, 0}) +
                            Arguments{"Parts=post",
                                      "Part post/Offset=0, 0.02, 0",
                                      "Part post/Vacancies=0, 0, 0",
                                      "Lattice/Cells=4, 2, 2",
                                      "Lattice/Turn=-50",
                                      "Lattice/Turn centre=0.1, -0.2, 0",
                                      "Lattice/Origin=0.8, -0.2, 0.2",
                                      "Lattice/Spacing=0, 0.3, 0.3"};
      for (const std::string method : {"auto", "bem", "pbem", "lowrank", "fmm"})
        EXPECT_LT(difference(pressures(arc + Arguments{"Solver/Method=" + method}), expected), 2e-4)
          << method;
    }

    // Few receivers get the field site by site, many from the unrolled ring.
    TEST_F(Turn, GivesTheSameFieldToFewReceiversAndMany)
    {
      const Arguments ring = sound + Arguments{"Parts=ball",
                                               "Part ball/Type=sphere",
                                               "Part ball/Radius=0.1",
                                               "Part ball/Offset=0, 0.05, 0",
                                               "Lattice/Cells=24, 1, 1",
                                               "Lattice/Turn=15",
                                               "Lattice/Origin=1.2, 0, 0.2",
                                               "Ground/Type=reflecting",
                                               "Discretization/Degree=2",
                                               "Receivers=map, probes",
                                               "Receivers map/Type=plane",
                                               "Receivers map/Corner=-3, -3, 0.4",
                                               "Receivers map/Edges=6, 0, 0; 0, 6, 0",
                                               "Receivers map/Counts=20, 20"};
      const Pressures few  = pressures(ring);
      EXPECT_LT(difference(pressures(ring + Arguments{"Receivers=map, probes, more",
                                                      "Receivers more/Type=plane",
                                                      "Receivers more/Corner=0, 0, 1",
                                                      "Receivers more/Edges=1, 0, 0; 0, 1, 0",
                                                      "Receivers more/Counts=70, 70"}),
                           few),
                3e-4);
    }

    TEST_F(Turn, CellsThatTouchMakeOneWall)
    {
      write("cell.obj", sectors(1, 45));
      const Arguments wall = sound + Arguments{"Parts=wall", "Part wall/Type=mesh",
                                               "Ground/Type=reflecting", "Discretization/Degree=3"};
      for (const int count : {8, 5})
        {
          write("whole.obj", sectors(count, 45));
          const Arguments cells =
            wall + Arguments{"Part wall/File=cell.obj", "Lattice/Turn=45",
                             "Lattice/Cells=" + std::to_string(count) + ", 1, 1"};
          const Arguments whole = wall + Arguments{"Part wall/File=whole.obj"};
          const Arguments fixed = {"Discretization/Coupling=0, 0.01"};
          EXPECT_LT(difference(pressures(cells + fixed), pressures(whole + fixed)), 1e-3);

          const Arguments adaptive = {"Discretization/Degree=auto"};
          EXPECT_LT(difference(pressures(cells + adaptive), pressures(whole + adaptive)), 0.0116);
        }
    }

    TEST_F(Turn, BlocksPointsInTurnedBodiesAndRefusesWhatCannotBe)
    {
      const Arguments ring = sound + Arguments{"Parts=ball",
                                               "Part ball/Type=sphere",
                                               "Part ball/Radius=0.1",
                                               "Part ball/Offset=0.3, 0, 0",
                                               "Lattice/Cells=4, 1, 1",
                                               "Lattice/Turn=90",
                                               "Lattice/Origin=0.5, 0, 0.2"};
      expect_refusal(ring + Arguments{"Source machine/Position=0, 0.8, 0.2"}, "inside a body");
      expect_refusal(ring + Arguments{"Lattice/Turn=91"}, "more than a full turn");
      expect_refusal(ring + Arguments{"Lattice/Turn=10"}, "overlaps");
      expect_refusal(ring + Arguments{"Lattice/Cells=1, 1, 1"}, "no effect");
      expect_refusal(ring + Arguments{"Lattice/Spacing=0.4, 0, 0"}, "first spacing 0");
      expect_refusal(ring + Arguments{"Lattice/Cells=4, 2, 1", "Lattice/Spacing=0, 0.1, 0"},
                     "on site 0, 1, 0");
      expect_refusal(ring + Arguments{"Lattice/Cells=4, 2, 1", "Lattice/Spacing=0, 1, 0",
                                      "Lattice/Origin=0, 0, 1"},
                     "on the axis");
      expect_refusal(ring + Arguments{"Ground/Type=reflecting", "Ground/Normal=0.1, 0, 1"},
                     "not perpendicular to the ground");
      expect_refusal(ring + Arguments{"Medium/Boundary layers=true"}, "straight and finite");
      expect_refusal(
        ring + Arguments{"Surfaces=foil", "Surface foil/Type=sheet", "Part ball/Surface=foil"},
        "straight and finite");
      expect_refusal(ring + Arguments{"Solver/Method=fmpbem"}, "cannot be used with Lattice/Turn");
    }
  } // namespace
} // namespace bragg::tests
