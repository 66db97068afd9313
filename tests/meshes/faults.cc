#include <bragg/geometry/mesh_file/read_mesh.h>

#include <gmock/gmock.h>
#include <meshes/writers.h>
#include <support/geometry_checks.h>

namespace bragg::tests
{
  namespace
  {
    using testing::AllOf;
    using testing::Contains;
    using testing::ElementsAre;
    using testing::HasSubstr;

    MeshData
    read(const Sketch &sketch, const std::vector<std::string> &groups = {}, const double scale = 1)
    {
      return mesh_file::read_mesh(mesh_writers().at("gmsh2_text")(sketch), scale, groups);
    }

    Structure
    place(const Sketch &sketch, const Lattice &lattice = {})
    {
      MeshData mesh = read(sketch);
      return build_structure(lattice, {}, {part_on_all_sites(mesh.elements, lattice)},
                             ExposedEnds::closed, mesh.notes);
    }

    std::string
    verdict_on(const Sketch &sketch)
    {
      return refusal_of([&]() { place(sketch); });
    }

    void
    expect_repair(const Sketch &sketch, const std::string &note, const double n_cubes = 1)
    {
      EXPECT_THAT(read(sketch).notes, Contains(HasSubstr(note)));
      EXPECT_NEAR(measure(place(sketch)).volume, n_cubes, 1e-6) << note;
      EXPECT_NEAR(measure(place(sketch)).area, 6 * n_cubes, 1e-6) << note;
    }

    void
    turn(Sketch &sketch, const std::size_t first, const std::size_t count)
    {
      for (std::size_t f = first; f < first + count; ++f)
        std::reverse(sketch.faces[f].nodes.begin(), sketch.faces[f].nodes.end());
    }

    /** Its first face is the bottom, 1 3 4 2, and its second the top, 5 6 8 7. */
    const Sketch cube = Sketch().add_cube();

    TEST(Repairs, LeaveASoundMeshAlone)
    {
      EXPECT_THAT(read(cube).notes, testing::IsEmpty());
    }

    TEST(Repairs, MergeDuplicateVertices)
    {
      Sketch sketch = cube;
      for (int &node : sketch.faces[0].nodes)
        node = sketch.add_node(sketch.nodes[node] + Vector3{1e-8, 0, 0});
      expect_repair(sketch, "Merged 4 duplicate nodes");
    }

    TEST(Repairs, TurnNormalsOfSomeFacesOfAllAndOfOneBody)
    {
      Sketch sketch = Sketch(cube).add_cube({3, 0, 0});
      turn(sketch, 0, 2);
      expect_repair(sketch, "normals of 2 elements", 2);
      turn(sketch, 2, 4);
      expect_repair(sketch, "normals of 6 elements", 2);
      turn(sketch, 6, 6);
      expect_repair(sketch, "normals of 12 elements", 2);
    }

    TEST(Repairs, RemoveElementsOfZeroAreaWithoutOpeningAHole)
    {
      Sketch    sketch = cube;
      const int middle = sketch.add_node({0, -0.5, 0.5});
      sketch.faces[1]  = {{5, middle, 8, 7}};
      sketch.faces.insert(sketch.faces.end(),
                          {{{middle, 6, 8}}, {{5, 6, middle}}, {{1, 1, 2}}, {{1, 2, 1, 3}}});
      expect_repair(sketch, "Removed 3 elements of zero area");
    }

    TEST(Repairs, RemoveDuplicateElementsAndKeepTheirGroups)
    {
      Sketch sketch = cube;
      sketch.faces.push_back({{3, 1, 2, 4}, 2});
      expect_repair(sketch, "Removed 1 duplicate element");
      EXPECT_THAT(read(sketch).groups.at(1).elements, ElementsAre(0));
    }

    TEST(Repairs, IgnoreStrayPointsAndLines)
    {
      Sketch sketch = cube;
      sketch.add_node({NAN, 0, 0});
      const int far = sketch.add_node({1e8, 0, 0});
      sketch.faces.insert(sketch.faces.end(), {{{far}}, {{1, far}}});
      expect_repair(sketch, "Ignored 2 point or line elements");
      expect_repair(sketch, "Ignored 1 stray node");
    }

    TEST(Repairs, MakeTrianglesOfCollapsedAndNonConvexQuadrilaterals)
    {
      Sketch    sketch = cube;
      const int inner  = sketch.add_node({0.2, -0.2, 0.5});
      sketch.faces[1]  = {{5, 6, 8, inner}};
      sketch.faces.insert(sketch.faces.end(), {{{inner, 8, 7, 7}}, {{5, inner, inner, 7}}});
      expect_repair(sketch, "Split 1 non-convex quadrilateral");
      EXPECT_EQ(read(sketch).elements.back().shape, Shape::triangle);
    }

    TEST(Repairs, JoinEndFacesThatAreMeshedDifferently)
    {
      Sketch    sketch = cube;
      const int inner  = sketch.add_node({0.1, 0.23, 0.5});
      sketch.faces[1]  = {{5, 6, inner}};
      sketch.faces.insert(sketch.faces.end(), {{{6, 8, inner}}, {{8, 7, inner}}, {{7, 5, inner}}});
      Lattice lattice;
      lattice.cells = {1, 1, 3};
      EXPECT_NEAR(measure(place(sketch, lattice)).area, 14, 1e-12);
    }

