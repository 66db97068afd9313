// Meshes made by the gmsh program, read through a parameter file.

#include <bragg/acoustics/field_evaluation.h>
#include <bragg/model/excitations.h>
#include <bragg/run/job.h>

#include <gmock/gmock.h>
#include <support/geometry_checks.h>
#include <support/sphere_series.h>

#include <fstream>

namespace bragg::tests
{
  namespace
  {
    using testing::HasSubstr;

    /** File names, with the options that make Gmsh write each format. */
    const std::vector<std::pair<std::string, std::string>> formats = {
      {"text41.msh", "Mesh.Binary = 0; Mesh.MshFileVersion = 4.1;"},
      {"binary41.msh", "Mesh.Binary = 1;"},
      {"binary22.msh", "Mesh.MshFileVersion = 2.2;"},
      {"binary.vtk", ""},
      {"binary.stl", ""},
      {"text22.msh", "Mesh.Binary = 0;"},
      {"text.vtk", ""},
      {"text.stl", ""},
      {"abaqus.inp", ""},
      {"free.bdf", "Mesh.BdfFieldFormat = 0;"},
      {"small.bdf", "Mesh.BdfFieldFormat = 1;"},
      {"large.bdf", "Mesh.BdfFieldFormat = 2;"}};

    const std::string sphere =
      "Sphere(1) = {0, 0, 0, 0.1}; Mesh.MeshSizeMax = 0.075; Mesh.MeshSizeMin = 0.075;";
    const std::string recombined  = "Mesh.RecombineAll = 1;";
    const std::string curved      = "Mesh.ElementOrder = 2;";
    const std::string serendipity = curved + "Mesh.SecondOrderIncomplete = 1;";

    bool
    is_stl(const std::string &file)
    {
      return file.find(".stl") != std::string::npos;
    }

    class GmshFiles : public testing::Test
    {
    protected:
      GmshFiles()
      {
        std::string pattern = testing::TempDir() + "bragg-meshes-XXXXXX";
        directory           = mkdtemp(pattern.data());
      }

      ~GmshFiles() override
      {
        std::filesystem::remove_all(directory);
      }

      void
      run_gmsh(const std::string &arguments) const
      {
        const std::string command = "cd '" + directory.string() + "' && gmsh -v 1 " + arguments;
        ASSERT_EQ(std::system(command.c_str()), 0) << "This test needs the program gmsh.";
      }

      void
      save_in_all_formats(const std::string &script, const std::string &except = "") const
      {
        std::ofstream out(directory / "body.geo");
        out << "SetFactory(\"OpenCASCADE\");\n" << script << '\n';
        for (const auto &[file, options] : formats)
          if (file != except)
            out << options << " Save \"" << file << "\";\n";
        out.close();
        run_gmsh("body.geo -parse_and_exit");
      }

      Job
      job_with(const std::string &file, const std::vector<std::string> &overrides = {}) const
      {
        std::ofstream(directory / "case.prm")
          << "set Frequencies = 500\nset Parts = body\nset Sources = wave\n"
          << "subsection Part body\nset Type = mesh\nset File = " << file << "\nend\n"
          << "subsection Source wave\nset Type = plane wave\nset Direction = 1, 0, 0\nend\n";
        return read_job(directory / "case.prm", overrides);
      }

      /** The methods go round, so that each format meets them all with one element type or another.
       */
      void
      expect_analytic_answer(const std::string &script,
                             const std::size_t  n_nodes,
                             const std::size_t  first_method)
      {
        save_in_all_formats(sphere + script);
        std::size_t method = first_method;
        for (const auto &[file, options] : formats)
          {
            const std::string &name = method_names[1 + method++ % (method_names.size() - 1)];
            SCOPED_TRACE(file + " with " + name);
            if (is_stl(file) && n_nodes == 9)
              continue; // Gmsh 4.8 writes only half of each curved quadrilateral.
            const Job job = job_with(file, {"Solver/Method=" + name, "Discretization/Degree=2"});
            const std::vector<Element> &elements = job.data->parts[0].elements;
            EXPECT_THAT(elements, testing::Contains(testing::Field(
                                    &Element::nodes, testing::SizeIs(is_stl(file) ? 3 : n_nodes))));

            // A small sphere scatters in proportion to its volume, of which flat faces lose some.
            const double lost = std::abs(1 - measure(elements).volume / (4 * pi / 3 * 1e-3));
            EXPECT_LT(lost, elements[0].degree == 1 ? 0.25 : 0.02);
            EXPECT_LT(scattering_error(job), 1.2 * lost + 2e-3);
          }
      }

