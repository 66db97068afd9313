#include "program_fixture.h"

#include <support/sphere_series.h>

#include <random>

namespace bragg::tests
{
  namespace
  {
    using namespace internal;
    using testing::HasSubstr;
    using testing::Not;

    class Adaptive : public Program
    {
    protected:
      const Arguments plain = {
        "Discretization/Degree=auto",
        "Part ball/Divisions=auto",
        "Frequencies=500",
        "Receivers=probes",
        "Output/Surface fields=none",
        "Receivers probes/Points=1.3, 0.5, 0.2; -1.5, 0.1, 0.7; 0.2, -1.2, 0.9"};

      /** As error_db is defined. */
      static double
      error_against(const std::vector<Complex> &exact, const std::string &directory = "output")
      {
        const std::vector<Row> rows      = rows_of(directory + "/receivers.csv");
        double                 error     = 0;
        double                 total     = 0;
        double                 scattered = 0;
        for (std::size_t i = 0; i < exact.size(); ++i)
          {
            error += std::norm(rows.at(i).complex("p") - exact[i]);
            total += std::norm(exact[i]);
            scattered += std::norm(exact[i] - rows[i].complex("p_inc"));
          }
        return 20 * std::log10(1 + std::sqrt(error / std::min(total, scattered)));
      }

      static std::vector<Complex>
      pressures(const std::string &directory)
      {
        std::vector<Complex> result;
        for (const Row &row : rows_of(directory + "/receivers.csv"))
          result.push_back(row.complex("p"));
        return result;
      }

      static double
      figure(const std::string &column, const std::string &directory = "output")
      {
        return rows_of(directory + "/statistics.csv").at(0)[column];
      }

      static std::vector<Complex>
      series(const double frequency)
      {
        const double         k = 2 * pi * frequency / 343;
        std::vector<Complex> exact;
        for (const Row &row : rows_of("output/receivers.csv"))
          exact.push_back(2. * (std::polar(1., k * row["x"]) +
                                sphere_scattered_pressure(k, 0.1, {row["x"], row["y"], row["z"]})));
        return exact;
      }

      /** A prism about the z axis, in triangles. */
      static Arguments
      prism(const int n_sides, const double radius, const double height)
      {
        std::string text;
        for (int i = 0; i < 2 * n_sides; ++i)
          {
            const double angle = pi * (i - i % 2 + 1) / n_sides;
            text += "v " + std::to_string(radius * std::cos(angle)) + ' ' +
                    std::to_string(radius * std::sin(angle)) + ' ' +
                    std::to_string((i % 2 - 0.5) * height) + '\n';
          }
        const auto face = [&](const std::initializer_list<int> corners) {
          text += 'f';
          for (const int corner : corners)
            text += ' ' + std::to_string(corner % (2 * n_sides) + 1);
          text += '\n';
        };
        for (int i = 0; i < 2 * n_sides; i += 2)
          {
            face({i, i + 2, i + 3});
            face({i, i + 3, i + 1});
            if (i > 0 && i < 2 * n_sides - 2)
              {
                face({0, i + 2, i});
                face({1, i + 1, i + 3});
              }
          }
        write("prism.obj", text);
        return {"Part ball/Type=mesh", "Part ball/File=prism.obj"};
      }
    };

    TEST_F(Adaptive, TheEstimateBoundsTheErrorAgainstTheSeries)
    {
      std::mt19937 random(5);
      for (const double accuracy : {1., 0.3, 0.1, 0.03, 0.01})
        {
          const double frequency = std::round(std::uniform_real_distribution(100., 3500.)(random));
          solve(plain + Arguments{"Frequencies=" + std::to_string(frequency),
                                  "Discretization/Accuracy=" + std::to_string(accuracy)});
          EXPECT_LE(figure("error_db"), accuracy);
          EXPECT_LE(error_against(series(frequency)), 2 * figure("error_db")) << frequency;
        }
    }

    // The field is constant round the axis, so no indicator asks for more along the facets.
    TEST_F(Adaptive, ReachesTheAccuracyOnTheFlankOfASharpResonance)
    {
      const Outcome outcome =
        run({source_directory() / "tests/cases/pot.prm", "--set", "Frequencies=88.7", "--set",
             "Receivers probes/Points=1, 0, 0.5"});
      EXPECT_EQ(outcome.status, 0) << outcome.err;
      EXPECT_LE(figure("error_db"), 0.1);
    }

