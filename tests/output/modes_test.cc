#include "lattice_fixture.h"

#include <bragg/band_structure.h>
#include <bragg/model/band_structure.h>

namespace bragg::tests
{
  namespace
  {
    using namespace internal;
    using testing::HasSubstr;

    class Modes : public LatticeProgram
    {
    protected:
      /** Plates that fill the cell but for a layer of air, whose modes are known. */
      const Arguments layers = {
        "Parts=plate", "Part plate/Type=box", "Part plate/Size=0.3, 0.3, 0.25",
        "Lattice/Cells=infinite, infinite, infinite", "Lattice/Spacing=0.3, 0.3, 0.4"};
      static constexpr double air = 0.15;

      static std::vector<Row>
      modes_at(const int point)
      {
        std::vector<Row> rows = rows_of("output/modes.csv");
        rows.erase(std::remove_if(rows.begin(), rows.end(),
                                  [&](const Row &row) { return row["point"] != point; }),
                   rows.end());
        return rows;
      }
    };

    TEST_F(Modes, MeetTheirReferenceAndAreWritten)
    {
      const std::string stem = source_directory() / "tests/cases/bands";
      const Outcome     outcome =
        run({stem + ".prm", "--output", "output", "--set", "Band structure/Fields=0, 0; 0, 1"});
      ASSERT_EQ(outcome.status, 0) << outcome.err;
      const std::vector<Row> found    = rows_of("output/modes.csv");
      const std::vector<Row> expected = rows_of(stem + ".csv");
      ASSERT_EQ(found.size(), expected.size());
      for (std::size_t i = 0; i < found.size(); ++i)
        {
          EXPECT_EQ(found[i]["point"], expected[i]["point"]);
          EXPECT_NEAR(found[i]["frequency_hz"], expected[i]["frequency_hz"],
                      found[i]["error_hz"] + 0.01);
        }
      EXPECT_THAT(contents("output/modes.svg"), HasSubstr("Frequency (Hz)"));
      EXPECT_THAT(contents("output/fields/mode_0_1.vtu"), HasSubstr("p_re"));
      EXPECT_EQ(band_structure(Model(stem + ".prm")).at(1).size(), 3);
    }

    // The plates resonate inside from 686 Hz on, and half of the modes are plane waves, at the very
    // poles of the lattice sum.
    TEST_F(Modes, OfLayersAreAllFoundWithNoFalseOnes)
    {
      solve(layers + Arguments{"Band structure/Path=0, 0, 0; 0.5, 0.5, 0.3",
                               "Band structure/Steps=2", "Band structure/Highest frequency=1500"});
      for (int point = 0; point < 3; ++point)
        {
          std::vector<double> expected;
          for (int i = 0; i < 5 * 5 * 2; ++i)
            if (const double frequency =
                  343 * std::hypot((i % 5 - 2 + 0.25 * point) / 0.3,
                                   (i / 5 % 5 - 2 + 0.25 * point) / 0.3, i < 25 ? 0 : 0.5 / air);
                frequency < 1500)
              expected.push_back(frequency);
          std::sort(expected.begin(), expected.end());
          const std::vector<Row> found = modes_at(point);
          ASSERT_EQ(found.size(), expected.size()) << point;
          for (std::size_t m = 0; m < found.size(); ++m)
            EXPECT_NEAR(found[m]["frequency_hz"], expected[m], 6e-4 * expected[m]);
        }
    }

    TEST_F(Modes, DecayWithLosses)
    {
      const Arguments narrow =
        layers + Arguments{"Part plate/Size=0.1, 0.1, 0.25", "Lattice/Spacing=0.1, 0.1, 0.4",
                           "Band structure/Highest frequency=1300"};
      solve(narrow + Arguments{"Band structure/Path=G", "Part plate/Surface=felt", "Surfaces=felt",
                               "Surface felt/Type=admittance", "Surface felt/Admittance=0.1"});
      ASSERT_EQ(modes_at(0).size(), 1);
      EXPECT_NEAR(modes_at(0)[0]["frequency_hz"], 343 / (2 * air), 0.7);
      EXPECT_NEAR(modes_at(0)[0]["decay_per_s"], 343 * 2 * std::atanh(0.1) / air, 4);

      solve(narrow + Arguments{"Band structure/Path=0.1, 0, 0", "Medium/Attenuation=500"});
      ASSERT_EQ(modes_at(0).size(), 2);
      for (const Row &row : modes_at(0))
        EXPECT_NEAR(row["decay_per_s"], 343 * 500 / 8686., 0.5);
    }

    TEST_F(Modes, LeaveAGapAndIncludeWavesAlongThePosts)
    {
      const Arguments rods = {"Parts=rod",
                              "Part rod/Type=cylinder",
                              "Part rod/Radius=0.1",
                              "Part rod/Height=0.1",
                              "Lattice/Cells=infinite, infinite, infinite",
                              "Lattice/Spacing=0.4, 0.4, 0.1",
                              "Band structure/Highest frequency=600"};
      EXPECT_THAT(solve(rods + Arguments{"Band structure/Path=G, X", "Band structure/Steps=2"}),
                  testing::ContainsRegex("Gap along the path: 328\\.[0-9]* to 490\\."));

      BandDiagram diagram(Model("case.prm", rods + Arguments{"Band structure/Path=0, 0, 0.1",
                                                             "Band structure/Fields=0, 0"})
                            .data());
      diagram.solve([](const std::string &) {});
      const Mode &mode = diagram.modes.at(0).at(0);
      EXPECT_NEAR(mode.frequency.real(), 343, 0.01);
      Pressures wave;
      diagram.discretization->for_each_collocation_point(
        [&](const Target &point) { wave.push_back(std::polar(1., 2 * pi * point.position.z)); });
      const Complex factor = mode.pressure.at(0) / wave[0];
      for (Complex &value : wave)
        value *= factor;
      EXPECT_LT(difference(mode.pressure, wave), 1e-3);
    }

    TEST_F(Modes, RefuseWhatCannotBe)
    {
      const Arguments model =
        layers + Arguments{"Band structure/Path=G, X", "Band structure/Highest frequency=500"};
      expect_refusal(model + Arguments{"Frequencies=100"}, "one of the two");
      expect_refusal(model + Arguments{"Lattice/Cells=infinite, infinite, 1"},
                     "infinite, infinite, infinite");
      expect_refusal(model + Arguments{"Band structure/Path=G, K"}, "no point 'K'");
      expect_refusal(model + Arguments{"Band structure/Fields=11, 0"}, "points 0 to 10");
      expect_refusal(
        model + Arguments{"Sources=s", "Source s/Type=plane wave", "Source s/Direction=1, 0, 0"},
        "no effect");
      expect_refusal(model + Arguments{"Ground/Type=reflecting"}, "runs into the ground");
      expect_refusal(model + Arguments{"Solver/Memory limit=100 kB"}, "memory");
    }
  } // namespace
} // namespace bragg::tests
