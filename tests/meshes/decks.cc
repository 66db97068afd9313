// The input files of Abaqus and Nastran, which hold much besides a mesh.

#include <bragg/geometry/topology.h>

#include <meshes/checks.h>

namespace bragg::tests
{
  namespace
  {
    const std::string nodes = "*Node\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n"
                              "7,1,1,1\n8,0,1,1\n";

    /** It has 11 lines. */
    const std::string cube = nodes + "*Element, type=C3D8\n1,1,2,3,4,5,6,7,8\n";

    /** Two cubes, one on the other. */
    const std::string tower = "*Part, name=P\n" + cube +
                              "*Node\n9,0,0,2\n10,1,0,2\n11,1,1,2\n12,0,1,2\n"
                              "*Element, type=C3D8\n2,5,6,7,8,9,10,11,12\n"
                              "*Elset, elset=top, generate\n1,2,1\n*End Part\n";

    std::string
    instance(const std::string &name, const std::string &part, const std::string &lines = "")
    {
      return "*Instance, name=" + name + ", part=" + part + "\n" + lines + "*End Instance\n";
    }

    std::string
    assembly(const std::string &contents)
    {
      return "*Assembly, name=Assembly\n" + contents + "*End Assembly\n";
    }

    TEST(Abaqus, PrefersASurfaceToASetOfTheSameName)
    {
      const MeshData mesh = read_mesh(cube + "*Elset, elset=top\n1\n*Surface, name=top\ntop, S2\n");
      expect_areas(mesh, {{"top", 1}, {"top (set)", 6}});
      EXPECT_THAT(mesh.notes,
                  Contains(AllOf(HasSubstr("Took the surface"), HasSubstr("top (set)"))));
    }

    TEST(Abaqus, PrefersTheAssemblysNameToAParts)
    {
      const MeshData mesh = read_mesh(
        tower + assembly(instance("P-1", "P") + "*Elset, elset=top, instance=P-1\n2,\n" +
                         "*Surface, name=own\ntop, S3\n*Surface, name=its\nP-1.top, S3\n"));
      expect_areas(mesh, {{"top", 5}, {"P-1.top", 10}, {"own", 1}, {"its", 2}});
      EXPECT_THAT(mesh.notes, Contains(HasSubstr("Took the assembly's element set")));
    }

    TEST(Abaqus, KeepsReferencePointsApartFromThePartsNodes)
    {
      const std::string points =
        "*Node\n1, 0.5, 0.5, 3.\n*Nset, nset=RP\n1,\n"
        "*Element, type=MASS, elset=weight\n1, 1\n*Mass, elset=weight\n2.\n"
        "*Element, type=CONN3D2\n2, 1, P-1.9\n3, , P-1.1\n";
      const MeshData mesh = read_mesh(tower + assembly(instance("P-1", "P") + points));
      EXPECT_NEAR(measure(mesh.elements).volume, 2, 1e-12);
      expect_areas(mesh, {{"top", 10}, {"weight", 0}});
    }

    TEST(Abaqus, MovesAnInstanceAndThenTurnsIt)
    {
      const std::string lines = "3, 0, 0\n1, 0, 0, 1, 5, 0, 90\n";
      // A mesh may also stand in the instance itself.
      for (const std::string &file :
           {tower + assembly(instance("a", "P", lines)),
            "*Part, name=Q\n*End Part\n" +
              assembly(instance("a", "Q", lines + tower.substr(14, tower.size() - 24)))})
        {
          const Box box = bounding_box(read_mesh(file).elements);
          EXPECT_NEAR(norm(box.lower - Vector3{1, 0, -3}), 0, 1e-14);
          EXPECT_NEAR(norm(box.upper - Vector3{3, 1, -2}), 0, 1e-14);
        }
    }

