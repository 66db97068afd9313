#include "program_fixture.h"

#include <bragg/numerics/blas_kernels.h>
#include <bragg/numerics/thread_guard.h>
#include <bragg/run/output/insertion_loss_plot.h>
#include <bragg/run/output/text.h>

#include <support/sphere_series.h>

#include <set>
#include <sstream>

namespace bragg::tests
{
  namespace
  {
    namespace fs = std::filesystem;
    using namespace internal;
    using testing::AllOf;
    using testing::ContainsRegex;
    using testing::HasSubstr;
    using testing::Not;
    using testing::StartsWith;

    double
    wavenumber(const Row &row)
    {
      return 2 * pi * row["frequency_hz"] / 343;
    }

    Vector3
    position(const Row &row)
    {
      return {row["x"], row["y"], row["z"]};
    }

    /** The total pressure around the sphere of sphere.prm. */
    Complex
    exact_pressure(const double k, const Vector3 &point)
    {
      return 2. * (std::polar(1., k * point.x) + sphere_scattered_pressure(k, 0.1, point));
    }

    TEST_F(Program, BadUsageHasStatusTwo)
    {
      for (const Arguments &arguments : std::vector<Arguments>{{},
                                                               {"case.prm", "other.prm"},
                                                               {"case.prm", "--valid"},
                                                               {"case.prm", "--set", "Frequencies"},
                                                               {"case.prm", "--threads", "0"},
                                                               {"case.prm", "--threads", "two"},
                                                               {"case.prm", "--output"}})
        {
          const Outcome outcome = run(arguments);
          EXPECT_EQ(outcome.status, 2) << testing::PrintToString(arguments);
          EXPECT_THAT(outcome.err, HasSubstr("--help"));
        }
      EXPECT_THAT(run({"--help"}).out, HasSubstr("--validate"));
      EXPECT_THAT(run({"--version"}).out, ContainsRegex("Bragg [0-9.]+, .* build\ndeal.II 9"));
    }

    TEST_F(Program, BadInputAndTooLargeJobsWriteNothing)
    {
      for (const auto &[arguments, cause] : std::vector<std::pair<Arguments, std::string>>{
             {{"missing.prm"}, "missing.prm"},
             {case_with({"Solver/Tolerence=1e-3"}), "Tolerance"},
             {case_with({"Lattice/Cells=40,40,1", "Solver/Method=bem", "Solver/Memory limit=1 GB"}),
              "emory"},
             {case_with({}, "case.prm/output"), "case.prm/output"}})
        {
          const Outcome outcome = run(arguments);
          EXPECT_EQ(outcome.status, 1);
          EXPECT_THAT(outcome.err, AllOf(StartsWith("Error: "), HasSubstr(cause)));
          EXPECT_FALSE(fs::exists("output"));
        }
    }

    TEST_F(Program, SlurmsTasksWithoutMpiGetAdvice)
    {
      const Outcome outcome =
        Process(Arguments{"env", "SLURM_STEP_NUM_TASKS=4", program()} + case_with({})).wait();
      EXPECT_EQ(outcome.status, 1);
      EXPECT_THAT(outcome.err, HasSubstr("srun --mpi=pmix"));
      EXPECT_FALSE(fs::exists("output"));
    }

    TEST_F(Program, TheLogGivesTheThreadsThatOpenBlasLeaves)
    {
      const int limit = blas_thread_limit();
      if (limit > 256)
        GTEST_SKIP() << "This OpenBLAS allows more threads than a test should start.";
      EXPECT_THAT(
        Process({program(), "case.prm", "--validate", "--threads", std::to_string(limit + 1)})
          .wait()
          .out,
        AllOf(HasSubstr("MPI ranks"), HasSubstr("with " + std::to_string(limit) + " threads")));
    }

    TEST(ThreadPolicy, GivesUpAThreadThatWaitsAndTriesItAgain)
    {
      ThreadPolicy policy;
      EXPECT_EQ(policy.update(100, 7, 4), 0);
      EXPECT_EQ(policy.update(101, 7.05, 4), 0);
      EXPECT_EQ(policy.update(101.1, 7.1, 4), 1);
      EXPECT_EQ(policy.update(101.2, 7.1, 4), 1);
      EXPECT_EQ(policy.update(102, 7.1, 4), 0);
      EXPECT_EQ(policy.update(103, 17, 4), 3);
    }

