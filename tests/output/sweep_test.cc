#include "program_fixture.h"

#include <bragg/input/parameter_file.h>
#include <bragg/run/output/directory.h>
#include <bragg/run/sweep/store.h>
#include <support/operators.h>

#include <support/meshes.h>

#include <chrono>
#include <csignal>
#include <thread>

namespace bragg::tests
{
  namespace
  {
    namespace fs = std::filesystem;
    using namespace internal;
    using testing::AllOf;
    using testing::ContainsRegex;
    using testing::Each;
    using testing::ElementsAre;
    using testing::HasSubstr;
    using testing::Not;

    class Sweep : public Program
    {
    protected:
      /** Long enough to be caught in the middle. */
      const Arguments long_sweep = {"Frequencies=300:5:495", "Interpolate frequencies=false"};

      static Arguments
      on_two_threads(const Arguments &settings)
      {
        Arguments arguments = case_with(settings);
        *std::next(std::find(arguments.begin(), arguments.end(), "--threads")) = "2";
        return arguments;
      }
    };

    std::vector<double>
    reused(const fs::path &directory = "output")
    {
      std::vector<double> flags;
      for (const Row &row : rows_of(directory / "statistics.csv"))
        flags.push_back(row["reused"]);
      return flags;
    }

    std::size_t
    count_stored()
    {
      return sweep::Store("output").records().size();
    }

    /** Hashes of all files but those that hold timings or the directory's name. */
    std::map<std::string, std::size_t>
    results_in(const fs::path &directory)
    {
      std::map<std::string, std::size_t> hashes;
      for (const fs::directory_entry &entry : fs::recursive_directory_iterator(directory))
        {
          const fs::path name      = entry.path().lexically_relative(directory);
          const fs::path ending    = name.extension();
          const bool     is_result = ending == ".vtu" || ending == ".pvd" || ending == ".svg" ||
                                 (ending == ".csv" && name != "statistics.csv");
          hashes[name] = is_result ? std::hash<std::string>()(contents(entry.path())) : 0;
        }
      return hashes;
    }

    TEST_F(Sweep, KilledAtSeveralPointsItResumesToTheSameResults)
    {
      solve(long_sweep, "reference");
      for (const auto &[n_stored, signal] : {std::pair(0U, SIGKILL), std::pair(3U, SIGKILL),
                                             std::pair(8U, SIGINT), std::pair(14U, SIGTERM)})
        {
          Process process(Arguments{program()} + case_with(long_sweep));
          while (process.is_running() &&
                 !(fs::exists("output/store") && count_stored() >= n_stored))
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
          process.signal(signal);
          const Outcome outcome = process.wait();
          ASSERT_EQ(outcome.status, 128 + signal) << outcome.err;
          if (signal != SIGKILL)
            {
              EXPECT_THAT(outcome.err, HasSubstr("Interrupted"));
              EXPECT_EQ(rows_of("output/receivers.csv").size(), 91 * reused().size());
            }
        }

      std::vector<double> expected(count_stored(), 1);
      expected.resize(40);
      solve(long_sweep);
      EXPECT_EQ(reused(), expected);
      EXPECT_EQ(results_in("output"), results_in("reference"));
    }

    TEST_F(Sweep, AFailureToWriteLosesNothing)
    {
      const Arguments settings = {"Frequencies=300:20:500", "Output/Surface fields=none"};
      solve(settings, "reference");
      // 100 blocks hold about five frequencies of receivers.csv.
      const Outcome outcome =
        Process(Arguments{"sh", "-c", "ulimit -f 100; exec \"$@\"", "sh", program()} +
                case_with(settings))
          .wait();
      EXPECT_EQ(outcome.status, 1);
      EXPECT_THAT(outcome.err,
                  AllOf(HasSubstr("receivers.csv"), HasSubstr("run the same command again")));
      const std::size_t n_written = reused().size();
      EXPECT_GT(n_written, 0);
      EXPECT_EQ(rows_of("output/receivers.csv").size(), 91 * n_written);

      solve(settings);
      EXPECT_EQ(reused().at(n_written), 1);
      EXPECT_EQ(results_in("output"), results_in("reference"));
    }