    TEST(Abaqus, AssemblesSeveralPartsAndInstances)
    {
      const std::string parts = tower + "*Part, name=\"a, cube\"\n" + cube +
                                "*Elset, elset=top\n1\n*Surface, name=lid\ntop, S2\n*End Part\n" +
                                "*Part, name=spare\n" + cube + "*End Part\n";
      const std::string file =
        parts + assembly(instance("T", "P") + instance("\"C 1\"", "\"A, Cube\"", "1, 0, 0\n") +
                         instance("C2", "\"a, cube\"", "5,,\n") +
                         "*Surface, name=feet\n\"C 1\".1, S1\nAssembly.C2.top, S1\n");
      const MeshData mesh = read_mesh(file);
      EXPECT_NEAR(measure(mesh.elements).volume, 4, 1e-12);
      expect_areas(
        mesh, {{"top", 0}, {"T.top", 9}, {"C 1.top", 5}, {"lid", 2}, {"C2.lid", 1}, {"feet", 2}});
      EXPECT_THAT(mesh.notes, AllOf(Contains(HasSubstr("Left out part 'spare'")),
                                    Contains(HasSubstr("in different parts")),
                                    Contains(HasSubstr("in all 2 instances"))));
      EXPECT_NEAR(volume_of(file, {"T", "C2"}), 3, 1e-12);
    }

    TEST(Abaqus, TakesCellsThatCoincideOnce)
    {
      EXPECT_NEAR(volume_of(tower + assembly(instance("a", "P") + instance("b", "P", "0,0,1\n"))),
                  3, 1e-12);
    }

    TEST(Abaqus, CombinesSurfaces)
    {
      expect_areas(read_mesh(cube + "*Surface, name=A\n1, S1\n1, S2\n*Surface, name=B\n1, S1\n" +
                             "1, S3\n1, S4\n*Surface, name=all\n,\n*Elset, elset=B\n1\n" +
                             "*Surface, name=d, combine=DIFFERENCE\nA, B\n" +
                             "*Surface, name=i, combine=intersection\nB, A\n" +
                             "*Surface, name=u, combine=UNION\nA, B\n" +
                             "*Surface, name=rest, combine=DIFFERENCE\nall, u\n"),
                   {{"d", 1}, {"i", 1}, {"u", 4}, {"rest", 2}});
    }

    TEST(Abaqus, TellsTheSidesOfShellsFromTheirEdges)
    {
      expect_areas(read_mesh(nodes + "*Element, type=S4R, elset=all\n1,1,2,3,4\n2,5,6,7,8\n" +
                             "3,1,2,6,5\n4,2,3,7,6\n5,3,4,8,7\n6,4,1,5,8\n" +
                             "*Surface, name=out\nall, SPOS\n*Surface, name=rim\nall, E1\n" +
                             "*Surface, name=some\n1, SPOS\n2, SNEG\n" +
                             "*Surface, name=rest, combine=DIFFERENCE\nout, some\n"),
                   {{"out", 6}, {"rim", 0}, {"rest", 5}});
    }

    TEST(Abaqus, LetsSetsAndSurfacesComeBeforeTheirMembers)
    {
      expect_areas(read_mesh("*Surface, name=lid,\nblock, S2\n*El set, elset=block,\n gen\n"
                             "1, 1\n" +
                             cube),
                   {{"lid", 1}, {"block", 6}});
    }

    TEST(Abaqus, WarnsOfElementsThatTheExportLeftOut)
    {
      EXPECT_THAT(read_mesh(cube + "*Elset, elset=all\n1, 2\n").notes,
                  Contains(HasSubstr("Warning: a set lists element 2,")));
    }

    TEST(Abaqus, KeepsTheCurveOfASurfaceThatIsKeptAlone)
    {
      const std::string file =
        "*Node\n1,0,0,0\n2,1,0,0\n3,0,1,0\n4,0,0,1\n5,.5,-.1,-.1\n6,.5,.5,0\n7,0,.5,0\n8,0,0,.5\n"
        "9,.5,0,.5\n10,0,.5,.5\n*Element, type=C3D10\n1,1,2,3,4,5,6,7,8,9,10\n"
        "*Surface, name=skin\n1,S1\n1,S2\n1,S3\n1,S4\n";
      // Moving a mid-side node adds a third of the shift times the area, on each face.
      EXPECT_NEAR(volume_of(file, {"skin"}), 1. / 6 + 2 * 0.1 * 0.5 / 3, 1e-12);
    }

