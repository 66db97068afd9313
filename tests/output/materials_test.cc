#include "program_fixture.h"

namespace bragg::tests
{
  namespace
  {
    using testing::HasSubstr;

    class Materials : public Program
    {
    protected:
      const Arguments wool = {"Discretization/Degree=auto",
                              "Part ball/Divisions=auto",
                              "Materials=wool",
                              "Material wool/Type=porous",
                              "Material wool/Flow resistivity=5000",
                              "Part ball/Material=wool",
                              "Receivers=probes",
                              "Receivers probes/Points=1.3, 0.5, 0.2; 0.01, 0.02, 0.03; 0.1, 0, 0"};
    };

    TEST_F(Materials, ResumeUnlessTheyChange)
    {
      solve(wool);
      const std::string receivers  = contents("output/receivers.csv");
      const std::string absorption = contents("output/absorption.csv");
      solve(wool);
      EXPECT_EQ(rows_of("output/statistics.csv").at(0)["reused"], 1);
      EXPECT_EQ(contents("output/receivers.csv"), receivers);
      EXPECT_EQ(contents("output/absorption.csv"), absorption);

      for (const Arguments &change :
           std::vector<Arguments>{{"Material wool/Flow resistivity=6000"},
                                  {"Surfaces=foil", "Surface foil/Type=sheet",
                                   "Surface foil/Mass=0.1", "Part ball/Surface=foil"},
                                  {"Part ball/Material="},
                                  {"Part ball/Material=", "Medium/Boundary layers=true"}})
        {
          solve(wool + change);
          EXPECT_EQ(rows_of("output/statistics.csv").at(0)["reused"], 0) << change.back();
        }
    }

    TEST_F(Materials, GiveReceiversInsideTheirPressureAndVelocity)
    {
      solve(wool +
            Arguments{"Frequencies=500", "Output/Particle velocity=true",
                      "Receivers probes/Points=-0.1001, 0, 0.002; -0.0998, 0, 0.002; 0.1, 0, 0"});
      const std::vector<Row> rows = rows_of("output/receivers.csv");
      for (const char *continuous : {"p", "vx"})
        EXPECT_LT(std::abs(rows.at(1).complex(continuous) / rows[0].complex(continuous) - 1.), 0.02)
          << continuous;
      EXPECT_EQ(rows.at(2)["blocked"], 1);
      EXPECT_EQ(rows_of("output/absorption.csv").at(0).fields.at("part"), "ball");
      EXPECT_GT(rows_of("output/absorption.csv").at(0)["absorbed_power_w"], 0);
    }

    TEST_F(Materials, AreRatedInBandsFromTheSourcesIfAReceiverIsInside)
    {
      const Arguments road =
        wool + Arguments{"Frequencies=", "Bands=500", "Source wave/Type=line",
                         "Source wave/Start=-0.6, -1, 0", "Source wave/End=-0.6, 1, 0"};
      solve(road + Arguments{"Receivers probes/Points=-0.102, 0, 0"}, "outside");
      solve(road + Arguments{"Receivers probes/Points=-0.098, 0, 0"}, "inside");
      EXPECT_NEAR(rows_of("inside/bands.csv").at(0)["insertion_loss_db"],
                  rows_of("outside/bands.csv").at(0)["insertion_loss_db"], 0.3);
    }

    TEST_F(Materials, AMeshMayHoldASolidAndASheetThatStandsOnIt)
    {
      const std::string pyramid =
        "v 0 0 0\nv 0.2 0 0\nv 0 0.2 0\nv 0 0 0.2\nv -0.1 -0.1 0\nv -0.1 -0.1 0.2\n"
        "g body\nf 1 2 3\nf 1 2 4\nf 1 3 4\nf 2 3 4\n";
      write("finned.obj", pyramid + "g fin\nf 1 4 6 5\n");
      const Arguments mesh = {"Discretization/Degree=auto", "Frequencies=500", "Receivers=probes",
                              "Part ball/Type=mesh", "Part ball/File=finned.obj"};
      EXPECT_THAT(run(case_with(mesh)).err, HasSubstr("Type = sheet"));
      solve(mesh + Arguments{"Part ball/Groups=body"}, "solid");

      const Arguments sheet =
        mesh + Arguments{"Surfaces=foil", "Surface foil/Type=sheet", "Part ball/Surface=fin: foil"};
      solve(sheet, "rigid");
      solve(sheet + Arguments{"Surface foil/Impedance=0"}, "absent");
      const auto scattered = [](const std::string &directory) {
        const Row row = rows_of(directory + "/receivers.csv").at(0);
        return row.complex("p") - row.complex("p_inc");
      };
      EXPECT_LT(std::abs(scattered("absent") / scattered("solid") - 1.), 0.02);
      EXPECT_GT(std::abs(scattered("rigid") / scattered("solid") - 1.), 0.2);
      EXPECT_EQ(rows_of("rigid/absorption.csv").size(), 1U);
    }
  } // namespace
} // namespace bragg::tests
