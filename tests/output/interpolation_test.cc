#include "program_fixture.h"

#include <bragg/run/sweep/store.h>

#include <support/sphere_series.h>

#include <csignal>
#include <set>
#include <thread>

namespace bragg::tests
{
  namespace
  {
    namespace fs = std::filesystem;
    using namespace internal;
    using testing::AllOf;
    using testing::Contains;
    using testing::HasSubstr;
    using testing::IsEmpty;
    using testing::Not;

    using Frequencies = std::set<double>;

    /** The frequencies at which a flag of statistics.csv has the value. */
    Frequencies
    where(const std::string &flag, const double value = 1, const fs::path &directory = "output")
    {
      Frequencies result;
      for (const Row &row : rows_of(directory / "statistics.csv"))
        if (row[flag] == value)
          result.insert(row["frequency_hz"]);
      return result;
    }

    /** Against the directory `reference`, at each of its frequencies and at the worst set. */
    std::map<double, double>
    errors_in_decibels(const std::string &table = "receivers.csv")
    {
      const std::string column = table == "receivers.csv" ? "p" : "f";
      using Set                = std::pair<double, std::string>;
      std::map<Set, std::vector<Complex>> found;
      for (const Row &row : rows_of("output/" + table))
        found[{row["frequency_hz"], row.fields.at("set")}].push_back(row.complex(column));

      // The squares of the difference, the total field and the scattered one.
      std::map<Set, std::array<double, 3>> sums;
      for (const Row &row : rows_of("reference/" + table))
        if (row["blocked"] == 0)
          {
            const Set     set(row["frequency_hz"], row.fields.at("set"));
            const Complex exact = row.complex(column);
            sums[set][0] += std::norm(found.at(set).at(std::stoul(row.fields.at("index"))) - exact);
            sums[set][1] += std::norm(exact);
            sums[set][2] += std::norm(column == "p" ? exact - row.complex("p_inc") : exact);
          }
      std::map<double, double> errors;
      for (const auto &[set, sum] : sums)
        {
          const double error = 20 * std::log10(1 + std::sqrt(sum[0] / std::min(sum[1], sum[2])));
          errors[set.first]  = std::isnan(error) ? HUGE_VAL : std::max(errors[set.first], error);
        }
      EXPECT_THAT(errors, Not(IsEmpty()));
      return errors;
    }

    class Interpolation : public Program
    {
    protected:
      const Arguments row_of_spheres = {"Frequencies=300:5:700", "Lattice/Cells=1,3,1",
                                        "Output/Surface fields=none"};
      const Arguments solving_all    = {"Interpolate frequencies=false"};

      /** On a mesh that stays, a solve may be off by ten times the tolerance of 1e-4. */
      static void
      expect_as_solved(const std::string &table = "receivers.csv")
      {
        for (const auto &[frequency, error] : errors_in_decibels(table))
          EXPECT_LT(error, 20 * std::log10(1 + 1e-3)) << frequency << " Hz in " << table;
      }

      /** A Helmholtz resonator, heard only from afar. Its peak is 0.1 Hz wide. */
      static Arguments
      pot()
      {
        fs::copy_file(source_directory() / "tests/cases/pot.prm", "case.prm",
                      fs::copy_options::overwrite_existing);
        fs::copy_file(source_directory() / "tests/cases/pot.msh", "pot.msh");
        return {"Receivers probes/Points=-3, 0.4, -2", "Output/Surface fields=none"};
      }
    };

    TEST_F(Interpolation, IsMarkedAndAgreesWithSolving)
    {
      EXPECT_THAT(solve(row_of_spheres), HasSubstr("Interpolated the other"));
      solve(row_of_spheres + solving_all, "reference");
      EXPECT_THAT(where("interpolated", 1, "reference"), IsEmpty());
      EXPECT_GT(where("interpolated").size(), 60);
      EXPECT_EQ(where("interpolated"), where("iterations", 0));
      EXPECT_EQ(where("interpolated", 0).size(), sweep::Store("output").records().size());
      EXPECT_EQ(where("converged").size(), 81);
      expect_as_solved();
      expect_as_solved("far_field.csv");
      const std::map<double, double> errors = errors_in_decibels();
      for (const double frequency : where("interpolated", 0))
        EXPECT_EQ(errors.at(frequency), 0);
    }

    TEST_F(Interpolation, HasAnHonestErrorAgainstTheSeries)
    {
      solve({"Frequencies=100:25:2000", "Discretization/Degree=auto", "Part ball/Divisions=auto",
             "Receivers=probes", "Receivers probes/Points=1.3, 0.5, 0.2",
             "Output/Surface fields=none"});
      EXPECT_GT(where("interpolated").size(), 40);
      const std::vector<Row> statistics = rows_of("output/statistics.csv");
      const std::vector<Row> receivers  = rows_of("output/receivers.csv");
      for (std::size_t i = 0; i < statistics.size(); ++i)
        if (statistics[i]["interpolated"] == 1)
          {
            const Row    &row = receivers.at(i);
            const Complex exact =
              2. * sphere_scattered_pressure(2 * pi * row["frequency_hz"] / 343, 0.1,
                                             {row["x"], row["y"], row["z"]});
            const double error = std::abs((row.complex("p") - row.complex("p_inc")) / exact - 1.);
            EXPECT_LE(20 * std::log10(1 + error), statistics[i]["error_db"]) << row["frequency_hz"];
            EXPECT_LE(statistics[i]["error_db"], 0.1);
          }
    }