    TEST_F(Program, AnInsertionLossOfNanIsExplained)
    {
      EXPECT_THAT(solve({"Receivers probes/Points=0, 0, 0"}),
                  HasSubstr("insertion loss at probes is nan at 2 frequencies"));
    }

    TEST_F(Program, TheTemplateIsValid)
    {
      write("new.prm", run({"--template"}).out);
      const Outcome outcome = run({"new.prm", "--validate"});
      EXPECT_EQ(outcome.status, 0) << outcome.err;
      EXPECT_FALSE(fs::exists("output"));
    }

    TEST_F(Program, ValidationPredictsThePeakMemory)
    {
#ifdef __SANITIZE_ADDRESS__
      GTEST_SKIP() << "The sanitizer's own memory is not predicted.";
#endif
      const Arguments command =
        Arguments{program()} +
        case_with({"Frequencies=500", "Lattice/Cells=4,4,1", "Solver/Method=bem"});
      const std::string report = Process(command + Arguments{"--validate"}).wait().out;
      EXPECT_THAT(report, AllOf(ContainsRegex("Unknowns: +3456,"), ContainsRegex("Method: +bem"),
                                ContainsRegex("Elements per wavelength: +[789]\\.")));
      ASSERT_THAT(report, ContainsRegex("peak memory: +[0-9]+ MB"));
      const double predicted = 1e6 * std::stod(report.substr(report.find("peak memory:") + 12));

      Process process(command);
      EXPECT_EQ(process.wait().status, 0);
      EXPECT_NEAR(predicted / process.peak_bytes, 1, 0.3);
    }

    TEST_F(Program, ReceiversHoldTheAnalyticPressureVelocityAndIntensity)
    {
      solve({"Output/Particle velocity=true", "Part ball/Divisions=3"});
      const std::vector<Row> rows = rows_of("output/receivers.csv");
      ASSERT_EQ(rows.size(), 2 * (3 + 11 * 8));
      for (const Row &row : rows)
        {
          const Vector3 point = position(row);
          ASSERT_EQ(row["blocked"], norm(point) < 0.1);
          if (row["blocked"] == 1)
            {
              EXPECT_TRUE(std::isnan(row["p_re"]) && std::isnan(row["spl_db"]));
              continue;
            }
          const double  k     = wavenumber(row);
          const Complex exact = exact_pressure(k, point);
          EXPECT_LT(std::abs(row.complex("p") - exact), 4e-3);
          EXPECT_LT(std::abs(row.complex("p_inc") - std::polar(2., k * point.x)), 1e-10);
          EXPECT_NEAR(row["spl_db"], 20 * std::log10(std::abs(exact) / std::sqrt(2.) / 20e-6),
                      0.02);

          constexpr double impedance = 343 * 1.21;
          for (unsigned int d = 0; d < 3; ++d)
            {
              const std::string axis(1, "xyz"[d]);
              Vector3           step;
              step[d] = 1e-5;
              const Complex velocity =
                (exact_pressure(k, point + step) - exact_pressure(k, point - step)) /
                (2e-5 * imaginary_unit * k * impedance);
              EXPECT_LT(std::abs(row.complex('v' + axis) - velocity), 0.02 / impedance);
              EXPECT_NEAR(row["intensity_" + axis], std::real(exact * std::conj(velocity)) / 2,
                          0.03 / impedance);
            }
        }
    }

    TEST_F(Program, TheFarFieldIsTheLimitOfTheSeries)
    {
      solve({"Frequencies=500", "Part ball/Divisions=3"});
      const std::vector<Row> rows = rows_of("output/far_field.csv");
      ASSERT_EQ(rows.size(), 8);
      // At this frequency a rigid sphere scatters most to the back.
      const double strongest = std::abs(rows[4].complex("f"));
      for (const Row &row : rows)
        {
          constexpr double distance = 1e3;
          const double     k        = wavenumber(row);
          const Complex    exact    = sphere_scattered_pressure(k, 0.1, distance * position(row)) *
                                std::polar(distance, -k * distance);
          EXPECT_LT(std::abs(row.complex("f") - 2. * exact), 5e-3 * strongest);
          EXPECT_NEAR(std::remainder(row["azimuth_deg"] - 45 * row["index"], 360), 0, 1e-9);
          EXPECT_NEAR(row["target_strength_db"], 20 * std::log10(std::abs(exact)), 0.1);
          EXPECT_NEAR(row["directivity_db"], 20 * std::log10(2 * std::abs(exact) / strongest), 0.1);
        }
    }