    TEST_F(Sweep, MoreFrequenciesAndOtherOutputReuseTheStore)
    {
      solve({"Output/Surface fields=none"});
      write("case.prm", "# A comment changes nothing.\n" + contents("case.prm"));
      const Arguments changes = {"Frequencies=400:50:550",        "Receivers cut/Counts=5,4",
                                 "Output/Particle velocity=true", "Solver/Max steps=500",
                                 "Source wave/Direction=2,0,0",   "Resume computation=true"};
      solve(changes);
      EXPECT_THAT(reused(), ElementsAre(1, 0, 1, 0));
      solve(changes, "reference");
      EXPECT_EQ(results_in("output"), results_in("reference"));

      solve({"Resume computation=false"});
      EXPECT_THAT(reused(), Each(0));
    }

    TEST_F(Sweep, ADifferentModelIsRefusedOnRequestAndElseMovedAside)
    {
      solve();
      const auto original = results_in("output");
      for (const auto &[setting, aspect] : std::vector<std::pair<std::string, std::string>>{
             {"Part ball/Radius=0.100001", "geometry"},
             {"Lattice/Origin=0,0,0.01", "geometry"},
             {"Discretization/Degree=1", "degree"},
             {"Discretization/Coupling=i/k", "coupling"},
             {"Medium/Speed of sound=340", "medium"},
             {"Part ball/Surface=soft", "surfaces"},
             {"Source wave/Amplitude=0, 2", "sources"},
             {"Solver/Tolerance=1e-6", "solver"}})
        {
          // No frequency is in common, and still the results must not be mixed.
          const Outcome outcome =
            run(case_with({setting, "Frequencies=450", "Resume computation=true"}));
          EXPECT_EQ(outcome.status, 1) << setting;
          EXPECT_THAT(outcome.err, ContainsRegex("different model.*" + aspect));
        }
      EXPECT_EQ(results_in("output"), original);

      EXPECT_THAT(solve({"Ground/Type=reflecting", "Ground/Point=0,0,-1"}),
                  ContainsRegex("ground.*previous-1"));
      EXPECT_THAT(reused(), Each(0));
      solve({}, "output/previous-1");
      EXPECT_THAT(reused("output/previous-1"), Each(1));
      EXPECT_EQ(results_in("output/previous-1"), original);
    }

    TEST_F(Sweep, UsersFilesAreNeverOverwritten)
    {
      write("output/receivers.csv", "my microphones");
      const Outcome outcome = run(case_with({}));
      EXPECT_EQ(outcome.status, 1);
      EXPECT_THAT(outcome.err, HasSubstr("output/receivers.csv"));
      EXPECT_EQ(contents("output/receivers.csv"), "my microphones");
      fs::remove("output/receivers.csv");

      const Arguments mine = {"output/notes.txt", "output/fields/surface_1Hz.vtu",
                              "output/store/notes.txt", "output/previous-1"};
      for (const std::string &name : mine)
        write(name, "mine");
      solve();
      write("output/view.py", "edited");
      solve();
      solve({"Part ball/Radius=0.09"});
      EXPECT_EQ(contents("output/previous-2/view.py"), "edited");
      EXPECT_TRUE(fs::exists("output/previous-3/receivers.csv"));
      for (const std::string &name : mine)
        EXPECT_EQ(contents(name), "mine");
    }

    TEST_F(Sweep, TwoRunsCannotShareADirectory)
    {
      const output::DirectoryLock other_run("output");
      const Outcome               outcome = run(case_with({}));
      EXPECT_EQ(outcome.status, 1);
      EXPECT_THAT(outcome.err, HasSubstr("Another run"));
      EXPECT_FALSE(fs::exists("output/log.txt"));
    }

