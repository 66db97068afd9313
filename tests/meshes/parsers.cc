#include <meshes/checks.h>
#include <meshes/writers.h>

#include <random>

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size);

namespace bragg::tests
{
  namespace
  {
    /** Boxes of random sizes, with their faces split, turned, grouped and ordered at random. */
    struct RandomBoxes
    {
      RandomBoxes(std::mt19937 &random, const bool triangles_only)
      {
        // Sixteenths survive every format's rounding.
        const auto sixteenths = [&]() { return static_cast<double>(1 + random() % 15) / 16; };
        for (auto body = 1 + random() % 3; body > 0; --body)
          {
            const double size = 2 * sixteenths();
            Sketch       cube;
            cube.nodes[static_cast<int>(1000 * body + random() % 900)] = {};
            cube.add_cube({3. * body - 6, sixteenths(), -sixteenths()}, size);
            sketch.nodes.insert(cube.nodes.begin(), cube.nodes.end());
            volume += size * size * size;
            for (Sketch::Face face : cube.faces)
              {
                face.group = static_cast<int>(1 + random() % 2);
                area_of_group[face.group] += size * size;
                add(face, random, triangles_only || random() % 2 == 0);
              }
          }
        std::shuffle(sketch.faces.begin(), sketch.faces.end(), random);
      }

      void
      add(Sketch::Face face, std::mt19937 &random, const bool is_split)
      {
        std::vector<int> &n = face.nodes;
        std::rotate(n.begin(), n.begin() + static_cast<int>(random() % 4), n.end());
        if (random() % 2 == 0)
          std::reverse(n.begin(), n.end());
        if (is_split)
          {
            sketch.faces.push_back({{n[0], n[2], n[3]}, face.group});
            n.pop_back();
          }
        sketch.faces.push_back(face);
      }

      Sketch                sketch;
      double                volume = 0;
      std::map<int, double> area_of_group;
    };

    std::string
    as_from_windows(const std::string &text)
    {
      std::string result = "\xEF\xBB\xBF";
      for (const char c : text)
        result += c == '\n' ? std::string("\r\n") : std::string(1, c);
      return result;
    }

    class EveryFormat : public testing::TestWithParam<std::string>
    {
    protected:
      RandomBoxes
      random_boxes()
      {
        return {random, GetParam().find("stl") == 0};
      }

      static std::string
      write(const RandomBoxes &boxes)
      {
        return mesh_writers().at(GetParam())(boxes.sketch);
      }

      std::mt19937 random{5};
    };

    TEST_P(EveryFormat, GivesBackRandomSolidsAndTheirGroups)
    {
      const bool is_text = GetParam().find("binary") == std::string::npos;
      for (int trial = 0; trial < 50; ++trial)
        {
          const RandomBoxes boxes = random_boxes();
          const MeshData    mesh =
            read_mesh(is_text && trial % 2 == 0 ? as_from_windows(write(boxes)) : write(boxes));
          ASSERT_EQ(mesh.elements.size(), boxes.sketch.faces.size());
          ASSERT_NEAR(measure(mesh.elements).volume, boxes.volume, 1e-12);

          std::map<int, double> areas;
          for (const ElementGroup &group : mesh.groups)
            for (const unsigned int e : group.elements)
              areas[group.number] += mesh.elements[e].area();
          for (const auto &[number, area] : boxes.area_of_group)
            EXPECT_TRUE(GetParam() == "stl_binary" || std::abs(areas[number] - area) < 1e-12);
        }
    }

    TEST_P(EveryFormat, NoticesTruncation)
    {
      const RandomBoxes boxes    = random_boxes();
      const std::string contents = write(boxes);
      for (std::size_t length = 200; length < contents.size(); ++length)
        {
          double            volume  = boxes.volume;
          const std::string verdict = refusal_of(
            [&]() { volume = measure(read_mesh(contents.substr(0, length)).elements).volume; });
          ASSERT_NEAR(volume, boxes.volume, 1e-12) << length;
          ASSERT_THAT(verdict, testing::AnyOf("accepted", HasSubstr("truncated"))) << length;
        }
    }

    TEST_P(EveryFormat, RefusesOrSurvivesDamage)
    {
      for (int trial = 0; trial < 400; ++trial)
        {
          std::string                      contents   = write(random_boxes());
          const std::array<std::string, 8> insertions = {"",    "9",     "-",           "\n",
                                                         "nan", "1e308", "99999999999", "\xFF"};
          for (int n = 0; n <= trial % 3; ++n)
            contents.replace(random() % contents.size(), random() % 3, insertions[random() % 8]);
          ASSERT_NO_THROW(LLVMFuzzerTestOneInput(
            reinterpret_cast<const std::uint8_t *>(contents.data()), contents.size()))
            << trial;
        }
    }

    std::vector<std::string>
    format_names()
    {
      std::vector<std::string> names;
      for (const auto &[name, writer] : mesh_writers())
        names.push_back(name);
      return names;
    }

    INSTANTIATE_TEST_SUITE_P(Parsers,
                             EveryFormat,
                             testing::ValuesIn(format_names()),
                             [](const auto &test) { return test.param; });

    const std::string abaqus_cube =
      "*Part, name=p\n*Node\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n"
      "6,1,0,1\n7,1,1,1\n8,0,1,1\n*Element, type=C3D8R\n4, 1,2,3,4,\n5,6,7,8\n"
      "*Elset, elset=all, generate\n2, 6, 2\n*End Part\n*Instance, part=p\n";