    TEST_F(Adaptive, TheEstimateBoundsTheErrorOnSeededBodiesWithEdges)
    {
      std::mt19937 random(7);
      const auto   length = [&](const double low, const double high) {
        return std::to_string(
            low * std::pow(high / low, std::uniform_real_distribution<double>()(random)));
      };
      for (const Arguments &body : std::vector<Arguments>{
             {"Part ball/Type=box", "Part ball/Size=" + length(0.004, 0.02) + ", 0.3, 0.4"},
             {"Part ball/Type=box", "Part ball/Size=" + length(0.1, 0.4) + ", 0.2, 0.3",
              "Part ball/Surface=top: soft"},
             {"Part ball/Type=cylinder", "Part ball/Radius=0.1",
              "Part ball/Height=" + length(0.02, 0.5)}})
        {
          solve(plain + body + Arguments{"Discretization/Accuracy=0.005"}, "reference");
          for (const double accuracy : {1., 0.1})
            {
              solve(plain + body +
                    Arguments{"Discretization/Accuracy=" + std::to_string(accuracy),
                              "Resume computation=false"});
              EXPECT_LE(figure("error_db"), accuracy);
              EXPECT_LE(error_against(pressures("reference")), 2 * figure("error_db")) << body[1];
            }
        }
    }

    TEST_F(Adaptive, ACubeOfTwelveTrianglesIsTheBox)
    {
      const Arguments common = plain + Arguments{"Frequencies=1000"};
      solve(common + Arguments{"Part ball/Type=box", "Part ball/Size=1, 1, 1"}, "box");
      solve(Arguments(common.begin() + 2, common.end()) + Arguments{"Discretization/Degree=auto"} +
            prism(4, std::sqrt(0.5), 1));
      EXPECT_LT(error_against(pressures("box")), 0.1);
    }

    TEST_F(Adaptive, AFixedDegreeKeepsItsMeshUnlessAccuracyIsSet)
    {
      const Arguments fixed = plain + Arguments{"Discretization/Degree=0", "Part ball/Divisions=2"};
      EXPECT_THAT(solve(fixed), HasSubstr("Estimate = true"));
      EXPECT_TRUE(std::isnan(figure("error_db")));

      solve(fixed + Arguments{"Discretization/Estimate=true"});
      EXPECT_EQ(figure("unknowns"), 24);
      EXPECT_NEAR(figure("error_db") / error_against(series(500)), 1.2, 0.3);

      solve(fixed + Arguments{"Discretization/Accuracy=0.1"});
      EXPECT_GT(figure("unknowns"), 24);
      EXPECT_LT(error_against(series(500)), 0.1);
    }

    TEST_F(Adaptive, ASourceTooCloseForAFixedDegreeIsWarnedOf)
    {
      const Arguments near = {"Source wave/Type=monopole", "Source wave/Position=0.105, 0, 0"};
      EXPECT_THAT(solve(near), HasSubstr("Warning: the source 'wave' is only 0.005 m"));
      EXPECT_THAT(solve(near + Arguments{"Source wave/Position=0.4, 0, 0"}),
                  Not(HasSubstr("Warning")));
      EXPECT_THAT(solve(plain + near), Not(HasSubstr("Warning")));
    }

    TEST_F(Adaptive, WithoutReceiversTheSurfaceCounts)
    {
      solve(Arguments(plain.begin(), plain.end() - 1) + Arguments{"Receivers="});
      EXPECT_GT(figure("error_db"), 0);
      EXPECT_LE(figure("error_db"), 0.1);
    }

    TEST_F(Adaptive, WhatMissesTheAccuracyIsKeptAndFlagged)
    {
      const Outcome outcome = run(
        case_with(plain + Arguments{"Part ball/Type=box", "Part ball/Size=0.3, 0.3, 0.01",
                                    "Discretization/Accuracy=0.0001", "Solver/Memory limit=4 MB"}));
      EXPECT_EQ(outcome.status, 3);
      EXPECT_THAT(outcome.out, HasSubstr("Memory limit"));
      EXPECT_THAT(outcome.err, HasSubstr("missed Discretization/Accuracy"));
      EXPECT_GT(figure("error_db"), 1e-4);
      EXPECT_EQ(figure("converged"), 1);
    }

    TEST_F(Adaptive, TheStoreServesWhileItIsAccurateEnough)
    {
      const Arguments box = plain + Arguments{"Part ball/Type=box", "Part ball/Size=0.2, 0.3, 0.1",
                                              "Output/Surface fields=all"};
      solve(box);
      const std::string surface  = contents("output/fields/surface_500Hz.vtu");
      const double      estimate = figure("error_db");
      solve(box + Arguments{"Frequencies=500, 1500", "Discretization/Accuracy=0.2"});
      EXPECT_EQ(figure("reused"), 1);
      EXPECT_EQ(figure("error_db"), estimate);
      EXPECT_TRUE(contents("output/fields/surface_500Hz.vtu") == surface);
      EXPECT_THAT(contents("output/insertion_loss.svg"), HasSubstr("estimated error"));

      solve(box + Arguments{"Discretization/Accuracy=" + std::to_string(estimate / 2)});
      EXPECT_EQ(figure("reused"), 0);
      EXPECT_LE(figure("error_db"), estimate / 2);
    }
  } // namespace
} // namespace bragg::tests
