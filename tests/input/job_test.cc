#include <bragg/input/documentation.h>
#include <bragg/input/machine_limits.h>
#include <bragg/input/text_file.h>
#include <bragg/model/excitations.h>
#include <bragg/run/job.h>

#include <cstdlib>
#include <fstream>

#include "refusal.h"

namespace bragg::tests
{
  namespace
  {
    using namespace internal;
    namespace fs = std::filesystem;
    using ::testing::Contains;
    using ::testing::ElementsAre;
    using ::testing::HasSubstr;
    using ::testing::Not;
    using Overrides = std::vector<std::string>;

    const std::string two_spheres = R"(set Frequencies = 500
      set Parts = ball
      set Sources = car
      set Receivers = ears
      subsection Lattice
        set Cells = 2, 1, 1
        set Spacing = 1, 0, 0
        set Origin = 0, 0, 1
      end
      subsection Part ball
        set Type = sphere
        set Radius = 0.1
        set Divisions = 2
      end
      subsection Source car
        set Type = monopole
        set Position = -1, 0, 1
      end
      subsection Receivers ears
        set Type = points
        set Points = 3, 0, 1; 1, 0, 1.05; 3, 0, -1; -1, 0, 1
      end
      )";

    fs::path
    source_directory()
    {
      const char *directory = std::getenv("BRAGG_SOURCE_DIR");
      return directory != nullptr ? directory : ".";
    }

    class ReadJob : public ::testing::Test
    {
    protected:
      void
      SetUp() override
      {
        std::string name = fs::temp_directory_path() / "bragg é #XXXXXX";
        ASSERT_NE(mkdtemp(name.data()), nullptr);
        directory = name;
      }

      void
      TearDown() override
      {
        fs::remove_all(directory);
      }

      fs::path
      write(const fs::path &name, const std::string &text) const
      {
        fs::create_directories((directory / name).parent_path());
        std::ofstream(directory / name) << text;
        return directory / name;
      }

      Job
      read(const Overrides &overrides = {}, const std::string &appended = "") const
      {
        return read_job(write("case.prm", two_spheres + appended), overrides);
      }

      Job
      read_lined(const std::string &entries, Overrides overrides = {}) const
      {
        overrides.insert(overrides.begin(), "Part ball/Surface=foam");
        return read(overrides,
                    "set Surfaces = foam\nsubsection Surface foam\n" + entries + "\nend");
      }

      /** Reads the effective parameters from elsewhere, which must change nothing. */
      void
      expect_to_run_again(const Job &job) const
      {
        const fs::path file = write("elsewhere/again.prm", job.effective_parameters);
        EXPECT_EQ(read_job(file, {}).effective_parameters, job.effective_parameters);
        EXPECT_EQ(read_job(file, {"Solver/Method=bem"}).data->solver.operators.method, Method::bem);
      }

      fs::path directory;
    };

    TEST_F(ReadJob, ShippedFilesAndTheTemplateAreAcceptedAndRunAgain)
    {
      std::vector<fs::path> files = {write("template.prm", parameter_template())};
      for (const char *folder : {"parameter_files", "tests/cases"})
        for (const fs::directory_entry &entry : fs::directory_iterator(source_directory() / folder))
          if (entry.path().extension() == ".prm")
            files.push_back(entry.path());
      for (const fs::path &file : files)
        {
          SCOPED_TRACE(file);
          const Job job = read_job(file, {});
          EXPECT_THAT(job.data->notes, Not(Contains(HasSubstr("Warning"))));
          expect_to_run_again(job);
        }
    }

