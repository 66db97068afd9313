#include <gmock/gmock.h>
#include <support/geometry_checks.h>
#include <support/meshes.h>

#include <random>

namespace bragg::tests
{
  namespace
  {
    using testing::AllOf;
    using testing::HasSubstr;

    Lattice
    rectangular(const Index3 &cells, const Vector3 &spacing, const Vector3 &origin = {})
    {
      return {cells, {{{spacing.x, 0, 0}, {0, spacing.y, 0}, {0, 0, spacing.z}}}, origin};
    }

    Structure
    build(const Lattice               &lattice,
          const std::vector<Part>     &parts,
          const std::optional<Ground> &ground = {},
          const ExposedEnds            ends   = ExposedEnds::closed)
    {
      std::vector<std::string> notes;
      return build_structure(lattice, ground, parts, ends, notes);
    }

    std::string
    verdict_on(const std::vector<Element> &first, const std::vector<Element> &second)
    {
      return refusal_of([&]() {
        build({}, {part_on_all_sites(first, {}, "a"), part_on_all_sites(second, {}, "b")});
      });
    }

    void
    expect_closed(const Structure &structure, const double area, const double volume)
    {
      const Measures measures = measure(structure);
      EXPECT_NEAR(measures.area, area, 1e-9 * area);
      EXPECT_NEAR(measures.volume, volume, 1e-9 * volume);
      EXPECT_LT(norm(measures.normal_integral), 1e-9 * area);
    }

    /** A unit cube whose two faces across x are waves, so that it fits its neighbours. */
    std::vector<Element>
    corrugated_cube(const int divisions, const double shift = 0)
    {
      std::vector<Element> elements;
      for (const Element &flat : box_elements({1, 1, 1}, {1, divisions, divisions}))
        {
          Element &element = elements.emplace_back(Element{Shape::quadrilateral, 2, {}});
          for (const ReferencePoint &node : geometry_nodes(element.shape, element.degree))
            {
              const Vector3 p = flat.evaluate(node).position;
              element.nodes.push_back(p + Vector3{shift + 0.5 * p.y * p.y - 0.3 * p.z * p.z, 0, 0});
            }
        }
      return elements;
    }

    TEST(Structure, SeparateBodiesStayWhole)
    {
      const Lattice   lattice = rectangular({3, 2, 1}, {0.3, 0.3, 0});
      const Structure structure =
        build(lattice, {part_on_all_sites(sphere_elements(0.1, 2, 4), lattice)});
      ASSERT_EQ(structure.pieces.size(), 1U);
      EXPECT_EQ(structure.pieces[0].elements.size(), 24U);
      EXPECT_EQ(structure.pieces[0].sites.size(), 6U);
    }

    TEST(Structure, WallKeepsItsEndsAndLosesItsFoot)
    {
      const Lattice lattice = rectangular({1, 10, 4}, {0.2, 0.2, 0.2}, {0, 0.1, 0.1});
      Part          part    = part_on_all_sites(box_elements({0.1, 0.2, 0.2}, {2, 3, 3}), lattice);
      std::iota(part.surfaces.begin(), part.surfaces.end(), 0U);

      const Structure closed = build(lattice, {part}, Ground());
      EXPECT_NEAR(measure(closed).area, 2 * 2 * 0.8 + 2 * 0.1 * 0.8 + 0.1 * 2, 1e-12);
      EXPECT_EQ(closed.pieces.size(), 4U) << "the sides, two ends and the top";
      for (const Piece &piece : closed.pieces)
        {
          EXPECT_TRUE(std::is_sorted(piece.sites.begin(), piece.sites.end()));
          EXPECT_TRUE(std::is_sorted(piece.surfaces.begin(), piece.surfaces.end()));
          for (std::size_t e = 0; e < piece.elements.size(); ++e)
            EXPECT_EQ(norm(piece.elements[e].center() - part.elements[piece.surfaces[e]].center()),
                      0);
        }

      const Structure open = build(lattice, {part}, Ground(), ExposedEnds::open);
      EXPECT_NEAR(measure(open).area, 2 * 2 * 0.8, 1e-12);
      EXPECT_EQ(open.pieces.size(), 1U);
    }

