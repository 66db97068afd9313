#include "program_fixture.h"

#include <bragg/model/band_sampler.h>

#include <cmath>

namespace bragg::tests
{
  namespace
  {
    namespace fs = std::filesystem;
    using testing::AllOf;
    using testing::ContainsRegex;
    using testing::HasSubstr;

    class Outdoors : public Program
    {
    protected:
      const Arguments grass = {"Surfaces=turf",
                               "Surface turf/Type=porous layer",
                               "Surface turf/Flow resistivity=D",
                               "Surface turf/Thickness=infinite",
                               "Ground/Type=impedance",
                               "Ground/Surface=turf",
                               "Ground/Point=0, 0, -0.12"};
      const Arguments line  = {"Receivers=probes", "Source wave/Type=line",
                               "Source wave/Start=-0.6, -1, 0", "Source wave/End=-0.6, 1, 0"};

      static std::vector<double>
      column(const std::string &table, const std::string &name)
      {
        std::vector<double> values;
        for (const Row &row : rows_of(table))
          if (row.fields.count("blocked") == 0 || row["blocked"] == 0)
            values.push_back(row[name]);
        EXPECT_FALSE(values.empty());
        return values;
      }

      static auto
      near(const std::vector<double> &expected, const double tolerance)
      {
        return testing::Pointwise(testing::DoubleNear(tolerance), expected);
      }
    };

    TEST_F(Outdoors, IndependentSourcesAddInEnergyFromEitherEnd)
    {
      const Arguments     common = grass + Arguments{"Frequencies=500"};
      std::vector<double> energies(2);
      for (const char *y : {"-0.75", "-0.25", "0.25", "0.75"})
        {
          solve(common + Arguments{"Receivers=probes", "Source wave/Type=monopole",
                                   "Source wave/Amplitude=1",
                                   std::string("Source wave/Position=-0.6, ") + y + ", 0"});
          for (std::size_t i = 0; i < energies.size(); ++i)
            energies[i] += std::pow(10., column("output/receivers.csv", "spl_db")[i] / 10);
        }
      const std::vector<double> levels = {10 * std::log10(energies[0]),
                                          10 * std::log10(energies[1])};

      EXPECT_THAT(solve(common + line + Arguments{"Source wave/Count=4"}),
                  HasSubstr("receivers are fewer"));
      EXPECT_THAT(column("output/receivers.csv", "spl_db"), near(levels, 0.05));
      EXPECT_TRUE(std::isnan(column("output/receivers.csv", "p_re")[0]));
      solve(common + line + Arguments{"Source wave/Count=4", "Output/Surface fields=all"});
      EXPECT_THAT(column("output/receivers.csv", "spl_db"), near(levels, 0.002));
    }

    TEST_F(Outdoors, AnAutomaticCountMeetsTheAccuracy)
    {
      const Arguments common = line + Arguments{"Frequencies=2000", "Discretization/Degree=auto",
                                                "Source wave/Start=-0.4, -3, 0"};
      solve(common + Arguments{"Source wave/Count=1000", "Discretization/Accuracy=0.02"},
            "reference");
      for (const char *fields : {"none", "all"})
        {
          solve(common + Arguments{std::string("Output/Surface fields=") + fields});
          EXPECT_THAT(column("output/receivers.csv", "spl_db"),
                      near(column("reference/receivers.csv", "spl_db"), 0.1));
        }
    }

    TEST_F(Outdoors, ASourcesSpectrumScalesItsAmplitude)
    {
      write("gain.csv", "frequency,level\n100,0\n1600,-24\n");
      solve({"Frequencies=400", "Receivers=probes", "Source wave/Spectrum=gain.csv"});
      EXPECT_NEAR(column("output/receivers.csv", "spl_inc_db")[0],
                  20 * std::log10(2 / std::sqrt(2.) / 20e-6) - 12, 1e-9);
    }

    TEST_F(Outdoors, BandsMeetTheSeriesAndResumeOnTwoRanks)
    {
      const std::string stem    = source_directory() / "tests/cases/road";
      const Outcome     outcome = run({stem + ".prm", "--output", "output"});
      ASSERT_EQ(outcome.status, 0) << outcome.err;
      EXPECT_THAT(outcome.out,
                  AllOf(HasSubstr("s left"),
                        ContainsRegex("probes: 1\\.[67][0-9]* \\+/- 0\\.[0-9]+ dB\\(A\\)\n$")));
      EXPECT_THAT(column("output/bands.csv", "insertion_loss_db"),
                  near(column(stem + ".csv", "insertion_loss_db"), 0.1));
      const Row rating = rows_of("output/rating.csv").at(0);
      EXPECT_NEAR(rating["insertion_loss_dba"],
                  rows_of(stem + ".rating.csv").at(0)["insertion_loss_dba"], rating["error_db"]);
      EXPECT_LE(rating["error_db"], 0.1);
      for (const char *name :
           {"bands.svg", "fields/receivers-probes_630Hz.vtu", "fields/rating-probes.vtu"})
        EXPECT_TRUE(fs::exists(fs::path("output") / name)) << name;

      const std::vector<double> first = column("output/bands.csv", "insertion_loss_db");
      for (const char *name :
           {"output/store/446.683592151Hz.solution", "output/store/501.187233627Hz.solution"})
        ASSERT_TRUE(fs::remove(name));
      const Outcome again = Process(launcher(2) + Arguments{program(), stem + ".prm"}).wait();
      ASSERT_EQ(again.status, 0) << again.err;
      EXPECT_THAT(again.out, HasSubstr("Solved 2 frequencies and reused"));
      EXPECT_THAT(column("output/bands.csv", "insertion_loss_db"), near(first, 1e-3));
    }

