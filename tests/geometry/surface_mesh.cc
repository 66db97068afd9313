// First, because deal.II defines a macro named Assert.
#include <gmock/gmock.h>

#include <bragg/geometry/mesh_data.h>
#include <bragg/surface_mesh.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

#include <support/geometry_checks.h>

#ifdef __SANITIZE_ADDRESS__
#  include <sanitizer/lsan_interface.h>
#endif

namespace bragg::tests
{
  namespace
  {
    TEST(SurfaceMesh, FollowsTheCellsOfALocallyRefinedSphere)
    {
      dealii::Triangulation<2, 3> triangulation;
      dealii::GridGenerator::hyper_sphere(triangulation, dealii::Point<3>(5, 0, 0), 1.);
      triangulation.refine_global(1);
      triangulation.begin_active()->set_material_id(7);
      triangulation.begin_active()->set_refine_flag();
      triangulation.execute_coarsening_and_refinement();
      const dealii::MappingQ<2, 3> mapping(4);
      const MeshData               data = SurfaceMesh(triangulation, mapping, 4).data();

      EXPECT_NEAR(measure(data.elements).volume, 4 * pi / 3, 1e-3);
      ASSERT_EQ(data.groups.size(), 2U);
      EXPECT_EQ(data.groups[1].number, 7);
      EXPECT_EQ(data.groups[1].elements.size(), 4U);
      for (const auto &cell : triangulation.active_cell_iterators())
        {
          const unsigned int     e        = cell->active_cell_index();
          const dealii::Point<3> expected = mapping.transform_unit_to_real_cell(cell, {0.2, 0.7});
          const Vector3          found =
            data.elements[e]
              .evaluate(data.is_flipped[e] ? ReferencePoint{0.7, 0.2} : ReferencePoint{0.2, 0.7})
              .position;
          EXPECT_LT(norm(found - Vector3{expected[0], expected[1], expected[2]}), 1e-12);
        }
    }

    TEST(SurfaceMesh, TakesTrianglesThatFaceInwards)
    {
      std::vector<dealii::CellData<2>> cells(4);
      cells[0].vertices = {0, 1, 2};
      cells[1].vertices = {0, 3, 1};
      cells[2].vertices = {0, 2, 3};
      cells[3].vertices = {1, 3, 2};
      dealii::Triangulation<2, 3> triangulation;
      triangulation.create_triangulation({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, cells, {});
      const MeshData data =
        SurfaceMesh(triangulation,
                    dealii::ReferenceCells::Triangle.get_default_linear_mapping<2, 3>(), 2)
          .data();
      EXPECT_NEAR(measure(data.elements).volume, 1. / 6, 1e-14);
      EXPECT_EQ(data.is_flipped, std::vector<bool>(4, true));
    }

    TEST(SurfaceMesh, TakesTheBoundaryOfAVolumeMesh)
    {
      dealii::Triangulation<3> ball;
      dealii::GridGenerator::hyper_ball(ball);
      ball.refine_global(1);
      const MeshData round = SurfaceMesh(ball, dealii::MappingQ<3>(4), 4).data();
      EXPECT_EQ(round.elements.size(), 24U);
      EXPECT_NEAR(measure(round.elements).volume, 4 * pi / 3, 1e-3);

      dealii::Triangulation<3> tetrahedra;
      dealii::GridGenerator::subdivided_hyper_cube_with_simplices(tetrahedra, 2);
      const MeshData cube =
        SurfaceMesh(tetrahedra,
                    dealii::ReferenceCells::Tetrahedron.get_default_linear_mapping<3, 3>(), 1)
          .data();
      EXPECT_NEAR(measure(cube.elements).area, 6, 1e-12);
      EXPECT_NEAR(measure(cube.elements).volume, 1, 1e-12);
    }

    TEST(SurfaceMesh, AsksForCurvedElementsAtHangingNodesOnASphere)
    {
      for (const unsigned int n_refinements : {0, 2})
        {
          dealii::Triangulation<2, 3> sphere;
          dealii::GridGenerator::hyper_sphere(sphere);
          sphere.refine_global(n_refinements);
          sphere.begin_active()->set_refine_flag();
          sphere.execute_coarsening_and_refinement();
          const auto refusal = [&](const unsigned int degree) {
            return refusal_of(
              [&]() { return SurfaceMesh(sphere, dealii::MappingQ<2, 3>(degree), degree); });
          };
          EXPECT_THAT(refusal(1), testing::HasSubstr("gapes at hanging nodes"));
          EXPECT_EQ(refusal(2), "accepted");
        }
    }

    TEST(SurfaceMesh, RefusesWhatIsNoSolid)
    {
      dealii::Triangulation<2, 3> triangulation;
      const auto                  refusal = [&](const unsigned int degree) {
        return refusal_of(
          [&]() { return SurfaceMesh(triangulation, dealii::MappingQ<2, 3>(1), degree); });
      };
      EXPECT_THAT(refusal(1), testing::HasSubstr("no cells"));
      dealii::GridGenerator::hyper_cube(triangulation);
      EXPECT_THAT(refusal(1), testing::HasSubstr("hole"));
      EXPECT_THAT(refusal(0), testing::HasSubstr("geometry degree"));
      triangulation.begin_active()->vertex(3)[2] = std::nan("");
      EXPECT_THAT(refusal(1), testing::HasSubstr("not finite"));
    }

#ifdef DEAL_II_WITH_P4EST
    TEST(SurfaceMesh, RefusesADistributedTriangulation)
    {
#  ifdef __SANITIZE_ADDRESS__
      // Open MPI unloads the components that leak, so no suppression can name them.
      const __lsan::ScopedDisabler ignores_leaks;
#  endif
      int                                            count     = 0;
      char                                         **arguments = nullptr;
      const dealii::Utilities::MPI::MPI_InitFinalize mpi(count, arguments, 1);

      const auto refusal = [](auto &triangulation, const auto &mapping) {
        dealii::GridGenerator::hyper_cube(triangulation);
        triangulation.refine_global(1);
        return refusal_of([&]() { return SurfaceMesh(triangulation, mapping, 1); });
      };
      dealii::parallel::distributed::Triangulation<3>    volume(MPI_COMM_WORLD);
      dealii::parallel::distributed::Triangulation<2, 3> surface(MPI_COMM_WORLD);
      dealii::parallel::shared::Triangulation<3>         shared(MPI_COMM_WORLD);
      EXPECT_THAT(refusal(volume, dealii::MappingQ<3>(1)), testing::HasSubstr("is distributed"));
      EXPECT_THAT(refusal(surface, dealii::MappingQ<2, 3>(1)),
                  testing::HasSubstr("is distributed"));
      EXPECT_EQ(refusal(shared, dealii::MappingQ<3>(1)), "accepted");
      shared.begin_active()->set_subdomain_id(dealii::numbers::artificial_subdomain_id);
      EXPECT_THAT(refusal_of([&]() { return SurfaceMesh(shared, dealii::MappingQ<3>(1), 1); }),
                  testing::HasSubstr("is distributed"));
    }
#endif
  } // namespace
} // namespace bragg::tests