    TEST_F(Program, InsertionLossCountsTheGroundAndLeavesOutBlockedPoints)
    {
      solve({"Frequencies=500", "Ground/Type=reflecting", "Ground/Point=0,-0.2,0",
             "Ground/Normal=0,1,0", "Ground/Reflection coefficient=0.5"});
      double without = 0;
      double with    = 0;
      for (const Row &row : rows_of("output/receivers.csv"))
        {
          ASSERT_EQ(row["blocked"], norm(position(row)) < 0.1 || row["y"] < -0.2);
          if (row.fields.at("set") == "cut" && row["blocked"] == 0)
            {
              // The wave grazes the ground, so its reflection is in phase with it.
              without += 2 * 1.5;
              with += std::abs(row.complex("p"));
            }
        }
      const std::vector<Row> losses = rows_of("output/insertion_loss.csv");
      ASSERT_EQ(losses.size(), 2);
      EXPECT_NEAR(losses[1]["insertion_loss_db"], 20 * std::log10(without / with), 1e-9);
    }

    TEST_F(Program, FrequenciesThatDoNotConvergeAreFlaggedAndSolvedAgain)
    {
      const Arguments settings = {"Lattice/Cells=3,1,1", "Solver/Preconditioner=none",
                                  "Solver/Method=bem", "Frequencies=20,1500"};
      solve(settings, "reference");
      const std::vector<Row> reference = rows_of("reference/statistics.csv");
      ASSERT_NE(reference[0]["iterations"], reference[1]["iterations"]);
      const std::size_t easy = reference[0]["iterations"] < reference[1]["iterations"] ? 0 : 1;

      const Outcome outcome = run(case_with(
        settings + Arguments{"Solver/Max steps=" + reference[easy].fields.at("iterations")}));
      EXPECT_EQ(outcome.status, 3);
      EXPECT_THAT(outcome.err, HasSubstr("1 frequency did not converge"));
      for (const std::string table : {"receivers", "insertion_loss", "far_field", "statistics"})
        for (const Row &row : rows_of("output/" + table + ".csv"))
          EXPECT_EQ(row["converged"], row["frequency_hz"] == reference[easy]["frequency_hz"])
            << table;
      for (const std::string file : {"insertion_loss.svg", "surface.pvd", "receivers-cut.pvd"})
        EXPECT_THAT(contents("output/" + file), HasSubstr("not converged"));

      solve(settings);
      for (const Row &row : rows_of("output/statistics.csv"))
        EXPECT_EQ(row["reused"], row["frequency_hz"] == reference[easy]["frequency_hz"]);
      EXPECT_EQ(contents("output/receivers.csv"), contents("reference/receivers.csv"));
    }

    TEST_F(Program, TheLogIsTheScreenAndDoesNotRepeatItself)
    {
      const std::string screen = solve({"Frequencies=400:1:405"});
      EXPECT_EQ(contents("output/log.txt"), screen);
      std::istringstream    lines(screen);
      std::set<std::string> seen;
      for (std::string line; std::getline(lines, line);)
        EXPECT_TRUE(line.empty() || seen.insert(line).second) << line;
    }

    TEST_F(Program, TheEffectiveParametersRunAgain)
    {
      solve({"Medium/Speed of sound=300"});
      ASSERT_EQ(run({"output/parameters.prm", "--output", "again", "--threads", "1"}).status, 0);
      EXPECT_EQ(contents("again/receivers.csv"), contents("output/receivers.csv"));
    }

    TEST_F(Program, SurfaceFieldsAreWrittenAsAsked)
    {
      solve({"Output/Surface fields=500"});
      EXPECT_THAT(contents("output/surface.pvd"),
                  AllOf(HasSubstr("\"500\""), Not(HasSubstr("\"400\""))));
      solve({"Output/Surface fields=none"});
      EXPECT_FALSE(fs::exists("output/surface.pvd") ||
                   fs::exists("output/fields/surface_500Hz.vtu"));
      EXPECT_THAT(
        run(case_with({"Frequencies=100:1:500", "Lattice/Cells=30,30,1"}) + Arguments{"--validate"})
          .out,
        ContainsRegex("Surface fields: +at [0-9]+ of 401 frequencies.*evenly spread"));
    }