    TEST_F(Sweep, DamagedSolutionsAreSolvedAgain)
    {
      const Arguments settings = {"Frequencies=100:100:500"};
      solve(settings);
      const auto original = results_in("output");
      for (const auto &[name, position] : {std::pair("output/store/100Hz.solution", 30),
                                           std::pair("output/store/200Hz.solution", 999)})
        {
          std::string bytes = contents(name);
          bytes[position] ^= 1;
          write(name, bytes);
        }
      fs::resize_file("output/store/300Hz.solution", 1000);
      fs::resize_file("output/store/400Hz.solution", 0);
      solve(settings);
      EXPECT_THAT(reused(), ElementsAre(0, 0, 0, 0, 1));
      EXPECT_EQ(results_in("output"), original);
    }

    TEST_F(Sweep, AnyOneFileMayBeEmptyOrMissing)
    {
      for (const Arguments &settings : {Arguments{"Resume computation=true"},
                                        Arguments{"Resume computation=true", "Frequencies=500"}})
        {
          fs::remove_all("reference");
          solve(settings, "reference");
          for (const fs::directory_entry &entry : fs::recursive_directory_iterator("reference"))
            for (const bool is_missing : {false, true})
              if (entry.is_regular_file())
                {
                  fs::remove_all("output");
                  solve(settings);
                  const fs::path path = "output" / entry.path().lexically_relative("reference");
                  is_missing ? static_cast<void>(fs::remove(path)) : fs::resize_file(path, 0);
                  solve(settings);
                  const std::vector<double> flags = reused();
                  EXPECT_EQ(std::count(flags.begin(), flags.end(), 0),
                            path.extension() == ".solution" ? 1 : 0)
                    << path;
                  EXPECT_EQ(contents("output/receivers.csv"), contents("reference/receivers.csv"))
                    << path;
                }
        }
    }

    TEST_F(Sweep, TheStoreKeepsToItsLimit)
    {
      // A solution has 216 unknowns of 16 bytes.
      const Arguments settings = {"Frequencies=100:100:400", "Output/Store limit=0.008 MB"};
      EXPECT_THAT(solve(settings), HasSubstr("no room for 2 of 4"));
      solve(settings);
      EXPECT_THAT(reused(), ElementsAre(1, 1, 0, 0));
    }

    /** Built by hand, so that it stays what it was whatever becomes of parts and defaults. */
    std::shared_ptr<ModelData>
    model_of_format_one()
    {
      Structure structure;
      structure.ground = Ground{{0, 0, -1}, {0, 0, 1}, 0.5};
      structure.pieces = {
        piece_on_all_sites(box_elements({0.1, 0.2, 0.3}, {1, 1, 1}), structure.lattice)};

      const auto model      = std::make_shared<ModelData>();
      model->file           = std::make_shared<ParameterFile>(std::vector<Statement>(), "");
      model->ground         = structure.ground;
      model->degree         = 1;
      model->discretization = discretize(structure, 1);
      model->surfaces       = {{"lining", [](double) { return SurfaceCondition{0.25, 0., {}}; }}};
      model->coupling.rule  = Coupling::Rule::i_over_k;
      model->sources        = {
               {"wave", [](const GreensFunction &green) { return wave_along_x(green.modulus()); }, {}}};
      return model;
    }

    TEST(Store, OfFormatOneStillOpens)
    {
      const auto         model = model_of_format_one();
      const sweep::Store store(source_directory() / "tests/output/format-1");
      const Problem      problem = model->problem(200);
      const Solution     fresh = solve(problem, wave_along_x(problem.wavenumber()), model->solver);
      const std::optional<SolvedField> stored = store.load(model, 200, Fingerprinter(*model));
      ASSERT_TRUE(stored);
      EXPECT_TRUE(stored->statistics.converged);
      ASSERT_EQ(stored->main.unknowns.n_rows(), 24);
      for (std::size_t i = 0; i < fresh.unknowns.size(); ++i)
        EXPECT_LT(std::abs(stored->main.unknowns(i, 0) - fresh.unknowns[i]), 1e-3);
    }