    TEST_F(ReadJob, SettingsArriveInAnyLetterCase)
    {
      const Job job =
        read({"solver/METHOD=FmpBem", "Solver/Truncation number=7", "Solver/Memory limit=2 GiB",
              "Frequencies=300, 100:100:300", "Output/Surface fields=200",
              "Discretization/Coupling=0, 0.004", "part BALL/Offset=0, 2, 0",
              "Part ball/Vacancies=0, *, *", "Resume computation=FALSE"},
             "SUBSECTION medium\nSET speed OF  sound = 1500\nEND");
      EXPECT_THAT(job.data->frequencies, ElementsAre(100, 200, 300));
      EXPECT_THAT(job.output.surface_frequencies, ElementsAre(200));
      EXPECT_THAT(job.data->parts.at(0).sites, ElementsAre(1));
      EXPECT_NEAR(job.data->parts[0].elements[0].center().y, 2, 0.11);
      EXPECT_EQ(job.data->medium.speed_of_sound, 1500);
      EXPECT_EQ(job.data->coupling.value, Complex(0, 0.004));
      EXPECT_EQ(job.resume, Resume::never);
      EXPECT_EQ(job.data->solver.operators.method, Method::fmpbem);
      EXPECT_EQ(job.data->solver.operators.truncation_number, 7U);
      EXPECT_EQ(job.data->solver.operators.memory_limit, 2UL << 30U);
      expect_to_run_again(job);
    }

    TEST_F(ReadJob, MisspeltNamesGetFileLineAndTheNearestName)
    {
      expect_refusal([&] { read({}, "subsection Part ball\nset Raduis = 1\nend"); },
                     {"case.prm, line 24", "'Raduis'", "nearest valid name is 'Radius'"});
      expect_refusals(
        [&](const std::string &text) { read({}, text); },
        {{"set Frequency = 1", "nearest valid name is 'Frequencies'"},
         {"subsection Solvr\nend", "nearest valid name is 'Solver'"},
         {"subsection Part bal\nend", "nearest valid name is 'Part ball'"},
         {"set Parts = b\nsubsection Part b\nset Typ = sphere\nend",
          "line 25: There is no entry 'Typ'"},
         {"set Parts = ball, b", "'Part b' with 'set Type"},
         {"set Degree = 1", "belongs in the subsection 'Discretization'"},
         {"subsection Part ball\nset Type = spehre\nend", "name is 'sphere'"},
         {"subsection Solver\nset Method = pbm\nend", "line 24: Solver/Method = 'pbm'"}});
    }

    TEST_F(ReadJob, BadValuesAreRefusedWithTheirEntry)
    {
      expect_refusals([&](const std::string &setting) { read({setting}); },
                      {{"Frequencies=", "needs a value"},
                       {"Frequencies=0", "must be positive"},
                       {"Frequencies=nan", "Frequencies = 'nan'"},
                       {"Frequencies=62,5", "one value or two"},
                       {"Frequencies=100:0:200", "positive step"},
                       {"Frequencies=100:500:5", "must rise"},
                       {"Frequencies=1:1e-9:1e9", "limit of 100000"},
                       {"Frequencies=1e9", "wavelengths long"},
                       {"Lattice/Exposed ends=open", "no effect"},
                       {"Medium/Density=-1", "greater than zero"},
                       {"Medium/Speed of sound=inf", "not a finite number"},
                       {"Medium/Speed of sound=343, -2", "Medium/Attenuation"},
                       {"Medium/Speed of sound=343-2i", "Medium/Attenuation"},
                       {"Lattice/Cells=0, 1, 1", "Lattice/Cells"},
                       {"Lattice/Cells=2.5, 1, 1", "whole number"},
                       {"Lattice/Cells=65536, 65536, 1", "the limit is 1000000."},
                       {"Lattice/Cells=2, 2, 1", "is zero or a combination"},
                       {"Lattice/Spacing=-1, 1, 1", "cannot be negative"},
                       {"Lattice/Origin=1e20, 0, 0", "beyond the limit"},
                       {"Part ball/Radius=0,1", "Decimals take a point"},
                       {"Part ball/Sites=2, 0, 0", "Indices start at 0"},
                       {"Part ball/Vacancies=all", "no site"},
                       {"Source car/Amplitude=0,5", "decimal comma or a complex"},
                       {"Source car/Amplitude=0", "Nothing makes sound"},
                       {"Source car/Position=1, 0, 1", "inside a body"},
                       {"Sources=", "Nothing makes sound"},
                       {"Parts=", "at least one part"},
                       {"Parts=ball, Ball", "listed twice"},
                       {"Receivers=../up", "no slash"},
                       {"Discretization/Degree=99", "from 0 to"},
                       {"Discretization/Coupling=1/k", "auto, i/k"},
                       {"Solver/Tolerance=0", "from 1e-14"},
                       {"Solver/Memory limit=8", "with its unit"},
                       {"Solver/Memory limit=1 kB", "unknowns need at least"},
                       {"Output/Surface fields=400", "not among the Frequencies"},
                       {"Additional shared libraries=./absent.so", "Cannot load './absent.so'"}});
      expect_refusal(
        [&] {
          read({"Lattice/Cells=2, 2, 1", "Lattice/Vectors=1,1,0; 2,2,0; 0,0,1"});
        },
        {"Lattice/Vectors", "independent"});
      expect_refusal(
        [&] {
          read({"Receivers=p", "Receivers p/Type=plane", "Receivers p/Corner=0,0,0",
                "Receivers p/Edges=1,0,0;0,1,0", "Receivers p/Counts=65536,65536"});
        },
        {"The limit is 10000000 receivers"});
    }