    TEST(Text, StaysTextInEveryFormat)
    {
      using namespace output;
      EXPECT_EQ(csv_text("back yard"), "back yard");
      EXPECT_EQ(csv_text("=1+1"), "'=1+1");
      EXPECT_EQ(csv_text("@a,\"b\""), "\"'@a,\"\"b\"\"\"");
      EXPECT_EQ(python_text("a\"\\\n"), R"("a\x22\x5C\x0A")");
      EXPECT_EQ(file_name_text("../a%"), "..%2Fa%25");
      EXPECT_EQ(shell_text("it's"), R"('it'\''s')");
      EXPECT_THAT(insertion_loss_plot({1}, {true}, {{"<b>&", {0}}}),
                  HasSubstr(">&#x3C;b&#x3E;&#x26;<"));
    }

    TEST(InsertionLossPlot, PlacesValuesOnItsAxesAndLeavesGaps)
    {
      // The frame spans 660 by 340 pixels from the corner 70,20.
      const std::string plot =
        output::insertion_loss_plot({100, 200, 300, 400, 500}, {true, true, true, true, true},
                                    {{"garden", {0, 20, std::nan(""), 10, 5}}});
      // The axis goes on to 25 dB, so that the peak stays clear of the frame.
      EXPECT_THAT(plot, HasSubstr("\"M70,360L235,88M565,224L730,292\""));
      EXPECT_THAT(
        output::insertion_loss_plot({10, 100, 1000}, {true, true, true}, {{"bands", {0, 20, 0}}}),
        HasSubstr("\"M70,360L400,88L730,360\""));
    }

    class AcceptanceCase : public Program, public testing::WithParamInterface<const char *>
    {
    };

    TEST_P(AcceptanceCase, MeetsItsReference)
    {
      const std::string stem = source_directory() / "tests/cases" / GetParam();
      const Outcome     outcome =
        Process({program(), stem + ".prm", "--set", "Output/Surface fields=none"}).wait();
      ASSERT_EQ(outcome.status, 0) << outcome.err;

      const std::string text         = contents(stem + ".csv");
      const std::string rule         = text.substr(0, text.find('\n'));
      const bool        is_scattered = rule.find("field=scattered") != std::string::npos;
      const double      tolerance    = std::stod(rule.substr(rule.find("tolerance=") + 10));

      if (rule.find("table=receivers.csv") != std::string::npos)
        {
          for (const Row &row : rows_of(stem + ".csv"))
            EXPECT_NEAR(
              rows_of("output/receivers.csv").at(static_cast<std::size_t>(row["index"]))["spl_db"],
              row["spl_db"], tolerance);
          return;
        }

      std::map<double, std::map<double, Complex>> found;
      std::map<double, std::map<double, Complex>> expected;
      const auto                                  frequency = [](const Row &row) {
        return std::round(1e3 * row["frequency_hz"]) / 1e3;
      };
      for (const Row &row : rows_of("output/receivers.csv"))
        found[frequency(row)][row["index"]] =
          row.complex("p") - (is_scattered ? row.complex("p_inc") : 0.);
      for (const Row &row : rows_of(stem + ".csv"))
        expected[frequency(row)][row["index"]] = row.complex("p");

      ASSERT_EQ(found.size(), expected.size());
      for (const auto &[hertz, pressures] : expected)
        {
          ASSERT_EQ(found[hertz].size(), pressures.size());
          double error = 0;
          double size  = 0;
          for (const auto &[index, pressure] : pressures)
            {
              error += std::norm(found[hertz].at(index) - pressure);
              size += std::norm(pressure);
            }
          EXPECT_LE(std::sqrt(error / size), tolerance) << "at " << hertz << " Hz";
        }
    }

    INSTANTIATE_TEST_SUITE_P(All,
                             AcceptanceCase,
                             testing::Values("array",
                                             "array-long",
                                             "array-quadratic",
                                             "defects",
                                             "ground",
                                             "irregular",
                                             "wall",
                                             "drum",
                                             "fabric",
                                             "oil",
                                             "pot-lossy",
                                             "screen",
                                             "wool",
                                             "palisade",
                                             "plate",
                                             "pot",
                                             "speaker",
                                             "wall-speaker",
                                             "air",
                                             "grass",
                                             "standing",
                                             "ring"));
  } // namespace
} // namespace bragg::tests