    TEST_F(Sweep, AStoreOfALaterFormatIsMovedAside)
    {
      solve();
      std::string bytes = contents("output/store/400Hz.solution");
      bytes[8]          = sweep::Store::version + 1;
      write("output/store/400Hz.solution", bytes);
      EXPECT_THAT(solve(), HasSubstr("a format that this version"));
      EXPECT_EQ(contents("output/previous-1/store/400Hz.solution"), bytes);
    }

    TEST_F(Sweep, TwoRanksWriteTheSameFilesAsOne)
    {
      const Arguments settings = {"Frequencies=300:20:500", "Output/Particle velocity=true"};
      solve(settings, "reference");
      const Outcome outcome =
        Process(launcher(2) + Arguments{program()} + case_with(settings)).wait();
      ASSERT_EQ(outcome.status, 0) << outcome.err;
      EXPECT_THAT(outcome.out, HasSubstr("2 ranks"));
      EXPECT_EQ(contents("output/log.txt"), outcome.out);
      EXPECT_EQ(results_in("output"), results_in("reference"));
    }

    TEST_F(Sweep, ThreadsSideBySideWriteTheSameFilesAsOne)
    {
      for (const char *setting : {"Interpolate frequencies=false", "Interpolate frequencies=true"})
        {
          const Arguments settings = {"Frequencies=300:20:700", "Lattice/Cells=2,2,1", setting};
          fs::remove_all("output");
          fs::remove_all("reference");
          EXPECT_THAT(solve(settings, "reference"), Not(HasSubstr("Each thread")));
          const Outcome outcome = run(on_two_threads(settings));
          ASSERT_EQ(outcome.status, 0) << outcome.err;
          EXPECT_THAT(outcome.out, HasSubstr("Each thread"));
          EXPECT_EQ(results_in("output"), results_in("reference"));
        }
    }

    TEST_F(Sweep, AnErrorOnOneThreadEndsAll)
    {
      const Outcome outcome =
        Process(Arguments{"sh", "-c", "ulimit -f 100; exec \"$@\"", "sh", program()} +
                on_two_threads(long_sweep + Arguments{"Output/Surface fields=none"}))
          .wait();
      EXPECT_EQ(outcome.status, 1);
      EXPECT_THAT(outcome.out, HasSubstr("Each thread"));
      EXPECT_THAT(outcome.err, HasSubstr("receivers.csv"));
      EXPECT_EQ(rows_of("output/receivers.csv").size(), 91 * reused().size());
      EXPECT_LT(count_stored(), 40);
    }

    TEST_F(Sweep, AnErrorOnOneRankEndsAllWithItsMessage)
    {
      // The second rank works elsewhere, like a node without the shared file system.
      fs::create_directory("elsewhere");
      const Arguments command =
        launcher(2) +
        Arguments{"sh", "-c", R"([ "$OMPI_COMM_WORLD_RANK" = 0 ] || cd elsewhere; exec "$0" "$@")",
                  program()} +
        case_with(long_sweep);

      const Outcome while_reading = Process(command).wait();
      EXPECT_EQ(while_reading.status, 1);
      EXPECT_THAT(while_reading.err, ContainsRegex("case.prm.*On rank 1"));
      EXPECT_FALSE(fs::exists("output"));

      fs::copy_file("case.prm", "elsewhere/case.prm");
      const Outcome while_solving = Process(command).wait();
      EXPECT_EQ(while_solving.status, 1);
      EXPECT_THAT(while_solving.err, ContainsRegex("Cannot write.*On rank 1"));
      EXPECT_THAT(contents("output/log.txt"),
                  AllOf(HasSubstr("On rank 1"), Not(HasSubstr("Solved"))));
    }
  } // namespace
} // namespace bragg::tests
