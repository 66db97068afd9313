#include "lattice_fixture.h"

namespace bragg::tests
{
  namespace
  {
    using namespace internal;
    using testing::HasSubstr;

    class Slab : public LatticeProgram
    {
    protected:
      const Arguments spheres = {"Parts=ball",
                                 "Part ball/Type=sphere",
                                 "Part ball/Radius=0.15",
                                 "Sources=wave",
                                 "Source wave/Type=plane wave",
                                 "Source wave/Direction=0, 0, 1",
                                 "Lattice/Cells=infinite, infinite, 2",
                                 "Lattice/Spacing=0.4, 0.4, 0.4",
                                 "Output/Surface fields=none"};

      static std::vector<Row>
      shares(const Arguments &settings)
      {
        solve(settings);
        return rows_of("output/transmission.csv");
      }
    };

    TEST_F(Slab, MeetsItsReference)
    {
      const std::string stem = source_directory() / "tests/cases/slab";
      ASSERT_EQ(run({stem + ".prm", "--output", "output"}).status, 0);
      const std::vector<Row> expected = rows_of(stem + ".csv");
      for (std::size_t i = 0; i < 3; ++i)
        EXPECT_NEAR(rows_of("output/transmission.csv").at(i)["transmitted"],
                    expected.at(i)["transmitted"], 3e-3);
    }

    TEST_F(Slab, ConservesPowerAmongManyOrders)
    {
      const Arguments skew = {"Frequencies=1100", "Source wave/Direction=0.5, -0.3, -0.6",
                              "Lattice/Vectors=0.4, 0, 0; 0.15, 0.38, 0; 0.2, 0.1, 0.33",
                              "Lattice/Cells=infinite, infinite, 2"};
      Arguments       cell = spheres;
      cell.erase(std::find(cell.begin(), cell.end(), "Lattice/Spacing=0.4, 0.4, 0.4"));
      const Row row = shares(cell + skew).at(0);
      EXPECT_GT(row["reflected"], 0.05);
      EXPECT_NEAR(row["absorbed"], 0, 2e-3);

      const Row over_ground =
        shares(spheres + Arguments{"Frequencies=900", "Source wave/Direction=0.5, -0.3, -0.6",
                                   "Lattice/Origin=0, 0, 0.2", "Ground/Type=reflecting"})
          .at(0);
      EXPECT_NEAR(over_ground["reflected"], 1, 2e-3);
    }

    TEST_F(Slab, ReflectsLongGrazingWavesAsASheetOfMonopolesAndDipoles)
    {
      const double k      = 2 * pi * 2 / 343;
      const double cosine = 0.05 / std::hypot(1, 0.05);
      const double volume = 4 * pi / 3 * std::pow(0.05, 3);
      const double amplitude =
        k * volume / (2 * 0.16 * cosine) * (1.5 * (1 - 2 * cosine * cosine) - 1);
      const Row row = shares(spheres + Arguments{"Frequencies=2", "Part ball/Radius=0.05",
                                                 "Lattice/Cells=infinite, infinite, 1",
                                                 "Source wave/Direction=1, 0, 0.05"})
                        .at(0);
      EXPECT_NEAR(row["reflected"] / (amplitude * amplitude), 1, 0.03);
    }

    TEST_F(Slab, HasALimitAtWoodsAnomaly)
    {
      const std::vector<Row> rows =
        shares(spheres + Arguments{"Lattice/Cells=infinite, infinite, 1",
                                   "Frequencies=857.4999, 857.5, 857.5001"});
      for (std::size_t i = 0; i < 3; ++i)
        {
          EXPECT_NEAR(rows.at(i)["absorbed"], 0, 2e-3);
          EXPECT_NEAR(rows.at(i)["transmitted"], rows[1]["transmitted"], 5e-3);
        }
    }