    TEST(Structure, OpenEndsSpareVacanciesAndDirectionsWithOneCell)
    {
      const Lattice lattice = rectangular({1, 4, 3}, {1, 1, 1});
      Part          part    = part_on_all_sites(box_elements({1, 1, 1}, {1, 1, 1}), lattice);
      part.sites.erase(part.sites.begin() + lattice.site({0, 1, 1}));
      part.sites.pop_back();
      EXPECT_NEAR(measure(build(lattice, {part}, {}, ExposedEnds::open)).area, 2 * 10 + 4 + 2,
                  1e-12);
    }

    TEST(Structure, RandomCubesOfTwoPartsKeepExactlyTheirExposedFaces)
    {
      std::mt19937      random(1);
      const Lattice     lattice = rectangular({4, 3, 4}, {1, 1, 1});
      std::vector       parts   = {part_on_all_sites(box_elements({1, 1, 1}, {2, 2, 2}), lattice),
                                   part_on_all_sites(box_elements({1, 1, 1}, {3, 1, 5}), lattice)};
      std::vector<bool> is_filled;
      parts[0].sites = parts[1].sites = {};
      for (unsigned int site = 0; site < lattice.n_sites(); ++site)
        {
          const auto choice = random() % 3;
          is_filled.push_back(choice < 2);
          if (choice < 2)
            parts[choice].sites.push_back(site);
        }
      double area = 0;
      for (unsigned int site = 0; site < lattice.n_sites(); ++site)
        for (unsigned int face = 0; face < 6 && is_filled[site]; ++face)
          {
            Index3 next = lattice.index(site);
            next[face / 2] += face % 2 == 0 ? 1 : -1;
            area += lattice.contains(next) && is_filled[lattice.site(next)] ? 0 : 1;
          }
      expect_closed(build(lattice, parts), area,
                    1. * parts[0].sites.size() + parts[1].sites.size());
    }

    TEST(Structure, StaggeredBricksAreCutWhereTheyStickOut)
    {
      for (const double stagger : {0.5, 0.37})
        {
          const Lattice lattice{{3, 1, 4}, {{{1, 0, 0}, {0, 1, 0}, {stagger, 0, 1}}}, {}};
          expect_closed(
            build(lattice, {part_on_all_sites(box_elements({1, 1, 1}, {3, 2, 1}), lattice)}),
            2 * 12 + 2 * 4 + 2 * 3 + 3 * 2 * stagger, 12);
        }
    }

    TEST(Structure, SmallBoxOnALargeFaceIsCutOutAtAnyAngle)
    {
      std::mt19937                   random(2);
      std::uniform_real_distribution uniform(-0.25, 0.25);
      for (int trial = 0; trial < 20; ++trial)
        {
          const double         angle = trial % 4 == 0 ? 0 : 10 * uniform(random);
          const Vector3        place{uniform(random), uniform(random), 0.6};
          std::vector<Element> small = box_elements({0.3, 0.1, 0.2}, {2, 3, 1});
          for (Element &element : small)
            for (Vector3 &p : element.nodes)
              p = place + Vector3{std::cos(angle) * p.x - std::sin(angle) * p.y,
                                  std::sin(angle) * p.x + std::cos(angle) * p.y, p.z};
          const std::vector<Element> large =
            box_elements({1, 1, 1}, {1 + trial % 3, 1 + trial % 5, 1});
          const Structure structure =
            trial % 2 == 0 ?
              build({}, {part_on_all_sites(large, {}), part_on_all_sites(small, {})}) :
              build({}, {part_on_all_sites(joined(large, small), {})});
          EXPECT_NEAR(measure(structure).area, 6 + 2 * 0.2 * 0.4, 1e-5) << trial;
          EXPECT_NEAR(measure(structure).volume, 1.006, 1e-5) << trial;
        }
    }