    TEST(Abaqus, ReadsAWholeAnalysis)
    {
      const std::string model =
        "*Solid Section, elset=P-1.top, material=steel\n,\n*Orientation, name=o\n1,0,0,0,1,0\n"
        "*Surface, type=NODE, name=points\nRP, 1.\n*Transform, nset=RP\n1,0,0,0,1,0\n"
        "*Coupling, constraint name=c, ref node=RP, surface=points\n*Kinematic\n*System\n";
      const std::string history =
        "*Amplitude, name=a, input=a.txt\n*Material, name=steel\n*Density\n7800.,\n*Elastic\n"
        "2e11, 0.3\n*Plastic\n2e8, 0\n*Surface Interaction, name=i\n*Friction\n0.2\n*Boundary\n"
        "RP, ENCASTRE\n*Step, name=s,\n perturbation\n*Steady State Dynamics, direct\n1, 9, 9\n"
        "*Dsload\ns, P, 1.\n*Model Change, type=contact pair, remove\n*Output, field\n"
        "*Node Output\nU,\n*Element Output\nS,\n*Node Print\nU\n*End Step\n";
      EXPECT_NEAR(volume_of("*Heading\n*Preprint, echo=NO\n" + tower +
                            assembly(instance("P-1", "P") + model) + history),
                  2, 1e-12);
    }

    TEST(Abaqus, RefusesWhatCouldShapeTheBody)
    {
      const std::string two = instance("a", "P") + instance("b", "P", "2,0,0\n");
      expect_refusals(
        "Abaqus",
        {{cube + "*Nmap, nset=all, type=SCALE\n0,0,0\n", "Line 12: '*Nmap' shapes the body"},
         {cube + "*NCOPY, old set=a\n", "one flat file"},
         {cube + "*N Fill\n", "one flat file"},
         {cube + "*Step\n*Include, input=more.inp\n", "Line 13: '*Include'"},
         {cube + "*Step\n*End Step\n*Morph\n", "Line 14: The keyword '*Morph' is unknown"},
         {cube + "*System\n1,0,0\n", "Line 13: Data under *SYSTEM"},
         {cube + "*Node, system=C\n", "global coordinates"},
         {cube + "*Node, input=nodes.txt\n", "'input=nodes.txt'"},
         {cube + "*Node\n9, 0,25, 0,5, 1\n", "decimal point"},
         {cube + "*Node\n8, 0, 0, 3\n", "Line 13: Node 8 is both at"},
         {cube + "*Element, type=C3D4, offset=4\n", "'offset=4'"},
         {cube + "*Element, type=CIN3D8\n", "'CIN3D8' is not supported"},
         {cube + "*Element, type=U4\n", "'U4' is not supported"},
         {cube + "*Element, type=S3\n2,1,2,3,4\n", "Line 13: An element of type 'S3' has 3"},
         {cube + "*Element, type=S3\n2,1,2,9\n", "Line 13: An element uses node 9"},
         {cube + "*Element, type=S3\n1,1,2,3\n*Elset, elset=a\n1\n", "Several elements"},
         {cube + "*Surface, name=a, type=CYLINDER\n", "has no mesh"},
         {cube + "*Surface, name=a, crop\n", "'crop'"},
         {cube + "*Surface, name=a\n1, S7\n", "no face 'S7'"},
         {cube + "*Surface, name=a\nb, S1\n", "no element set 'b'"},
         {cube + "*Surface, name=a, combine=XOR\na, a\n", "UNION"},
         {tower + assembly(instance("a", "Q")), "No part 'Q'"},
         {tower + assembly(instance("a", "P", "0,0,0\n1,1,1,1,1,1,30\n")), "no direction"},
         {tower + assembly(instance("a", "P", "0,0,0\n1,1,1\n")), "one of 7"},
         {tower + assembly(two + "*Elset, elset=s\n1\n"), "Name the instance"},
         {tower + assembly(two + "*Elset, elset=s\nc.1\n"), "no instance 'c'"},
         {tower + "*Assembly\n" + two, "No *END ASSEMBLY"},
         {tower + "*Part, name=Q\n*End Part\n", "No *INSTANCE"}});
    }

