#include "program_fixture.h"

#include <bragg/run/sweep/store.h>

#include <support/larger_error.h>

#include <csignal>
#include <thread>

namespace bragg::tests
{
  namespace
  {
    namespace fs = std::filesystem;
    using testing::AllOf;
    using testing::ContainsRegex;
    using testing::Each;
    using testing::ElementsAre;
    using testing::HasSubstr;
    using testing::Not;

    /** Four rows, so five ranks are more than can have one. The hidden probe stays in a sphere. */
    const Arguments crystal = {"Lattice/Cells=2,4,1", "Part ball/Vacancies=*,1,0",
                               "Solver/Method=fmpbem", "Solver/Tolerance=1e-5"};

    /** It needs about 380 MB on one rank. */
    const Arguments long_crystal = {"Lattice/Cells=5,500,1", "Frequencies=500",
                                    "Part ball/Divisions=3", "Output/Surface fields=none"};

    class SharedFrequency : public Program
    {
    protected:
      /** Each rank runs @p prelude in a shell first, with its number in $rank. */
      static Arguments
      on_ranks(const int n_ranks, const Arguments &settings, const std::string &prelude = "")
      {
        return launcher(n_ranks) +
               Arguments{"sh", "-c",
                         "rank=$OMPI_COMM_WORLD_RANK\n" + prelude + "\nexec \"$0\" \"$@\"",
                         program()} +
               case_with(settings);
      }

      static std::string
      solve_on(const int n_ranks, const Arguments &settings)
      {
        const Outcome outcome = Process(on_ranks(n_ranks, settings)).wait();
        EXPECT_EQ(outcome.status, 0) << outcome.err;
        return outcome.out;
      }
    };

    std::vector<double>
    statistics(const std::string &column)
    {
      std::vector<double> values;
      for (const Row &row : rows_of("output/statistics.csv"))
        values.push_back(row[column]);
      return values;
    }

    /** The largest difference from the directory "reference". The pressures are about 2 Pa. */
    double
    deviation()
    {
      double largest = 0;
      for (const auto &[table, name] : {std::pair("receivers.csv", "p"), {"far_field.csv", "f"}})
        {
          const std::vector<Row> found    = rows_of(fs::path("output") / table);
          const std::vector<Row> expected = rows_of(fs::path("reference") / table);
          EXPECT_EQ(found.size(), expected.size());
          EXPECT_FALSE(expected.empty());
          for (std::size_t i = 0; i < expected.size(); ++i)
            if (!std::isnan(expected[i].complex(name).real()))
              largest = larger_error(
                largest, std::abs(found.at(i).complex(name) - expected[i].complex(name)));
        }
      return largest;
    }

    TEST_F(SharedFrequency, AnyNumberOfRanksAgreesWithOne)
    {
      solve(crystal, "reference");
      const std::vector<std::pair<int, std::vector<double>>> teams = {
        {1, {1, 1}}, {2, {1, 1}}, {3, {1, 2}}, {5, {2, 3}}};
      for (const auto &[n_ranks, sizes] : teams)
        {
          fs::remove_all("output");
          solve_on(n_ranks, crystal);
          EXPECT_LT(deviation(), 1e-5) << n_ranks;
          EXPECT_THAT(statistics("ranks"), Each(testing::AnyOfArray(sizes)));
          EXPECT_THAT(statistics("peak_mb"), Each(testing::Gt(10)));
          EXPECT_THAT(contents("output/surface.pvd"),
                      HasSubstr(n_ranks > 2 ? "500Hz.pvtu" : "500Hz.vtu"));
        }
    }

    TEST_F(SharedFrequency, ASweepResumesOnOtherRanks)
    {
      const Arguments adaptive =
        crystal + Arguments{"Discretization/Degree=auto", "Solver/Tolerance=auto",
                            "Part ball/Divisions=auto", "Solver/Ranks per frequency=5"};
      const Arguments longer = adaptive + Arguments{"Frequencies=400,500,600"};
      EXPECT_THAT(solve(longer, "reference"),
                  ContainsRegex("Warning: .*Ranks per frequency = 5, but the run has 1 rank"));

      solve(adaptive + Arguments{"Frequencies=400"});
      solve_on(5, adaptive);
      EXPECT_THAT(statistics("reused"), ElementsAre(1, 0));
      EXPECT_THAT(statistics("ranks"), Each(5));
      EXPECT_TRUE(fs::exists("output/fields/surface_500Hz.4.vtu"));

      EXPECT_THAT(solve_on(3, longer + Arguments{"Solver/Ranks per frequency=2"}),
                  HasSubstr("leaves 1 of the 3 ranks idle"));
      EXPECT_THAT(statistics("reused"), ElementsAre(1, 1, 0));
      EXPECT_FALSE(fs::exists("output/fields/surface_500Hz.4.vtu"));
      EXPECT_LT(deviation(), 1e-3);

      solve(longer);
      EXPECT_THAT(statistics("reused"), Each(1));
      EXPECT_LT(deviation(), 1e-3);

      // The last rank alone reads the damaged byte.
      std::string record = contents("output/store/500Hz.solution");
      record[record.size() - 9] ^= 1;
      write("output/store/500Hz.solution", record);
      solve_on(2, longer);
      EXPECT_THAT(statistics("reused"), ElementsAre(1, 0, 1));
    }