    TEST_F(Interpolation, FindsASharpResonanceBetweenItsFirstSamples)
    {
      const Arguments settings = pot() + Arguments{"Discretization/Degree=2"};
      solve(settings + Arguments{"Frequencies=40:0.05:200"});
      EXPECT_LT(where("interpolated", 0).size(), 60);

      // The scattered field is divided by the square of the frequency, with which it grows anyway.
      std::map<double, double> strengths;
      for (const Row &row : rows_of("output/receivers.csv"))
        strengths[std::abs(row.complex("p") - row.complex("p_inc")) /
                  std::pow(row["frequency_hz"], 2)] = row["frequency_hz"];
      const auto [highest, peak] = *strengths.rbegin();
      EXPECT_GT(highest, 100 * std::next(strengths.begin(), 1600)->first);

      std::string checked = "Frequencies=43.3, 171.7";
      for (const double offset : {-5., -1., -0.3, -0.1, -0.05, 0., 0.05, 0.1, 0.3, 1., 5.})
        checked += ", " + std::to_string(peak + offset);
      solve(settings + Arguments{checked}, "reference");
      expect_as_solved();
    }

    TEST_F(Interpolation, MissesNoSpikeInATable)
    {
      write("gain.csv", "frequency,level\n300,0\n430,0\n435,10\n440,0\n700,0\n");
      write("lining.csv", "frequency,admittance re,admittance im\n"
                          "300,0.1,0\n580,0.1,0\n585,0.5,0\n590,0.1,0\n700,0.1,0\n");
      const Arguments settings = {"Frequencies=300:5:700",         "Output/Surface fields=none",
                                  "Source wave/Spectrum=gain.csv", "Surfaces=lining",
                                  "Surface lining/Type=table",     "Surface lining/File=lining.csv",
                                  "Part ball/Surface=lining"};
      solve(settings);
      solve(settings + solving_all, "reference");
      EXPECT_THAT(where("interpolated"), Not(IsEmpty()));
      expect_as_solved();
    }

    TEST_F(Interpolation, LeavesOutWhatNeedsASolution)
    {
      solve({"Frequencies=300:5:495", "Output/Surface fields=335, 340"});
      EXPECT_THAT(where("interpolated"), AllOf(Contains(345), Not(Contains(335))));
      EXPECT_TRUE(fs::exists("output/fields/surface_340Hz.vtu"));

      solve({"Frequencies=300:5:495"});
      for (const Row &row : rows_of("output/statistics.csv"))
        {
          const std::string ending = '_' + row.fields.at("frequency_hz") + "Hz.vtu";
          EXPECT_TRUE(fs::exists("output/fields/receivers-cut" + ending));
          EXPECT_EQ(fs::exists("output/fields/surface" + ending), row["interpolated"] == 0);
          EXPECT_EQ(contents("output/surface.pvd").find(ending) == std::string::npos,
                    row["interpolated"] == 1);
        }

      for (const char *setting : {"Output/Surface fields=all", "Output/Particle velocity=true",
                                  "Source wave/Coherent=false"})
        {
          EXPECT_THAT(solve({"Frequencies=300:5:395", setting}),
                      HasSubstr("No frequency is interpolated, because"));
          EXPECT_THAT(where("interpolated"), IsEmpty()) << setting;
        }
    }

    TEST_F(Interpolation, RestsOnNoSolveThatFailed)
    {
      const Outcome outcome =
        run(case_with(row_of_spheres + Arguments{"Frequencies=300:5:400", "Solver/Max steps=1",
                                                 "Solver/Preconditioner=none"}));
      EXPECT_EQ(outcome.status, 3) << outcome.err;
      EXPECT_EQ(where("interpolated", 0).size(), 21);
    }

    TEST_F(Interpolation, ResumesToTheSameResults)
    {
      solve(row_of_spheres, "reference");
      Process process(Arguments{program()} + case_with(row_of_spheres));
      while (process.is_running() &&
             !(fs::exists("output/store") && sweep::Store("output").records().size() >= 4))
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
      process.signal(SIGINT);
      ASSERT_EQ(process.wait().status, 128 + SIGINT);
      EXPECT_EQ(rows_of("output/receivers.csv").size(), 91 * where("converged").size());

      solve(row_of_spheres);
      EXPECT_GE(where("reused").size(), 4);
      EXPECT_TRUE(contents("output/receivers.csv") == contents("reference/receivers.csv"));
      solve(row_of_spheres);
      EXPECT_THAT(where("reused", 0), IsEmpty());
      EXPECT_TRUE(contents("output/receivers.csv") == contents("reference/receivers.csv"));
    }

    TEST_F(Interpolation, BuildsOnTheStoreOfACoarserSweep)
    {
      const Arguments wide = row_of_spheres + Arguments{"Frequencies=300:10:1500"};
      solve(wide + solving_all + Arguments{"Frequencies=300:30:1500"});
      solve(wide);
      // Only the first round does not ask what there is.
      EXPECT_LE(where("interpolated", 0).size(), 41 + 7);
      EXPECT_THAT(where("interpolated"), Not(Contains(330)));
    }

    TEST_F(Interpolation, WorksOnAnyNumberOfRanks)
    {
      const Arguments settings = row_of_spheres + Arguments{"Frequencies=300:10:1200"};
      solve(settings + solving_all, "reference");
      const Outcome outcome =
        Process(launcher(3) + Arguments{program()} + case_with(settings)).wait();
      ASSERT_EQ(outcome.status, 0) << outcome.err;
      EXPECT_GT(where("interpolated").size(), 45);
      expect_as_solved();
    }
  } // namespace
} // namespace bragg::tests