    TEST_F(Slab, OfTouchingCellsReflectsAsAPlane)
    {
      const Row row =
        shares({"Frequencies=600", "Parts=tile", "Part tile/Type=box",
                "Part tile/Size=0.2, 0.1, 0.2", "Part tile/Surface=foam", "Surfaces=foam",
                "Surface foam/Type=admittance", "Surface foam/Admittance=0.3, -0.2", "Sources=wave",
                "Source wave/Type=plane wave", "Source wave/Direction=0.48, 0.8, 0.36",
                "Lattice/Cells=infinite, 1, infinite", "Lattice/Spacing=0.2, 0, 0.2"})
          .at(0);
      const Complex admittance(0.3, -0.2);
      EXPECT_NEAR(row["reflected"], std::norm((0.8 - admittance) / (0.8 + admittance)), 1e-3);
      EXPECT_NEAR(row["transmitted"], 0, 1e-5);
    }

    TEST_F(Slab, RefusesWhatCannotBe)
    {
      const Arguments slab = spheres + Arguments{"Frequencies=300"};
      expect_refusal(slab + Arguments{"Part ball/Vacancies=0, *, 1"}, "Direction 1 is infinite");
      expect_refusal(slab + Arguments{"Source wave/Direction=1, 1, 0"}, "never arrives");
      expect_refusal(slab + Arguments{"Sources=wave, horn", "Source horn/Type=monopole",
                                      "Source horn/Position=0, 0, -1"},
                     "only plane waves");
      expect_refusal(slab + Arguments{"Sources=wave, other", "Source other/Type=plane wave",
                                      "Source other/Direction=0, 1, 1"},
                     "a run of its own");
      expect_refusal(slab + Arguments{"Ground/Type=reflecting", "Ground/Normal=1, 0, 0"},
                     "runs into the ground");
      expect_refusal(slab + Arguments{"Solver/Method=bem"}, "auto or pbem");
      expect_refusal(slab + Arguments{"Lattice/Turn=10"}, "cannot have infinite");
      expect_refusal(slab + Arguments{"Lattice/Spacing=0.25, 0.4, 0.4"}, "overlaps");
      expect_refusal(slab + Arguments{"Lattice/Spacing=0, 0.4, 0.4"}, "is zero");
      expect_refusal(slab + Arguments{"Lattice/Cells=infinite, infinite, infinite"},
                     "Band structure");
      expect_refusal(slab + Arguments{"Receivers=far", "Receivers far/Type=far field",
                                      "Receivers far/Directions=0, 0, 1"},
                     "no far field");
    }

    class Barrier : public LatticeProgram
    {
    protected:
      static constexpr double radius = 0.1;
      static constexpr double k      = 2 * pi * 700 / 343;

      const std::vector<Vector3> points = {
        {0.5, 0.2, 0.1}, {-0.3, 1.4, -1.3}, {0.02, 0.11, 0.9}, {3, -1, 0.4}};

      /** An endless cylinder along z. */
      const Arguments pipe = {"Frequencies=700",
                              "Parts=pipe",
                              "Part pipe/Type=cylinder",
                              "Part pipe/Radius=0.1",
                              "Part pipe/Height=0.3",
                              "Lattice/Cells=1, 1, infinite",
                              "Lattice/Spacing=0, 0, 0.3",
                              "Sources=s",
                              "Receivers=r",
                              "Receivers r/Type=points",
                              "Receivers r/Points=" + text(points[0]) + ';' + text(points[1]) +
                                ';' + text(points[2]) + ';' + text(points[3])};

      const Arguments posts = {"Frequencies=520",
                               "Parts=post",
                               "Part post/Type=cylinder",
                               "Part post/Radius=0.1",
                               "Part post/Height=0.4",
                               "Lattice/Cells=2, infinite, 2",
                               "Lattice/Spacing=0.4, 0.4, 0.4",
                               "Lattice/Origin=0, 0, 0.2",
                               "Ground/Type=reflecting",
                               "Sources=s",
                               "Receivers=r",
                               "Receivers r/Type=plane",
                               "Receivers r/Corner=1, -0.5, 0.3",
                               "Receivers r/Edges=1, 0, 0.5; 0, 1, 0",
                               "Receivers r/Counts=2, 12"};