    TEST_F(SharedFrequency, FourRanksSolveWhatOneRefuses)
    {
      solve(long_crystal, "reference");
      const Arguments tight   = long_crystal + Arguments{"Solver/Memory limit=120 MB"};
      const Outcome   refusal = run(case_with(tight) + Arguments{"--validate"});
      EXPECT_EQ(refusal.status, 1);
      EXPECT_THAT(refusal.err,
                  ContainsRegex("It needs [2-4] MPI ranks with 120 MB each.*mpirun -np"));
      EXPECT_THAT(
        run(case_with(tight + Arguments{"Solver/Ranks per frequency=4"}) + Arguments{"--validate"})
          .out,
        HasSubstr("shared by 4 ranks"));

      // The limit is for the solve. A process has its libraries too.
      solve_on(4, crystal + Arguments{"Frequencies=500"});
      const double idle_mb = statistics("peak_mb").at(0);
      solve_on(4, tight);
      EXPECT_THAT(statistics("ranks"), ElementsAre(4));
      EXPECT_LT(deviation(), 1e-3);
#ifdef __SANITIZE_ADDRESS__
      GTEST_SKIP() << "The sanitizer's own memory is not limited.";
#endif
      EXPECT_LT(statistics("peak_mb").at(0) - idle_mb, 120);
    }

    TEST_F(SharedFrequency, GroupsAreAsSmallAsMemoryAllows)
    {
      const auto validate = [](const Arguments &settings) {
        return Process(on_ranks(4, long_crystal + Arguments{"Frequencies=470:10:500"} + settings) +
                       Arguments{"--validate"})
          .wait()
          .out;
      };
      EXPECT_THAT(validate({}), AllOf(HasSubstr("is valid"), Not(HasSubstr("shared by"))));
      EXPECT_THAT(validate({"Solver/Memory limit=120 MB"}), HasSubstr("shared by 4 ranks"));
      // A single body cannot be shared, and a single column had better not.
      const Arguments column = {"Lattice/Cells=1,1,8", "Lattice/Spacing=1,1,0.2001",
                                "Frequencies=500"};
      EXPECT_THAT(validate(column), AllOf(HasSubstr("column"), Not(HasSubstr("shared by"))));
      EXPECT_THAT(validate({"Lattice/Cells=1,1,1", "Frequencies=500"}),
                  AllOf(HasSubstr("is valid"), Not(HasSubstr("shared by"))));
    }

    TEST_F(SharedFrequency, AKilledRankEndsTheJobAndLosesOnlyWhatIsUnderWay)
    {
      const Arguments sweep =
        crystal + Arguments{"Frequencies=300:4:600", "Interpolate frequencies=false",
                            "Solver/Ranks per frequency=2", "Output/Surface fields=none"};
      const auto n_stored = []() { return internal::sweep::Store("output").records().size(); };
      solve(sweep, "reference");
      for (const std::string victim : {"3", "0"})
        {
          const std::size_t wanted = n_stored() + 3;
          Process           process(on_ranks(4, sweep, "echo $$ > pid$rank"));
          while (process.is_running() && n_stored() < wanted)
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
          kill(std::stoi(contents("pid" + victim)), SIGKILL);
          const Outcome outcome = process.wait();
          EXPECT_EQ(outcome.status, 128 + SIGKILL) << outcome.err;
          EXPECT_THAT(outcome.err, HasSubstr("a rank was killed"));
          EXPECT_GE(n_stored(), wanted);
        }
      const std::size_t n_kept = n_stored();
      solve_on(3, sweep + Arguments{"Solver/Ranks per frequency=3"});
      const std::vector<double> reused = statistics("reused");
      EXPECT_EQ(std::count(reused.begin(), reused.end(), 1), n_kept);
      EXPECT_LT(deviation(), 1e-5);
    }

    TEST_F(SharedFrequency, AnErrorOfOneMemberEndsAll)
    {
      fs::create_directory("elsewhere");
      fs::copy_file("case.prm", "elsewhere/case.prm");
      const Outcome outcome = Process(on_ranks(3, crystal + Arguments{"Frequencies=500"},
                                               "[ $rank != 2 ] || cd elsewhere"))
                                .wait();
      EXPECT_EQ(outcome.status, 1);
      EXPECT_THAT(outcome.err, HasSubstr("Error: Cannot write"));
      EXPECT_THAT(contents("output/log.txt"), Not(HasSubstr("Solved")));
    }
  } // namespace
} // namespace bragg::tests
