#include "program_fixture.h"

#include <bragg/run/output/grids.h>

#include <support/meshes.h>

namespace bragg::tests
{
  namespace
  {
    using namespace internal;

    /** A row of spheres that carry a known pressure, on more points than one compressed block. */
    void
    write_spheres(const std::string &path, const Shape shape, const unsigned int degree)
    {
      Structure structure;
      structure.lattice.cells             = {4, 1, 1};
      structure.lattice.vectors[0]        = {0.4, 0, 0};
      const std::vector<Element> elements = sphere_elements(0.1, 6, 4, {}, shape);
      for (const std::vector<unsigned int> &sites : {std::vector{0U, 2U, 3U}, std::vector{1U}})
        structure.pieces.push_back(
          {elements, std::vector<unsigned int>(elements.size()), sites, 0});

      const auto model = std::make_shared<ModelData>();
      Job        job;
      job.data              = model;
      model->discretization = std::make_shared<Discretization>(structure, degree);
      ComplexVector pressure;
      for (std::size_t p = 0; p < structure.pieces.size(); ++p)
        for (const unsigned int site : structure.pieces[p].sites)
          for (const Target &point : job.data->discretization->pieces[p].collocation_points)
            pressure.push_back(
              std::polar(1., dot(structure.lattice.position(site) + point.position, {9, 5, 3})));
      output::SurfaceGrid{job, *model->discretization}.write(path, {}, {pressure});
    }

    TEST_F(Program, ParaViewReadsWhatTheTablesSayAndRendersIt)
    {
      ASSERT_EQ(run(case_with({}) + Arguments{"--validate", "--write-geometry"}).status, 0);
      solve({"Output/Particle velocity=true"});
      // The first rank has only a vacancy, and the last no row.
      const Arguments row = {"Frequencies=500", "Lattice/Cells=3,1,1", "Part ball/Vacancies=0,0,0"};
      solve(row, "alone");
      ASSERT_EQ(Process(launcher(4) + Arguments{program()} +
                        case_with(row + Arguments{"Solver/Ranks per frequency=4"}, "shared"))
                  .wait()
                  .status,
                0);
      write_spheres("quadrilaterals.vtu", Shape::quadrilateral, 4);
      write_spheres("triangles.vtu", Shape::triangle, 5);

      // By default the X server resets when a client leaves, and pvbatch connects several times.
      const Outcome outcome =
        Process({"xvfb-run", "-a", "-s", "-screen 0 1280x1024x24 -noreset", "pvbatch",
                 source_directory() / "tests/output/paraview_checks.py"})
          .wait();
      EXPECT_EQ(outcome.status, 0);
      EXPECT_THAT(outcome.out, testing::HasSubstr("All checks passed.")) << outcome.err;
      EXPECT_THAT(outcome.out + outcome.err, testing::Not(testing::ContainsRegex("ERR|WARN")));
    }
  } // namespace
} // namespace bragg::tests