    TEST(Refusals, GiveThePlaceOfAHole)
    {
      Sketch sketch = cube;
      sketch.faces.erase(sketch.faces.begin() + 1);
      EXPECT_THAT(verdict_on(sketch),
                  AllOf(HasSubstr("hole"), HasSubstr("4 edges"), HasSubstr(", 0.5)")));
    }

    TEST(Refusals, NameAnOpenGroupAndTheGroupsToKeep)
    {
      Sketch sketch = Sketch(cube).add_cube({3, 0, 0}, 1, 2);
      sketch.faces.resize(7);
      EXPECT_THAT(verdict_on(sketch),
                  AllOf(HasSubstr("open in group 'lining'"), HasSubstr("'Groups = outer skin'")));
      EXPECT_EQ(read(sketch, {"outer skin"}).elements.size(), 6U);
    }

    TEST(Refusals, TellCracksAtHangingNodesFromHoles)
    {
      // The top is split in four, and its new nodes move out to the sphere through the corners.
      Sketch     sketch = cube;
      const auto amid   = [&](const int a, const int b) {
        return sketch.add_node(std::sqrt(0.75) * normalized(sketch.nodes[a] + sketch.nodes[b]));
      };
      const int front = amid(5, 6), right = amid(6, 8), back = amid(8, 7), left = amid(7, 5);
      const int middle = amid(5, 8);
      sketch.faces[1]  = {{5, front, middle, left}};
      sketch.faces.insert(
        sketch.faces.end(),
        {{{6, right, middle, front}}, {{8, back, middle, right}}, {{7, left, middle, back}}});
      EXPECT_THAT(verdict_on(sketch), AllOf(HasSubstr("hanging nodes"), HasSubstr("degree 2")));

      sketch          = cube;
      sketch.faces[1] = {{5, sketch.add_node({0, -0.4, 0.5}), 8, 7}};
      sketch.faces.push_back({{9, 6, 8}});
      EXPECT_THAT(verdict_on(sketch), HasSubstr("has a hole"));
    }

    TEST(Refusals, GiveThePlaceOfANonManifoldEdge)
    {
      EXPECT_THAT(verdict_on(Sketch(cube).add_cube({1, 1, 0})),
                  AllOf(HasSubstr("not manifold"), HasSubstr("(0.5, 0.5, 0)")));
    }

    TEST(Refusals, CatchBodiesThatCrossOrContainEachOther)
    {
      EXPECT_THAT(verdict_on(Sketch(cube).add_cube({0.7, 0.6, 0.8})),
                  HasSubstr("overlaps itself at ("));
      EXPECT_THAT(verdict_on(Sketch(cube).add_cube({0.3, 0, 0}, 0.5)),
                  HasSubstr("overlaps itself at ("));
      EXPECT_THAT(verdict_on(Sketch(cube).add_cube({}, 0.5)),
                  AllOf(HasSubstr("sealed cavity"), HasSubstr("Groups")));
    }

    TEST(Refusals, CatchFoldedElementsFlatBodiesAndUnusablePositions)
    {
      Sketch folded   = cube;
      folded.nodes[5] = {-0.2, -0.5, 0.5};
      folded.faces[1] = {{5, 6, 7, 8}};
      EXPECT_THAT(verdict_on(folded), HasSubstr("folded"));

      Sketch flat = cube;
      flat.faces  = {{{1, 2, 4, 3}}, {{1, 4, 2}}, {{1, 3, 4}}};
      EXPECT_THAT(verdict_on(flat), HasSubstr("no volume"));

      Sketch broken     = cube;
      broken.nodes[3].y = NAN;
      EXPECT_THAT(verdict_on(broken), HasSubstr("Node 3"));
    }

    TEST(Groups, AreKeptByNameOrNumberAndListedIfUnknown)
    {
      const Sketch sketch = Sketch(cube).add_cube({3, 0, 0}, 2, 2);
      EXPECT_NEAR(measure(read(sketch, {"Outer Skin"}).elements).volume, 1, 1e-12);
      EXPECT_NEAR(measure(read(sketch, {"2"}).elements).volume, 8, 1e-12);
      EXPECT_EQ(read(sketch, {"2"}).groups.size(), 1U);
      EXPECT_THAT(refusal_of([&]() { read(sketch, {"foam"}); }),
                  AllOf(HasSubstr("'foam'"), HasSubstr("1 ('outer skin'), 2 ('lining')")));
    }

    TEST(Scale, IsSuggestedForMillimetres)
    {
      const Sketch sketch = Sketch().add_cube({}, 200);
      EXPECT_THAT(read(sketch).notes, ElementsAre(HasSubstr("Scale = 0.001")));
      EXPECT_THAT(read(sketch, {}, 0.001).notes, testing::IsEmpty());
      EXPECT_NEAR(measure(read(sketch, {}, 0.001).elements).volume, 0.008, 1e-15);
    }
  } // namespace
} // namespace bragg::tests