      static Complex
      hankel(const int n, const double x)
      {
        return {std::cyl_bessel_j(n, x), std::cyl_neumann(n, x)};
      }

      /** What the cylinder makes of the regular wave of order n, whose wavenumber across it is
       * real. */
      static Complex
      response(const int n, const double across)
      {
        const Complex slope =
          n / (across * radius) * hankel(n, across * radius) - hankel(n + 1, across * radius);
        return -slope.real() / slope;
      }
    };

    TEST_F(Barrier, ScattersAnObliqueWaveAsTheCylindersSeriesDoes)
    {
      Pressures expected;
      for (const Vector3 &point : points)
        {
          Complex sum;
          for (int n = 0; n < 14; ++n)
            sum += (n == 0 ? 1. : 2.) * std::pow(imaginary_unit, n) * response(n, 0.8 * k) *
                   hankel(n, 0.8 * k * std::hypot(point.x, point.y)) *
                   std::cos(n * std::atan2(point.y, point.x));
          expected.push_back(sum * std::polar(1., 0.6 * k * point.z));
        }
      const Arguments wave =
        pipe + Arguments{"Source s/Type=plane wave", "Source s/Direction=0.8, 0, 0.6"};
      EXPECT_LT(difference(pressures(wave), expected), 0.0116);
      EXPECT_LT(difference(pressures(wave + Arguments{"Discretization/Accuracy=0.001"}), expected),
                1.16e-4);
    }

    TEST_F(Barrier, ScattersAMonopoleAsTheCylindersIntegralDoes)
    {
      // Over the wavenumber along the cylinder, for waves that travel and waves that decay.
      constexpr int n_angles = 1500;
      Pressures     expected;
      for (const Vector3 &point : points)
        {
          Complex sum;
          for (int a = 0; a < n_angles; ++a)
            {
              const double angle  = pi / 2 * (a + 0.5) / n_angles;
              const double across = k * std::sin(angle);
              const double decay  = k * std::sinh(angle);
              const double range  = std::hypot(point.x, point.y);
              for (int n = 0; n < 9; ++n)
                {
                  const double x = decay * radius;
                  const double ratio =
                    (n / x * std::cyl_bessel_i(n, x) + std::cyl_bessel_i(n + 1, x)) /
                    (n / x * std::cyl_bessel_k(n, x) - std::cyl_bessel_k(n + 1, x));
                  sum += (n == 0 ? 1. : 2.) * std::cos(n * std::atan2(point.y, -point.x)) *
                         (imaginary_unit * across * response(n, across) * hankel(n, across * 1.5) *
                            hankel(n, across * range) * std::cos(k * std::cos(angle) * point.z) -
                          2 / pi * decay * ratio * std::cyl_bessel_k(n, decay * 1.5) *
                            std::cyl_bessel_k(n, decay * range) *
                            std::cos(k * std::cosh(angle) * point.z));
                }
            }
          expected.push_back(pi / 2 / n_angles * sum);
        }
      EXPECT_LT(difference(pressures(pipe + Arguments{"Source s/Type=monopole",
                                                      "Source s/Position=-1.5, 0, 0"}),
                           expected),
                0.0116);
    }

    TEST_F(Barrier, IsWhatTheMiddleOfALongOneApproaches)
    {
      for (const Arguments &source :
           {Arguments{"Source s/Type=plane wave", "Source s/Direction=1, 0.3, -0.2"},
            Arguments{"Source s/Type=monopole", "Source s/Position=-1, 0.3, 0.2"}})
        {
          const Arguments model = posts + source +
                                  Arguments{"Discretization/Degree=2", "Discretization/Coupling=0",
                                            "Part post/Divisions=4, 1"};
          const Pressures endless  = pressures(model);
          const auto      error_of = [&](const int half) {
            return difference(
                   pressures(model +
                             Arguments{"Lattice/Cells=2, " + std::to_string(2 * half + 1) + ", 2",
                                  "Lattice/Origin=" + text({0, -0.4 * half, 0.2})}),
                   endless);
          };
          const double of_long = error_of(100);
          EXPECT_LT(of_long, error_of(6) / 4);
          EXPECT_LT(of_long, 0.01);
        }
    }