      static double
      scattering_error(const Job &job)
      {
        const Problem  problem = job.data->problem(500);
        const Solution solution =
          solve(problem, make_excitations(*job.data, problem).fields[0].incident, job.data->solver);
        EXPECT_TRUE(solution.statistics.converged);
        const std::vector<Vector3> points = {
          {0.5, 0, 0}, {-0.5, 0, 0}, {0, 0.4, 0.3}, {-0.3, 0, -0.4}};
        const std::vector<FieldValue> field =
          scattered_field(problem, surface_field(problem, solution.unknowns), points);
        double error = 0;
        double size  = 0;
        for (std::size_t i = 0; i < points.size(); ++i)
          {
            const Complex exact = sphere_scattered_pressure(problem.wavenumber(), 0.1, points[i]);
            error += std::norm(field[i].value - exact);
            size += std::norm(exact);
          }
        return std::sqrt(error / size);
      }

      std::filesystem::path directory;
    };

    TEST_F(GmshFiles, SphereOfFlatTriangles)
    {
      expect_analytic_answer("Mesh 2;", 3, 0);
    }

    TEST_F(GmshFiles, SphereOfCurvedTriangles)
    {
      expect_analytic_answer(curved + "Mesh 2;", 6, 1);
    }

    TEST_F(GmshFiles, SphereOfFlatQuadrilaterals)
    {
      expect_analytic_answer(recombined + "Mesh 2;", 4, 2);
    }

    TEST_F(GmshFiles, SphereOfEightNodeQuadrilaterals)
    {
      expect_analytic_answer(recombined + serendipity + "Mesh 2;", 9, 3);
    }

    TEST_F(GmshFiles, SphereOfNineNodeQuadrilateralsAndTriangles)
    {
      expect_analytic_answer(recombined + curved + "Mesh.RecombinationAlgorithm = 0; Mesh 2;", 9,
                             4);
    }

    TEST_F(GmshFiles, SphereOfCurvedTetrahedra)
    {
      expect_analytic_answer(curved + "Mesh 3;", 6, 5);
    }

    TEST_F(GmshFiles, CurvedHexahedraAndWedgesHaveTheirNodesInOrder)
    {
      for (const std::string &order : {curved, serendipity})
        {
          save_in_all_formats(
            "Disk(1) = {0, 0, 0, 0.1}; Disk(2) = {1, 0, 0, 0.1}; Recombine Surface{1};"
            "Extrude {0, 0, 0.2} { Surface{1, 2}; Layers{2}; Recombine; }"
            "Physical Volume(1) = {1, 2}; Mesh.MeshSizeMax = 0.06;" +
            order + "Mesh 3;");
          for (const auto &[file, options] : formats)
            if (!is_stl(file))
              {
                const Measures measures = measure(job_with(file).data->parts[0].elements);
                EXPECT_NEAR(measures.volume, 2 * pi * 0.002, 1e-5) << file;
                EXPECT_NEAR(measures.area, 2 * pi * 0.06, 2e-4) << file;
              }
        }
    }

    TEST_F(GmshFiles, CurvedPyramidsHaveTheirNodesInOrder)
    {
      for (const std::string &order : {curved, serendipity})
        {
          save_in_all_formats("Cylinder(1) = {0, 0, 0, 0, 0, 0.2, 0.1}; Recombine Surface{2};"
                              "Physical Volume(1) = {1}; Mesh.MeshSizeMax = 0.06;" +
                                order + "Mesh 3;",
                              "abaqus.inp");
          for (const std::string file : {"text41.msh", "text.vtk", "free.bdf", "small.bdf"})
            EXPECT_NEAR(measure(job_with(file).data->parts[0].elements).volume, pi * 0.002, 1e-5)
              << file;
        }
    }

    TEST_F(GmshFiles, PartitionsAndParametersLeaveBodyAndGroupsAlone)
    {
      const std::string box =
        "Box(1) = {0, 0, 0, 1, 1, 1}; Physical Volume(\"solid\", 1) = {1}; Mesh.MeshSizeMax = 0.5;"
        "Physical Surface(\"lining\", 1) = {1}; Mesh 3;";
      const std::string partitions = "Mesh.PartitionCreateGhostCells = 1; PartitionMesh 3;";
      for (const std::string &option : {partitions, std::string("Mesh.SaveParametric = 1;")})
        {
          save_in_all_formats(box + option);
          for (const std::string file :
               {"text41.msh", "binary41.msh", "text22.msh", "binary22.msh"})
            {
              const Part part = job_with(file, {"Part body/Groups=solid",
                                                "Part body/Surface=lining: soft, *: rigid"})
                                  .data->parts[0];
              std::map<unsigned int, double> areas;
              for (std::size_t e = 0; e < part.elements.size(); ++e)
                areas[part.surfaces[e]] += part.elements[e].area();
              EXPECT_NEAR(measure(part.elements).volume, 1, 1e-12) << file << option;
              EXPECT_NEAR(areas.begin()->second * areas.rbegin()->second, 5, 1e-12)
                << file << option;
            }
        }

      save_in_all_formats(box + partitions + "Mesh.PartitionSplitMeshFiles = 1;");
      for (const std::string file : {"text41_1.msh", "binary41_2.msh", "text22_1.msh"})
        EXPECT_THAT(refusal_of([&]() { job_with(file); }), HasSubstr("only one partition")) << file;
    }