    TEST(Structure, CurvedFacesJoinHoweverTheyAreMeshed)
    {
      const Lattice lattice = rectangular({3, 1, 1}, {1, 1, 1});
      const double  volume =
        measure(build(lattice, {part_on_all_sites(corrugated_cube(2), lattice)})).volume;
      EXPECT_NEAR(volume, 3, 1e-12);

      const Structure mixed = build({}, {part_on_all_sites(corrugated_cube(2), {}),
                                         part_on_all_sites(corrugated_cube(3, 1), {})});
      ASSERT_EQ(mixed.pieces.size(), 2U);
      EXPECT_EQ(mixed.pieces[0].elements.size(), 4U + 8);
      EXPECT_EQ(mixed.pieces[1].elements.size(), 9U + 12);
      EXPECT_EQ(build(lattice, {part_on_all_sites(corrugated_cube(2), lattice)}).pieces.size(), 3U);
    }

    TEST(Structure, RefusesBodiesThatCrossOrContainEachOther)
    {
      const auto overlap =
        AllOf(HasSubstr("Part 'a' on site 0, 0, 0 overlaps part 'b'"), HasSubstr(" at ("));
      const auto cube = box_elements({1, 1, 1}, {2, 2, 2});
      const auto ball = sphere_elements(0.1, 2, 4);
      EXPECT_THAT(verdict_on(cube, cube), overlap);
      EXPECT_THAT(verdict_on(ball, ball), overlap);
      EXPECT_THAT(verdict_on(ball, sphere_elements(0.1, 3, 4)), overlap);
      EXPECT_THAT(verdict_on(cube, ball), overlap);
      EXPECT_THAT(verdict_on(ball, cube), overlap);
      EXPECT_THAT(verdict_on(cube, box_elements({1, 1, 1}, {2, 2, 2}, {0.5, 0, 0})), overlap);
      EXPECT_THAT(verdict_on(cube, box_elements({1, 1, 1}, {1, 1, 1}, {0.999, 0, 0})), overlap);
      EXPECT_THAT(verdict_on(cube, box_elements({0.1, 0.1, 1}, {1, 1, 2}, {0.1, 0.2, 0.5})),
                  overlap);
      EXPECT_THAT(verdict_on(box_elements({9, 0.1, 0.1}, {1, 1, 1}, {3, 0, 0}),
                             box_elements({0.2, 9, 0.2}, {1, 1, 1}, {0, 3, 0})),
                  overlap);
      EXPECT_THAT(refusal_of([&]() { build({}, {part_on_all_sites(joined(cube, ball), {})}); }),
                  HasSubstr("one body inside another"));
    }

    TEST(Structure, TellsNarrowGapsFromShallowCrossingsOfCurvedBodies)
    {
      std::mt19937             random(3);
      std::normal_distribution normal;
      for (int trial = 0; trial < 12; ++trial)
        {
          const Shape   shape     = trial % 2 == 0 ? Shape::quadrilateral : Shape::triangle;
          const Vector3 direction = normalized({normal(random), normal(random), normal(random)});
          const auto    ball_at   = [&](const double distance) {
            return sphere_elements(0.1, 3, 5, distance * direction, shape);
          };
          EXPECT_EQ(verdict_on(ball_at(0), ball_at(0.20005)), "accepted");
          EXPECT_EQ(verdict_on(ball_at(0), ball_at(0.2)), "accepted");
          EXPECT_THAT(verdict_on(ball_at(0), ball_at(0.19995)), HasSubstr("overlaps"));

          const auto over_ground = [&](const double height) {
            return refusal_of([&]() {
              build({}, {part_on_all_sites(ball_at(0), {})},
                    Ground{-height * direction, direction});
            });
          };
          EXPECT_EQ(over_ground(0.1), "accepted");
          EXPECT_THAT(over_ground(0.09995), HasSubstr("under the ground"));
          EXPECT_THAT(over_ground(-1), HasSubstr("1.1 m under the ground"));
        }
    }

    TEST(Structure, NamesTheSitesAndThePlaceOfAnOverlap)
    {
      const Lattice lattice = rectangular({5, 1, 1}, {0.15, 1, 1});
      Part          part    = part_on_all_sites(sphere_elements(0.1, 2, 2), lattice);
      part.sites            = {0, 2, 4};
      EXPECT_EQ(build(lattice, {part}).pieces.size(), 1U);
      part.sites = {0, 2, 3};
      EXPECT_THAT(refusal_of([&]() { build(lattice, {part}); }),
                  HasSubstr("on site 2, 0, 0 overlaps part 'body' on site 3, 0, 0 at (0.3"));
      part.elements = sphere_elements(100, 2, 2);
      EXPECT_THAT(refusal_of([&]() { build(lattice, {part}); }), HasSubstr("Scale = 0.001"));
    }

