// A plane wave of 500 Hz meets 5 x 5 rigid spheres.

#include <bragg/acoustic_problem.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/numerics/data_out.h>

#include <fstream>
#include <iostream>

int
main()
{
  using namespace dealii;

  // One sphere, with a discontinuous pressure of degree 2 on it.
  Triangulation<2, 3> triangulation;
  GridGenerator::hyper_sphere(triangulation, Point<3>(), 0.1);
  triangulation.refine_global(2);
  const MappingQ<2, 3> mapping(4);
  DoFHandler<2, 3>     dof_handler(triangulation);
  dof_handler.distribute_dofs(FE_DGQ<2, 3>(2));

  // Its copies on a lattice, and the fluid around them at one frequency.
  const auto lattice = bragg::Lattice::rectangular({{5, 5, 1}}, {{0.35, 0.35, 0.35}});
  const bragg::PeriodicSurface surface(bragg::SurfaceMesh(triangulation, mapping, 4), dof_handler,
                                       lattice);
  const bragg::AcousticProblem problem(surface, 500.);
  const auto                   system = problem.burton_miller_system();

  const ScalarFunctionFromFunctionObject<3, std::complex<double>> wave(
    [&](const Point<3> &x) { return std::polar(1., problem.wavenumber() * x[0]); });
  const bragg::BoundaryVector right_hand_side = problem.right_hand_side(wave);

  bragg::BoundaryVector solution(surface.n_dofs());
  SolverControl         control(200, 1e-4 * right_hand_side.l2_norm());
  bragg::ComplexGMRES(control).solve(system.matrix, solution, right_hand_side,
                                     system.preconditioner);
  std::cout << surface.n_dofs() << " unknowns, method " << system.method << ", "
            << control.last_step() << " iterations\n";

  const bragg::BoundaryField field = problem.boundary_field(solution);
  std::cout << "Scattered pressure at (1.8, 0.3, 0.05): "
            << problem.scattered_pressure(field, {Point<3>(1.8, 0.3, 0.05)})[0] << '\n';

  // Each site's share of a vector is a field of the DoFHandler. Site 12 is the central one.
  const auto    central = bragg::to_real_blocks(surface.site_values(field.pressure, 12));
  DataOut<2, 3> data_out;
  data_out.add_data_vector(dof_handler, central.block(0), "pressure_re");
  data_out.add_data_vector(dof_handler, central.block(1), "pressure_im");
  data_out.build_patches(mapping, 4, DataOut<2, 3>::curved_inner_cells);
  std::ofstream file("central-sphere.vtu");
  data_out.write_vtu(file);
}