    TEST_F(GmshFiles, VolumeGroupPicksTheSolidOutOfTheAir)
    {
      save_in_all_formats(
        "Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {-1, -1, -1, 3, 3, 3}; Coherence;"
        "Physical Volume(\"solid\", 1) = {1}; Physical Volume(\"air\", 2) = {2};"
        "Physical Volume(\"both\", 3) = {1, 2}; Physical Surface(\"lining\", 1) = {1};"
        "Mesh.MeshSizeMin = 2; Mesh 3;");
      for (const std::string file : {"text41.msh", "binary22.msh", "abaqus.inp"})
        {
          const Part part =
            job_with(file, {"Part body/Groups=solid", "Part body/Surface=lining: soft, *: rigid"})
              .data->parts[0];
          std::map<unsigned int, double> areas;
          for (std::size_t e = 0; e < part.elements.size(); ++e)
            areas[part.surfaces[e]] += part.elements[e].area();
          EXPECT_NEAR(measure(part.elements).volume, 1, 1e-12) << file;
          EXPECT_NEAR(areas.begin()->second * areas.rbegin()->second, 5, 1e-12) << file;
          EXPECT_THAT(refusal_of([&]() { job_with(file, {"Part body/Groups=foam"}); }),
                      HasSubstr("'air'"));
        }
    }

    TEST_F(GmshFiles, ScriptsNeverRun)
    {
      const std::string script = "Printf(\"ran\") > \"" + (directory / "ran").string() + "\";\n";
      save_in_all_formats(sphere + "Mesh 2;");
      std::ofstream(directory / "script.msh") << script;
      std::ofstream(directory / "text41.msh.opt") << script;
      EXPECT_THAT(refusal_of([&]() { job_with("script.msh"); }),
                  HasSubstr("script.msh: This is not a mesh"));
      EXPECT_FALSE(job_with("text41.msh").data->parts[0].elements.empty());
      EXPECT_FALSE(std::filesystem::exists(directory / "ran"));
    }

    TEST_F(GmshFiles, FormatAndEncodingAreToldByContents)
    {
      save_in_all_formats(sphere + "Mesh 2;");
      std::ifstream in(directory / "text.stl");
      std::ofstream out(directory / "UTF 16.msh", std::ios::binary);
      out << "\xFF\xFE";
      for (char c = 0; in.get(c);)
        out << c << '\0';
      out.close();
      EXPECT_EQ(measure(job_with("UTF 16.msh").data->parts[0].elements).volume,
                measure(job_with("text.stl").data->parts[0].elements).volume);
    }

    TEST_F(GmshFiles, TutorialCellJoinsItsNeighbours)
    {
      std::filesystem::copy(std::filesystem::path(std::getenv("BRAGG_SOURCE_DIR")) /
                              "parameter_files/own-unit-cell",
                            directory);
      run_gmsh("-2 panel.geo -o panel.msh");
      const double plan = 0.12 * 0.4 - pi / 2 * 0.08 * 0.08;
      const double side = 2 * 0.4 + (pi - 2) * 0.08;
      EXPECT_NEAR(
        measure(read_job(directory / "fluted-wall.prm", {}).data->discretization->structure).area,
        8 * (1.2 * side + plan) + 2 * 0.12 * 1.2, 2e-3);
      EXPECT_THAT(refusal_of([&]() {
                    read_job(directory / "fluted-wall.prm",
                             {"Source road/Position=0.04, 0.4, 0.4"});
                  }),
                  HasSubstr("inside a body"));
      EXPECT_THAT(refusal_of([&]() {
                    read_job(directory / "fluted-wall.prm",
                             {"Frequencies=1", "Part panel/Scale=1", "Lattice/Cells=1, 1, 1",
                              "Ground/Type=none", "Source road/Position=40, 0, 0"});
                  }),
                  testing::AllOf(HasSubstr("inside a body"), HasSubstr("millimetres")));
    }
  } // namespace
} // namespace bragg::tests
