#include "program_fixture.h"

namespace bragg::tests
{
  namespace
  {
    class ReleasedStore : public Program, public testing::WithParamInterface<const char *>
    {
    protected:
      void
      check_resuming(const std::function<Outcome(const Arguments &)> &start) const;
    };

    INSTANTIATE_TEST_SUITE_P(Models,
                             ReleasedStore,
                             testing::Values("defaults",
                                             "lined-cylinders",
                                             "c-shape",
                                             "vacancy",
                                             "stacked-boxes",
                                             "mesh-file"));

    TEST_P(ReleasedStore, ResumesToTheReleasedPressures)
    {
      check_resuming(run);
    }

    TEST_P(ReleasedStore, ResumesOnRanksThatShareAFrequency)
    {
      check_resuming([](const Arguments &arguments) {
        return Process(launcher(2) + Arguments{program()} + arguments +
                       Arguments{"--set", "Solver/Ranks per frequency=2"})
          .wait();
      });
    }

    void
    ReleasedStore::check_resuming(const std::function<Outcome(const Arguments &)> &start) const
    {
      const std::filesystem::path released =
        source_directory() / "tests/released/stores" / GetParam();
      std::filesystem::copy(released, "output", std::filesystem::copy_options::recursive);
      const Outcome outcome = start({released.string() + ".prm", "--output", "output", "--threads",
                                     "1", "--set", "Resume computation=true"});
      ASSERT_EQ(outcome.status, 0) << outcome.err;

      const std::vector<Row> expected   = rows_of(released / "receivers.csv");
      const std::vector<Row> found      = rows_of("output/receivers.csv");
      const std::vector<Row> statistics = rows_of("output/statistics.csv");
      ASSERT_FALSE(expected.empty());
      ASSERT_EQ(found.size(), expected.size());
      ASSERT_EQ(3 * statistics.size(), expected.size());
      for (const Row &row : statistics)
        EXPECT_EQ(row["reused"], 1) << outcome.out;
      for (std::size_t i = 0; i < expected.size(); ++i)
        {
          const std::complex<double> scattered =
            expected[i].complex("p") - expected[i].complex("p_inc");
          EXPECT_LT(std::abs(found[i].complex("p") - expected[i].complex("p")),
                    1e-3 * std::abs(scattered));
        }
    }
  } // namespace
} // namespace bragg::tests