    TEST_F(ReadJob, EntriesWithoutEffectAreRefusedUnlessAnOverrideMadeThemSo)
    {
      const std::string ground = "subsection Ground\nset Reflection coefficient = 0.5\nend\n";
      const std::string foam =
        "set Surfaces = f\nsubsection Surface f\nset Type = admittance\nset Admittance = 1\nend\n";
      expect_refusals(
        [&](const std::string &text) { read({}, text); },
        {{ground, "no effect"},
         {foam, "no effect"},
         {"subsection Source bus\nend", "no effect unless Sources lists 'bus'"},
         {"subsection Lattice\nset Vectors = 1,0,0; 0,1,0; 0,0,1\nend", "not both"},
         {"subsection Part ball\nset Sites = 0,0,0\nset Vacancies = 1,0,0\nend", "no effect"},
         {"subsection Solver\nset Method = pbem\nset Truncation number = 4\nend", "no effect"}});

      const Job job = read(
        {"Ground/Type=none", "Part ball/Surface=soft", "Receivers=", "Source car/Type=plane wave"},
        ground + foam);
      EXPECT_THAT(job.data->notes, Contains(HasSubstr("is left out")).Times(4));
      expect_to_run_again(job);
    }

    TEST_F(ReadJob, IncludesAndPathsCountFromTheirOwnFile)
    {
      write("Données 1/Mics.csv", "x;y;z\r\n3,5;0;1\r\n");
      write("Données 1/part.prm", "set Receivers = list\nsubsection Receivers list\nset Type = "
                                  "file\nset File = \"mics.CSV\"\nend");
      const Job job = read({}, "include DONN\xc9"
                               "ES 1\\part.prm");
      EXPECT_EQ(job.data->receivers.at(0).points.at(0).x, 3.5);
      expect_to_run_again(job);

      for (int depth = 0; depth < 40; ++depth)
        write(std::to_string(depth), "include " + std::to_string(depth + 1));
      write("bad.prm", "\nset Part = 1");
      expect_refusals([&](const std::string &name) { read({}, "include " + name); },
                      {{"case.prm", "includes itself"},
                       {"0", "deeper than the limit of 32"},
                       {"absent.prm", "line 23: There is no file"},
                       {"bad.prm", "bad.prm, line 2"}});
      expect_refusal([&] { read_job(directory, {}); }, {"It is a directory"});
    }

    TEST_F(ReadJob, NotesGiveAreasBlockedReceiversAndCoarseness)
    {
      const Job job =
        read({"Ground/Type=reflecting", "Frequencies=100, 4000, 5000", "Discretization/Degree=2"});
      EXPECT_THAT(job.data->receivers.at(0).is_blocked, ElementsAre(false, true, true, true));
      EXPECT_THAT(job.data->notes,
                  Contains(HasSubstr("1 under the ground, 1 inside a body, 1 on a source")));
      EXPECT_THAT(job.data->notes, Contains(HasSubstr("Surface rigid covers 0.251")));
      EXPECT_THAT(job.data->notes, Contains(HasSubstr("too coarse")).Times(1));
    }