    TEST(Parsers, AbaqusSurfacesNameFacesOfVolumeCells)
    {
      const MeshData mesh =
        read_mesh(abaqus_cube + "*End Instance\n*Surface, name=\"my top\"\np-1.ALL, S2\n");
      ASSERT_EQ(mesh.groups.size(), 2U);
      EXPECT_EQ(mesh.groups[0].elements.size(), 6U);
      EXPECT_EQ(mesh.groups[1].name, "my top");
      ASSERT_EQ(mesh.groups[1].elements.size(), 1U);
      EXPECT_EQ(mesh.elements[mesh.groups[1].elements[0]].center().z, 1);
    }

    TEST(Parsers, ReadPolygonDataAndUcdPyramids)
    {
      EXPECT_NEAR(
        measure(
          read_mesh("# vtk DataFile Version 3.0\nt\nASCII\nDATASET POLYDATA\nPOINTS 4 float\n"
                    "0 0 0 1 0 0 0 1 0 0 0 1\nPOLYGONS 4 16\n3 0 1 2 3 0 1 3 3 0 2 3 3 1 2 3\n")
            .elements)
          .volume,
        1. / 6, 1e-14);
      EXPECT_NEAR(
        measure(
          read_mesh("5 1 0 0 0\n1 0 0 1\n2 0 0 0\n3 1 0 0\n4 1 1 0\n5 0 1 0\n1 1 pyr 1 2 3 4 5\n")
            .elements)
          .volume,
        1. / 3, 1e-14);
    }

    const std::string vtk_tetrahedron =
      "# vtk DataFile Version 3.0\nt\nASCII\nDATASET POLYDATA\nPOINTS 5 float\n"
      "0 0 0 1 0 0 0 1 0 0 0 1 .5 0 0\nPOLYGONS 4 18\n5 0 4 1 2 2\n3 0 1 3 3 0 2 3 3 1 2 3\n";

    TEST(Parsers, FindVtkGroupsBehindAnyOtherData)
    {
      expect_areas(
        read_mesh(vtk_tetrahedron +
                  "LINES 1 3\n2 0 1\nPOINT_DATA 5\nCOLOR_SCALARS c 1\n0 0 0 0 0\n" +
                  "TEXTURE_COORDINATES t 1 float\n0 0 0 0 0\nLOOKUP_TABLE l 1\n0 0 0 1\n" +
                  "CELL_DATA 5\nGLOBAL_IDS g int\n1 2 3 4 5\nFIELD f 2\nnames 1 2 string\n\na\n" +
                  "MaterialID 1 5 int\n9 7 8 8 9\n"),
        {{"7", 0.5}, {"8", 1}, {"9", std::sqrt(0.75)}});
    }

    TEST(Parsers, NameTheFormatThatTheyAssumed)
    {
      const std::string gmsh = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n";
      const std::string ucd  = "4 1 0 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n1 1 tet 1 2 3 4";
      expect_refusals("Gmsh", {{gmsh + "$MoreElements\n", "Line 4: The section '$MoreElements'"}});
      expect_refusals("UCD", {{ucd + "\n2 1 tet 1 2 3 4\n", "Line 7: More cells follow"},
                              {ucd + " 1 2\n", "more nodes than its type"}});
      expect_refusals("text STL", {{"solid a\nendsolid a solid b facet endfacet\n", "new line"}});
      expect_refusals(
        "legacy VTK",
        {{vtk_tetrahedron + "CELL_DATA 4\nTRIANGLE_STRIPS 1 4\n", "Line 11: The section"},
         {vtk_tetrahedron + "CELL_DATA 1\nFIELD f 1\nMaterialID 1 1 int\n1\n", "numbers for 1"}});
    }

    TEST(Parsers, SayWhenAFileIsInNoKnownFormat)
    {
      for (const std::string &contents : std::vector<std::string>{
             "3 2 1 4 2\n1 0 0 1 0 0 1 0\n0.5 0.25 0.0\n", "*KEYWORD\n*NODE\n", "* A list\n",
             "OFF\n8 6 0\n", "<?xml version=\"1.0\"?>\n", "glTF" + std::string(200, '\0')})
        EXPECT_THAT(refusal_of([&]() { read_mesh(contents); }), HasSubstr("in no known format"));
    }

    TEST(Parsers, RefuseWhatTheyWouldMisread)
    {
      const std::string gmsh = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n";
      const std::vector<std::pair<std::string, std::string>> cases = {
        {"", "empty"},
        {"Point(1) = {0, 0, 0};\nSystem \"true\";\n", "not a mesh"},
        {"$MeshFormat\n4 0 8\n", "msh41"},
        {gmsh + "$Nodes\n90000000000\n", "Line 5: The file announces 90000000000 nodes"},
        {gmsh + "$Nodes\n1\n1 0,5 0 0\n$EndNodes\n",
         "Line 6: Expected a number with a decimal point"},
        {gmsh + "$Elements\n1\n1 21 0 1\n", "first or second order"},
        {gmsh + "$Elements\n1\n1 2 0 1 2 3\n$EndElements\n", "uses node 1"},
        {gmsh + "$Elements\n0\n$EndElements\n", "no surface or volume elements"},
        {std::string(80, '\0') + "\xFF\xFF\xFF\x7F", "should have 107374182434 bytes"},
        {"GRID,1,5,0.,0.,0.\nENDDATA\n", "Line 1: Nodes in local coordinate systems"},
        {"GRID,1,,0.,0.,0.\nGRID,1,,1.,0.,0.\nENDDATA\n", "Node 1 is both at"},
        {"GRID,1,,0.,0.,0.\nINCLUDE 'more.bdf'\nENDDATA\n", "one file"},
        {"GRID 1 0 0. 0. 0.\nENDDATA\n", "columns of 8"},
        {"*Include, input=more.inp\n", "one flat file"}};
      for (const auto &entry : cases)
        EXPECT_THAT(refusal_of([&]() { read_mesh(entry.first); }), HasSubstr(entry.second));
    }
  } // namespace
} // namespace bragg::tests