    TEST(Structure, RefusesABodyThatCrossesItself)
    {
      std::vector<Element> dented = box_elements({1, 1, 1}, {4, 4, 4});
      for (Element &element : dented)
        for (Vector3 &node : element.nodes)
          if (norm(node - Vector3{0, 0, 0.5}) < 1e-9)
            node = {0.01, 0.02, -0.7};
      EXPECT_THAT(refusal_of([&]() { build({}, {part_on_all_sites(dented, {})}); }),
                  HasSubstr("overlaps itself"));
    }

    TEST(Structure, KeepsAThinSlitAndWarnsOfIt)
    {
      const Lattice            lattice = rectangular({2, 1, 1}, {1.0002, 1, 1});
      std::vector<std::string> notes;
      const Structure          structure = build_structure(
                 lattice, {}, {part_on_all_sites(box_elements({1, 1, 1}, {2, 2, 2}), lattice)},
                 ExposedEnds::closed, notes);
      expect_closed(structure, 12, 2);
      EXPECT_THAT(notes, testing::ElementsAre(HasSubstr("by 0.0002 m")));
    }

    TEST(Structure, RefusesToDropEverything)
    {
      const Lattice lattice = rectangular({2, 2, 2}, {1, 1, 1});
      const Part    part    = part_on_all_sites(box_elements({1, 1, 1}, {1, 1, 1}), lattice);
      EXPECT_THAT(refusal_of([&]() { build(lattice, {part}, {}, ExposedEnds::open); }),
                  HasSubstr("Exposed ends = closed"));
    }

    TEST(Enclosure, IsRightAMicrometreFromACurvedSurface)
    {
      std::mt19937                   random(4);
      std::uniform_real_distribution uniform;
      const Lattice lattice{{3, 2, 1}, {{{0.3, 0, 0}, {0.1, 0.3, 0.05}, {}}}, {1, 2, 3}};
      for (const Shape shape : {Shape::quadrilateral, Shape::triangle})
        {
          Part part  = part_on_all_sites(sphere_elements(0.1, 1, 3, {}, shape), lattice);
          part.sites = {0, 1, 2, 3, 5};
          std::vector<Vector3>                     points;
          std::vector<std::optional<unsigned int>> expected;
          for (unsigned int i = 0; i < 6000; ++i)
            {
              const double  v = i % 5 == 0 ? 0 : uniform(random);
              const double  u = uniform(random) * (shape == Shape::triangle ? 1 - v : 1);
              const Vector3 on =
                part.elements[random() % part.elements.size()].evaluate({u, v}).position;
              const double factor =
                1 + (random() % 2 == 0 ? 1 : -1) * std::pow(10, -0.5 - 4.5 * uniform(random));
              points.push_back(lattice.position(i % 6) + factor * on);
              expected.push_back(factor < 1 && i % 6 != 4 ? std::optional(0U) : std::nullopt);
            }
          EXPECT_TRUE(find_enclosing_parts(lattice, {part}, points) == expected);
        }
    }

    TEST(Enclosure, HoldsTheJointsBetweenCellsAndNamesThePart)
    {
      const Lattice     lattice = rectangular({1, 2, 2}, {1, 1, 1});
      const std::vector parts = {part_on_all_sites(sphere_elements(0.1, 2, 2, {2, 0, 0}), lattice),
                                 part_on_all_sites(box_elements({1, 1, 1}, {2, 2, 2}), lattice)};
      EXPECT_THAT(
        find_enclosing_parts(
          lattice, parts,
          {{0, 0.5, 0.5}, {0, 0.5, 0}, {0, 1, 1}, {2, 1, 0}, {0.501, 0.5, 0.5}, {1e30, 0, 0}}),
        testing::ElementsAre(1U, 1U, 1U, 0U, std::nullopt, std::nullopt));
    }
  } // namespace
} // namespace bragg::tests