    /** It has 10 lines. */
    const std::string bulk =
      "GRID,1,,0.,0.,0.\nGRID,2,,1.,0.,0.\nGRID,3,,1.,1.,0.\nGRID,4,,0.,1.,0.\nGRID,5,,0.,0.,1.\n"
      "GRID,6,,1.,0.,1.\nGRID,7,,1.,1.,1.\nGRID,8,,0.,1.,1.\nCHEXA,1,1,1,2,3,4,5,6,+\n+,7,8\n";

    TEST(Nastran, ReadsPyramidsByBothNames)
    {
      for (const std::string card : {"CPYRA", "CPYRAM"})
        EXPECT_NEAR(
          measure(
            read_mesh(bulk + "GRID,9,,.5,.5,2.\n" + card + ",2,1,5,6,7,8,9\nENDDATA\n").elements)
            .area,
          5 + std::sqrt(5.), 1e-12);
    }

    TEST(Nastran, ReadsAWholeAnalysis)
    {
      EXPECT_NEAR(
        volume_of("NASTRAN SYSTEM(1)=2\nSOL 111\nCEND\nTITLE = A cube, shaken\nSET 1 = 1, 2,\n"
                  "  3\nSUBCASE 1\n  DISP(PLOT) = ALL\nBEGIN  BULK\nPARAM,POST,-1\n" +
                  bulk +
                  "PSOLID  1       1\nMAT1*   1               2.+11\n*       7800.\n"
                  "CORD2R,5,,0.,0.,0.,0.,0.,1.,+C\n+C,1.,0.,0.\nSPC1,1,123,1,THRU,4\n"
                  "RBE2,7,1,123,2\nCONM2,8,1,,2.\nCBUSH,9,2,1,2\nPLOAD4,2,1,1.\nEIGRL,3,,,9\n"
                  "TABLED1,4\n,0.,1.,9.,1.,ENDT\nFREQ1,5,1.,1.,9\nENDDATA 5c1f\n"),
        1, 1e-12);
    }

    TEST(Nastran, RefusesWhatCouldShapeTheBody)
    {
      const auto with = [](const std::string &cards) { return bulk + cards + "\nENDDATA\n"; };
      expect_refusals(
        "Nastran",
        {{with("CHEXA1,2,1,1,2,3,4"), "Line 11: The card 'CHEXA1' is unknown"},
         {with("CQUADX,2,1,1,2,3,4"), "'CQUADX' is unknown"},
         {with("GRIDG,1"), "'GRIDG' is unknown"},
         {with("SELOC,1,1,2,3,5,6,7"), "'SELOC' is unknown"},
         {with("=,*1,,*1.,==\n=(3)"), "written out"},
         {with("BEGIN SUPER=2"), "superelements"},
         {with("GRDSET,,5"), "local coordinate systems"},
         {with("\tCTETRA\t2\t1\t1\t2\t3\t5"), "indented"},
         {with("CTRIA3,2,1,1,2,3,4,5,6\n,7,8"), "CTRIA3 with 8 nodes"},
         {with("CTETRA,2,1,1,2,3,5,,,+A\nMAT1,1\n+A,6,7"), "Line 13: The continuation '+A'"},
         {"BEGIN BULK\nINCLUDE 'mesh.bdf'\nENDDATA\n", "Line 2: INCLUDE"}});
      EXPECT_THAT(read_mesh(with("ENDDATA\nGRID,9,,0.,0.,3.")).notes,
                  Contains(HasSubstr("after ENDDATA")));
    }
  } // namespace
} // namespace bragg::tests