    // Rigid posts guide a wave at this frequency, which the ends of a finite barrier would reflect.
    TEST_F(Barrier, DoesNotDependOnItsStretchWhereItGuidesWaves)
    {
      const Arguments model =
        posts + Arguments{"Frequencies=300", "Source s/Type=monopole",
                          "Source s/Position=-1, 0.3, 0.2", "Discretization/Degree=1",
                          "Part post/Divisions=4, 1"};
      const Pressures on_short = pressures(model);
      const Arguments far      = {"Receivers=r, far", "Receivers far/Type=points",
                                  "Receivers far/Points=1, 9, 1; 1, -14, 1"};
      EXPECT_LT(difference(pressures(model + far), on_short), 2e-3);
    }

    TEST_F(Barrier, OverGrassIsTheSumOfItsCells)
    {
      // Attenuation makes the plain sum converge, over fewer cells than these.
      const Arguments model = posts + Arguments{"Source s/Type=plane wave",
                                                "Source s/Direction=1, 0.3, -0.2",
                                                "Ground/Type=impedance",
                                                "Ground/Surface=grass",
                                                "Surfaces=grass",
                                                "Surface grass/Type=admittance",
                                                "Surface grass/Admittance=0.1, -0.15",
                                                "Medium/Attenuation=3000",
                                                "Discretization/Degree=1",
                                                "Discretization/Coupling=0",
                                                "Part post/Divisions=4, 1",
                                                "Solver/Tolerance=1e-5"};
      const Pressures finite =
        pressures(model + Arguments{"Lattice/Cells=2, 121, 2", "Lattice/Origin=0, -24, 0.2"});
      for (const std::string method : {"pbem", "lowrank"})
        EXPECT_LT(difference(pressures(model + Arguments{"Solver/Method=" + method}), finite), 2e-4)
          << method;
    }

    TEST_F(Barrier, FlagsWoodsAnomaly)
    {
      const Arguments wave =
        posts + Arguments{"Source s/Type=plane wave", "Source s/Direction=1, 0, 0",
                          "Lattice/Cells=1, infinite, 1", "Discretization/Degree=1",
                          "Part post/Divisions=4, 1"};
      const Outcome outcome = run(case_with(wave + Arguments{"Frequencies=857.5"}));
      EXPECT_EQ(outcome.status, 3);
      EXPECT_THAT(outcome.out + outcome.err, HasSubstr("Wood anomaly"));
      solve(wave + Arguments{"Frequencies=857"});
    }

    TEST_F(Barrier, RatesALineAndResumes)
    {
      Arguments road = posts + Arguments{"Bands=125",
                                         "Source s/Type=line",
                                         "Source s/Start=-1, -2, 0.1",
                                         "Source s/End=-1, 2, 0.1",
                                         "Source s/Count=3",
                                         "Lattice/Cells=1, infinite, 1",
                                         "Discretization/Accuracy=0.3"};
      road.erase(road.begin());
      solve(road + Arguments{"Lattice/Cells=1, 101, 1", "Lattice/Origin=0, -20, 0.2"}, "finite");
      solve(road);
      EXPECT_THAT(solve(road), HasSubstr("Solved 0"));
      EXPECT_NEAR(rows_of("output/rating.csv").at(0)["insertion_loss_dba"],
                  rows_of("finite/rating.csv").at(0)["insertion_loss_dba"], 0.03);
      expect_refusal(
        road + Arguments{"Sources=s, w", "Source w/Type=plane wave", "Source w/Direction=1, 0, 0"},
        "a run of their own");
    }
  } // namespace
} // namespace bragg::tests