    TEST_F(ReadJob, SourcesMustNotComeFromUnderTheGround)
    {
      expect_refusal(
        [&] {
          read({"Ground/Type=reflecting", "Source car/Position=0, 0, -1"});
        },
        {"Source car", "under the ground"});
      expect_refusal(
        [&] {
          read({"Ground/Type=reflecting", "Source car/Type=plane wave",
                "Source car/Direction=1, 0, 0.1"});
        },
        {"comes out of the ground"});
    }

    TEST_F(ReadJob, SourcesAddAndHaveTheGradientOfTheirPressure)
    {
      const double        k   = 3;
      const Job           job = read({"Sources=car, wave", "Source car/Amplitude=0, 2",
                                      "Source wave/Type=plane wave", "Source wave/Direction=0, 3, 4"});
      const IncidentField field =
        make_excitations(*job.data, job.data->problem(k * 343 / (2 * pi))).fields[0].incident;
      const Vector3 point = {1, 3, 7};
      EXPECT_LT(std::abs(field(point).value - Complex(0, 2) * std::polar(1 / 7., 7 * k) -
                         std::polar(1., 7.4 * k)),
                1e-13);
      for (unsigned int d = 0; d < 3; ++d)
        {
          Vector3 step;
          step[d] = 1e-5;
          EXPECT_LT(std::abs((field(point + step).value - field(point - step).value) / 2e-5 -
                             field(point).gradient[d]),
                    1e-8);
        }
    }

    TEST_F(ReadJob, PlanesIncludeTheirEdgesAndCirclesRunCounterclockwise)
    {
      const Job job =
        read({"Receivers=p, f", "Receivers p/Type=plane", "Receivers p/Corner=2, 0, 0",
              "Receivers p/Edges=1, 0, 0; 0, 4, 0", "Receivers p/Counts=3, 2",
              "Receivers f/Type=far field", "Receivers f/Count=4"});
      EXPECT_EQ(norm(job.data->receivers.at(0).points.at(1) - Vector3{2.5, 0, 0}), 0);
      EXPECT_EQ(norm(job.data->receivers.at(0).points.at(5) - Vector3{3, 4, 0}), 0);
      EXPECT_LT(norm(job.data->receivers.at(1).points.at(1) - Vector3{0, 1, 0}), 1e-15);
    }

    TEST_F(ReadJob, SurfacesGiveTheirConditions)
    {
      const auto at_500_hz = [&](const std::string &entries, const Overrides &overrides = {}) {
        return read_lined(entries, overrides).data->problem(500).surfaces.at(0);
      };
      EXPECT_EQ(at_500_hz("set Type = impedance\nset Impedance = 0, 2").admittance,
                Complex(0, -0.5));
      EXPECT_EQ(at_500_hz("set Type = velocity\nset Velocity = 2", {"Sources="}).velocity, 2.);
      EXPECT_EQ(at_500_hz("set Type = pressure\nset Pressure = 3", {"Sources="}).pressure,
                Complex(3));

      write("foam.csv", "f, admittance_re, admittance_im\n400, 1, 1\n600, 2, 3");
      const std::string table = "set Type = table\nset File = foam.csv\nset Conjugate = true";
      EXPECT_EQ(at_500_hz(table).admittance, Complex(1.5, -2));
      expect_refusal([&] { read_lined(table, {"Frequencies=500, 601"}); },
                     {"601 Hz is outside the table"});
    }

    TEST_F(ReadJob, PorousLayersHaveTheirPhysicalLimits)
    {
      const auto admittance = [&](const std::string &model, const std::string &resistivity,
                                  const std::string &thickness) {
        return read_lined("set Type = porous layer\nset Model = " + model +
                          "\nset Flow resistivity = " + resistivity +
                          "\nset Thickness = " + thickness)
          .data->problem(500)
          .surfaces.at(0)
          .admittance;
      };
      // Without resistance, a layer of air: a spring, for the time factor exp(-i omega t).
      const Complex air(0, -std::tan(2 * pi * 500 / 343 * 0.05));
      for (const char *model : {"miki", "delany-bazley"})
        {
          EXPECT_LT(std::abs(admittance(model, "1e-9", "0.05") - air), 1e-6);
          // A deep layer returns nothing from its backing, and absorbs.
          EXPECT_LT(std::abs(admittance(model, "1e4", "10") - admittance(model, "1e4", "1e4")),
                    1e-12);
          EXPECT_GT(admittance(model, "1e4", "10").real(), 0);
        }
      // Two independent fits to the same measurements.
      EXPECT_LT(
        std::abs(admittance("miki", "1e4", "0.1") / admittance("delany-bazley", "1e4", "0.1") - 1.),
        0.15);
    }

