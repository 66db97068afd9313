#include "program_fixture.h"

#include <support/elastic_sphere.h>

namespace bragg::tests
{
  namespace
  {
    using testing::HasSubstr;

    class ElasticPart : public Program
    {
    protected:
      const Arguments acrylic = {"Discretization/Degree=auto",
                                 "Frequencies=2500",
                                 "Medium/Speed of sound=1480",
                                 "Medium/Density=1000",
                                 "Materials=solid",
                                 "Material solid/Type=elastic",
                                 "Material solid/Elastic modulus=3.2e9",
                                 "Material solid/Poisson ratio=0.35",
                                 "Material solid/Density=1190",
                                 "Part ball/Material=solid",
                                 "Receivers=probes",
                                 "Receivers probes/Points=0.9, 0.3, 0.2; -0.6, 0.1, 0.5"};

      const Arguments meshed =
        acrylic + Arguments{"Part ball/Type=mesh", "Part ball/File=body.msh"};

      static void
      mesh(const std::string &script)
      {
        write("body.geo", "SetFactory(\"OpenCASCADE\");\n" + script + "\n");
        const Outcome outcome = Process({"gmsh", "-3", "body.geo", "-o", "body.msh"}).wait();
        ASSERT_EQ(outcome.status, 0) << outcome.err;
      }

      static std::complex<double>
      scattered(const std::string &directory = "output")
      {
        const Row row = rows_of(directory + "/receivers.csv").at(0);
        return row.complex("p") - row.complex("p_inc");
      }

      static bool
      is_reused()
      {
        return rows_of("output/statistics.csv").at(0)["reused"] == 1;
      }
    };

    TEST_F(ElasticPart, ResumesUnlessItChangesAndWritesTheSameDisplacement)
    {
      const Arguments fine =
        acrylic + Arguments{"Discretization/Accuracy=0.02", "Part ball/Divisions=auto"};
      solve(fine);
      const std::string surface = contents("output/fields/surface_2500Hz.vtu");
      EXPECT_THAT(surface, HasSubstr("\"u_im\""));
      std::filesystem::remove_all("output/fields");
      solve(fine);
      EXPECT_TRUE(is_reused());
      EXPECT_TRUE(contents("output/fields/surface_2500Hz.vtu") == surface);

      for (const char *change :
           {"Material solid/Poisson ratio=0.34", "Material solid/Loss factor=0.01"})
        {
          solve(fine + Arguments{change});
          EXPECT_FALSE(is_reused()) << change;
        }
    }

    TEST_F(ElasticPart, CurvedTetrahedraFollowTheSeries)
    {
      mesh("Sphere(1) = {0, 0, 0, 0.1}; Mesh.MeshSizeMin = 0.06; Mesh.MeshSizeMax = 0.06;"
           "Mesh.ElementOrder = 2; Mesh.HighOrderOptimize = 1;");
      solve(meshed);
      const ElasticSphere series{3.2e9, 0.35, 1190};
      EXPECT_LT(std::abs(scattered() / (2. * series.scattered(2500, 0.9, 0.3, 0.2)) - 1.), 0.0116);
    }

    TEST_F(ElasticPart, MeshesOfABoxAgreeWithTheBuiltInOne)
    {
      const Arguments clamp = {"Part ball/Clamped=bottom", "Frequencies=1500"};
      solve(acrylic + clamp +
              Arguments{"Part ball/Type=box", "Part ball/Divisions=auto",
                        "Part ball/Size=0.1, 0.08, 0.06"},
            "box");
      const std::string box =
        "Box(1) = {-0.05, -0.04, -0.03, 0.1, 0.08, 0.06}; Physical Volume(1) = {1};"
        "Physical Surface(\"bottom\") = {5}; Transfinite Curve{:} = 3; Transfinite Surface{:};";
      const std::string cubes = "Transfinite Volume{1}; Recombine Surface{:};";
      for (const std::string &cells :
           {std::string(), cubes, cubes + "Mesh.ElementOrder = 2; Mesh.SecondOrderIncomplete = 1;"})
        {
          mesh(box + cells);
          solve(meshed + clamp);
          EXPECT_FALSE(is_reused());
          EXPECT_LT(std::abs(scattered() / scattered("box") - 1.), 0.0116) << cells;
        }
    }

    TEST_F(ElasticPart, RefusesMeshesThatItCannotUse)
    {
      mesh("Rectangle(1) = {0, 0, 0, 0.1, 0.1}; Mesh.MeshSizeMin = 0.1;"
           "Extrude {0, 0, 0.1} { Surface{1}; Layers{1}; Recombine; }");
      EXPECT_THAT(run(case_with(meshed)).err, HasSubstr("wedges"));

      mesh("Box(1) = {0, 0, 0, 0.1, 0.1, 0.1}; MeshSize{:} = 0.1; MeshSize{1} = 0.02;");
      const Arguments stack =
        meshed + Arguments{"Lattice/Cells=1, 1, 2", "Lattice/Spacing=0, 0, 0.1"};
      EXPECT_THAT(run(case_with(stack)).err, HasSubstr("do not match"));
    }
  } // namespace
} // namespace bragg::tests
