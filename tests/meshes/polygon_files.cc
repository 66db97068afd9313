// OBJ and PLY, whose faces may have any number of corners.

#include <meshes/checks.h>

#include <random>

namespace bragg::tests
{
  namespace
  {
    using Plan = std::vector<std::array<double, 2>>;

    /** A prism of height 1. */
    std::string
    extruded(const Plan &plan)
    {
      std::string text, bottom = "f", top = "f";
      const auto  number = [&](const std::size_t i, const std::size_t level) {
        return " " + std::to_string(2 * (i % plan.size()) + level + 1);
      };
      for (std::size_t i = 0; i < plan.size(); ++i)
        {
          for (const std::string z : {" 0\n", " 1\n"})
            text += "v " + number_text(plan[i][0], 17) + " " + number_text(plan[i][1], 17) + z;
          text += "f" + number(i, 0) + number(i + 1, 0) + number(i + 1, 1) + number(i, 1) + "\n";
          bottom += number(plan.size() - 1 - i, 0);
          top += number(i, 1);
        }
      return text + "g lid\n" + top + "\ng\n" + bottom + "\n";
    }

    void
    expect_prism(const std::string &file, const double area)
    {
      const MeshData mesh = read_mesh(file);
      EXPECT_NEAR(area_of(mesh, "lid"), area, 1e-10) << file;
      EXPECT_NEAR(measure(mesh.elements).volume, area, 1e-10) << file;
    }

    /** They take 8 lines. */
    const std::string vertices = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\n"
                                 "v 0 1 1\n";

    TEST(Polygons, NeedNotBeConvexAndMayHaveCornersInLine)
    {
      Plan plan = {{0, 0}, {1, 0}, {2, 0}, {3, 0}, {3, 2}, {2, 2}, {2, 1}, {1, 1}, {1, 2}, {0, 2}};
      for (std::size_t start = 0; start < plan.size(); ++start)
        {
          expect_prism(extruded(plan), 5);
          std::rotate(plan.begin(), plan.begin() + 1, plan.end());
        }

      std::mt19937 random(3);
      for (unsigned int n = 5; n < 60; ++n)
        {
          Plan   star;
          double area = 0;
          for (unsigned int i = 0; i < n; ++i)
            {
              const double radius = 0.2 + static_cast<double>(random() % 100) / 100;
              star.push_back(
                {radius * std::cos(2 * pi * i / n), radius * std::sin(2 * pi * i / n)});
            }
          for (unsigned int i = 0; i < n; ++i)
            area += (star[i][0] * star[(i + 1) % n][1] - star[i][1] * star[(i + 1) % n][0]) / 2;
          expect_prism(extruded(star), area);
        }
    }

    TEST(Polygons, MayGoRoundAHole)
    {
      expect_areas(read_mesh(vertices + "v .25 .25 1\nv .75 .25 1\nv .75 .75 1\nv .25 .75 1\n" +
                             "f 4 3 2 1\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n" +
                             "g frame\nf 5 6 7 8 5 9 12 11 10 9\ng pane\nf 9 10 11 12\n"),
                   {{"frame", 0.75}, {"pane", 0.25}});
    }

    TEST(Obj, ReadsEverySpellingOfAFaceAndItsNames)
    {
      const MeshData mesh = read_mesh(
        "# from C:\\\nmtllib a.mtl\no box\n" + vertices + "vt 0 0\nvn 0 0 1\ns off\n" +
        "g lid ends\nusemtl Material #2\nf 5/1 6/1 7/1 8/1\ng ends # both\nf 4//1 3//1 2//1 "
        "1//1\n" +
        "g wall\nusemtl lid\nf -8/1/1 -7/1/1 \\\n -3/1/1 -4/1/1\nf 2 3 7 6 # right\nl 1 2\n" +
        "v 5 5 5 0.1 0.2 0.3\nf 3 4 -2 -3\no rest\nf 4 1 5 8\n");
      EXPECT_NEAR(measure(mesh.elements).volume, 1, 1e-12);
      expect_areas(mesh, {{"lid", 1},
                          {"ends", 2},
                          {"lid ends", 1},
                          {"wall", 3},
                          {"box", 5},
                          {"rest", 1},
                          {"Material #2", 2},
                          {"lid (material)", 4}});
      EXPECT_THAT(mesh.notes, Contains(HasSubstr("Took the group")));
    }

    TEST(Obj, RefusesWhatItWouldMisread)
    {
      expect_refusals("OBJ",
                      {{vertices + "cstype bspline\n", "Line 9: The statement 'cstype'"},
                       {vertices + "call more.obj\n", "one file"},
                       {vertices + "f 0 1 2\n", "count from 1"},
                       {vertices + "f 1 2 9\n", "Line 9: A face uses a vertex beyond"},
                       {vertices + "f 1 2 -9\n", "beyond the file's 8"},
                       {vertices + "f 1 2\n", "2 corners"},
                       {vertices + "v 0,5 1 1\n", "decimal point"},
                       {vertices + "v 1 1\n", "three coordinates"},
                       {extruded({{0, 0}, {3, 0}, {3, 2}, {1, -1}, {0, 2}}), "crosses itself"}});
    }

    const std::string ply_vertices =
      "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\n"
      "property float z\n";
    const std::string ply_faces     = "element face 4\nproperty list uchar int vertex_index\n";
    const std::string ply_points    = "0 0 0\n1 0 0\n0 1 0\n0 0 1\n";
    const std::string ply_triangles = "3 0 2 1\n3 0 1 3\n3 0 3 2\n3 1 2 3\n";

    TEST(Ply, TakesElementsAndPropertiesInAnyOrder)
    {
      const MeshData mesh = read_mesh(
        "ply\nformat ascii 1.0\n" + ply_faces + "element edge 1\nproperty int a\nproperty int b\n" +
        "element vertex 4\nproperty float z\nproperty float y\nproperty float x\nend_header\n" +
        ply_triangles + "0 1\n0 0 0\n0 0 2\n0 1 0\n1 0 0\n");
      EXPECT_NEAR(measure(mesh.elements).volume, 1. / 3, 1e-14);
      EXPECT_EQ(mesh.elements[0].nodes[2].x, 2);
    }

    TEST(Ply, RefusesWhatItWouldMisread)
    {
      const std::string start = ply_vertices + ply_faces + "end_header\n";
      expect_refusals(
        "PLY", {{ply_vertices + "element tristrips 1\n", "Line 7: The element 'tristrips'"},
                {ply_vertices + "end_header\n" + ply_points, "no surface"},
                {ply_vertices + "element face 1\nproperty int a\nend_header\n", "vertex_indices"},
                {start + "0 0 0 1\n", "Line 10: The line does not match"},
                {start + ply_points + "3 0 1 4\n", "beyond the file's 4"},
                {start + ply_points + ply_triangles + "3 0 1 2\n", "Line 18: More follows"}});
    }
  } // namespace
} // namespace bragg::tests