    TEST_F(ReadJob, PorousLayersWarnOutsideTheirFit)
    {
      const auto notes = [&](const std::string &frequencies) {
        return read_lined(
                 "set Type = porous layer\nset Flow resistivity = 800\nset Thickness = 0.1",
                 {"Frequencies=" + frequencies})
          .data->notes;
      };
      EXPECT_THAT(notes("8, 800"), Not(Contains(HasSubstr("Warning"))));
      EXPECT_THAT(notes("7, 800"),
                  Contains(HasSubstr("Surface foam: Warning: at this Flow resistivity the fit "
                                     "holds from 8 to 800 Hz, so the admittance at 7 Hz")));
      EXPECT_THAT(notes("8, 801"), Contains(HasSubstr("at 801 Hz is extrapolated")));
    }

    TEST_F(ReadJob, TablesNoteTheLinesThatMightHaveBeenRows)
    {
      const auto notes = [&](const std::string &text) {
        write("mics.csv", text);
        return read({"Receivers ears/Type=file",
                     "Receivers ears/File=" + (directory / "mics.csv").string()})
          .data->notes;
      };
      EXPECT_THAT(notes("Survey of 3 May 2024\n# From the roof\nx,y,z\n5,2,3"),
                  Not(Contains(HasSubstr("mics.csv"))));
      for (const auto &[text, note] :
           Faults{{"x,y,z\n5,2,3\n#4,5,6", "line 3 has numbers"},
                  {"% 4 5 6\n5,2,3\n// 4,5,6", "line 1 has numbers, but is skipped as a comment or "
                                               "a title. The same goes for 1 later line."},
                  {"a,4,5,6\nn,x,y,z\nb,5,2,3", "line 1 has numbers"},
                  {"n,x,y,z\nb,5,2,3\n#M2,4,5,6", "line 3 has numbers"},
                  {"n,x,y,z\na,NA,NA,NA\nb,5,2,3", "line 2, 'a,NA,NA,NA', is taken as the units"}})
        EXPECT_THAT(notes(text), Contains(HasSubstr("mics.csv, " + note))) << text;
    }

    TEST_F(ReadJob, MemoryIsTheLeastOfTheCgroupsLimits)
    {
      write("proc/self/cgroup", "0::/jobs/7\n");
      write("sys/fs/cgroup/jobs/7/memory.max", "max\n");
      write("sys/fs/cgroup/jobs/memory.max", "5000\n");
      EXPECT_EQ(machine_memory(directory), 5000);
      write("proc/self/cgroup", "4:memory:/hidden\n");
      write("sys/fs/cgroup/memory/memory.limit_in_bytes", "7000\n");
      EXPECT_EQ(machine_memory(directory), 7000);
    }

    TEST_F(ReadJob, TheProcessorQuotaIsTheLeastOfTheCgroups)
    {
      write("proc/self/cgroup", "0::/jobs/7\n");
      write("sys/fs/cgroup/jobs/7/cpu.max", "max 100000\n");
      EXPECT_TRUE(std::isinf(processor_quota(directory)));
      write("sys/fs/cgroup/jobs/cpu.max", "250000 100000\n");
      EXPECT_EQ(processor_quota(directory), 2.5);
      write("proc/self/cgroup", "3:cpuset:/other\n2:cpu,cpuacct:/job\n");
      write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
      write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "50000\n");
      write("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_quota_us", "150000\n");
      write("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_period_us", "50000\n");
      EXPECT_EQ(processor_quota(directory), 3);
    }
  } // namespace
} // namespace bragg::tests