    TEST(BandSampler, FindsTheMeanOfASharpResonance)
    {
      using internal::BandSampler;
      constexpr double width = 2e-4;
      for (const double centre : {-0.083, 0.0117, 0.1})
        {
          const auto peak = [&](const BandSampler::Place place) {
            return 1 / (std::pow(std::log(BandSampler::frequency(place) / 1000) - centre, 2) +
                        width * width);
          };
          BandSampler sampler({0}, false);
          for (bool goes_on = true; goes_on;)
            {
              std::vector<bool> marks;
              for (const double error : sampler.errors(0, peak))
                marks.push_back(error > 2e-3 * sampler.mean(0, peak));
              goes_on = sampler.refine(0, marks);
            }
          const double edge = std::log(10.) / 20;
          EXPECT_NEAR(sampler.mean(0, peak) * 2 * edge * width /
                        (std::atan((edge - centre) / width) + std::atan((edge + centre) / width)),
                      1, 0.01);
          EXPECT_LT(sampler.places().size(), 150);
        }
    }

    TEST_F(Outdoors, AFlatPanelScattersNothingAndARowOfBlocksDoes)
    {
      const Arguments panel = {"Discretization/Degree=auto",
                               "Frequencies=1500",
                               "Receivers=far",
                               "Receivers far/Directions=hemisphere",
                               "Receivers far/Count=100",
                               "Part ball/Type=box",
                               "Part ball/Size=0.1, 0.2, 0.05",
                               "Part ball/Divisions=auto",
                               "Lattice/Cells=3, 1, 1",
                               "Source wave/Type=plane waves",
                               "Source wave/Axis=0, 0, -1",
                               "Source wave/Count=4",
                               "Diffuser/Normal=0, 0, 1"};
      solve(panel + Arguments{"Lattice/Spacing=0.1, 1, 1"});
      ASSERT_EQ(rows_of("output/diffusion.csv").size(), 5);
      EXPECT_THAT(column("output/diffusion.csv", "scattering"), near(std::vector(5, 0.), 1e-3));
      EXPECT_THAT(column("output/diffusion.csv", "normalised_diffusion"),
                  near(std::vector(5, 0.), 0.01));

      solve(panel + Arguments{"Lattice/Spacing=0.25, 1, 1", "Source wave/Count=1"});
      double sum     = 0;
      double squares = 0;
      for (const double level : column("output/far_field.csv", "spl_at_1m_db"))
        {
          sum += std::pow(10., level / 10);
          squares += std::pow(10., level / 5);
        }
      EXPECT_NEAR(column("output/diffusion.csv", "diffusion")[0],
                  (sum * sum - squares) / (99 * squares), 1e-9);
      EXPECT_GT(column("output/diffusion.csv", "scattering")[0], 0.1);
      EXPECT_THAT(contents("output/diffusion.svg"), HasSubstr("1500 Hz"));
    }

    TEST_F(Outdoors, BadInputIsRefusedWithItsCause)
    {
      write("levels.csv", "band,level\n400,-3\n630,0\n");
      write("both.prm", contents("case.prm") + "set Bands = 500\n");
      EXPECT_THAT(run({"both.prm"}).err, HasSubstr("Bands or Frequencies, not both"));
      for (const auto &[settings, cause] : std::vector<std::pair<Arguments, std::string>>{
             {{"Bands=400:700"}, "700 Hz is not the centre of a third octave. The nearest is 630"},
             {{"Bands=400:630", "Spectrum=levels.csv"}, "no level for the band of 500 Hz"},
             {{"Bands=80:200", "Spectrum=road"}, "no level for the band of 80 Hz"},
             {{"Bands=500", "Spectrum=raod"}, "'road'"},
             {{"Spectrum=road"}, "It weights Bands"},
             {{"Surfaces=turf", "Surface turf/Type=admittance", "Surface turf/Admittance=-0.1",
               "Ground/Type=impedance", "Ground/Surface=turf"},
              "give off energy"},
             {grass + Arguments{"Ground/Surface=truf"}, "'turf'"},
             {grass + Arguments{"Solver/Method=fmpbem"},
              "cannot be used with Ground/Type = impedance"},
             {line + Arguments{"Source wave/End=0.6, 1, 0", "Source wave/Count=2"},
              "inside a body"},
             {line + Arguments{"Output/Particle velocity=true"}, "no common velocity"},
             {{"Diffuser/Normal=1, 0, 0"}, "does not meet the front"},
             {{"Discretization/Accuracy=0"}, "decibels"}})
        {
          const Outcome outcome = run(case_with(settings));
          EXPECT_EQ(outcome.status, 1) << cause;
          EXPECT_THAT(outcome.err, HasSubstr(cause));
          EXPECT_FALSE(fs::exists("output"));
        }
    }
  } // namespace
} // namespace bragg::tests
