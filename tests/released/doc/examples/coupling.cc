// A plane wave meets spheres of another fluid: finite elements inside, boundary elements outside.

#include <bragg/acoustic_problem.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/matrix_tools.h>

#include <iostream>

namespace
{
  using namespace dealii;
  using bragg::BoundaryOperator;
  using bragg::BoundaryVector;
  using Complex = std::complex<double>;

  constexpr double  radius    = 0.1;
  constexpr double  frequency = 500;
  constexpr Complex i{0., 1.};

  // The inner fluid, relative to the air outside.
  constexpr double density_ratio = 2.5;
  constexpr double speed_ratio   = 0.6;

  constexpr double wavenumber       = 2 * numbers::PI * frequency / 343;
  constexpr double inner_wavenumber = wavenumber / speed_ratio;

  constexpr unsigned int boundary_degree = 2;

  /** The finite element model of one body. */
  class Interior
  {
  public:
    Interior(const Triangulation<3> &triangulation, const Mapping<3> &mapping)
    {
      DoFHandler<3> dof_handler(triangulation);
      dof_handler.distribute_dofs(FE_Q<3>(2));
      n_dofs = dof_handler.n_dofs();
      factorize(dof_handler, mapping);
      sample_boundary(dof_handler, mapping);
    }

    /** Takes the outer normal derivative to the pressure, on every site with one factorization. */
    BoundaryOperator
    neumann_to_dirichlet(const bragg::PeriodicSurface &surface) const
    {
      BoundaryOperator result;
      result.reinit_range_vector = result.reinit_domain_vector =
        [surface](BoundaryVector &vector, bool) { vector.reinit(surface.n_dofs()); };
      result.vmult = [this, surface](BoundaryVector &pressure, const BoundaryVector &derivative) {
        pressure = 0.;
        for (std::size_t first = 0; first < surface.n_dofs(); first += surface.n_dofs_per_site())
          {
            Vector<Complex> inner(n_dofs);
            for (const Sample &s : samples)
              inner[s.dof] += density_ratio * s.value * s.weight * derivative[first + s.point];
            helmholtz_inverse.solve(inner);
            for (const Sample &s : samples)
              pressure[first + s.point] += s.value * inner[s.dof];
          }
      };
      return result;
    }

  private:
    void
    factorize(const DoFHandler<3> &dof_handler, const Mapping<3> &mapping)
    {
      DynamicSparsityPattern couplings(n_dofs);
      DoFTools::make_sparsity_pattern(dof_handler, couplings);
      SparsityPattern pattern;
      pattern.copy_from(couplings);

      SparseMatrix<double> helmholtz(pattern);
      SparseMatrix<double> mass(pattern);
      MatrixCreator::create_laplace_matrix(mapping, dof_handler, QGauss<3>(4), helmholtz);
      MatrixCreator::create_mass_matrix(mapping, dof_handler, QGauss<3>(4), mass);
      helmholtz.add(-inner_wavenumber * inner_wavenumber, mass);
      helmholtz_inverse.initialize(helmholtz);
    }

    /** Bragg's unknowns are the values at these Gauss points, in this order. */
    void
    sample_boundary(const DoFHandler<3> &dof_handler, const Mapping<3> &mapping)
    {
      FEFaceValues<3> values(mapping, dof_handler.get_fe(), QGauss<2>(boundary_degree + 1),
                             update_values | update_JxW_values);
      std::vector<types::global_dof_index> dofs(values.dofs_per_cell);
      unsigned int                         point = 0;
      for (const auto &cell : dof_handler.active_cell_iterators())
        for (const auto &face : cell->face_iterators())
          if (face->at_boundary())
            {
              values.reinit(cell, face);
              cell->get_dof_indices(dofs);
              for (unsigned int q = 0; q < values.n_quadrature_points; ++q, ++point)
                for (const unsigned int j : values.dof_indices())
                  samples.push_back({point, dofs[j], values.shape_value(j, q), values.JxW(q)});
            }
    }

    /** A shape function at a collocation point. */
    struct Sample
    {
      unsigned int            point;
      types::global_dof_index dof;
      double                  value;
      double                  weight;
    };

    types::global_dof_index n_dofs = 0;
    SparseDirectUMFPACK     helmholtz_inverse;
    std::vector<Sample>     samples;
  };

  /** The far field, in the given directions, of a wave that travels along z. */
  std::vector<Complex>
  scatter(const Interior                  &interior,
          const bragg::PeriodicSurface    &surface,
          const std::vector<Tensor<1, 3>> &directions)
  {
    bragg::Settings settings;
    settings.coupling = [](const double k) { return i / k; };
    const bragg::AcousticProblem problem(surface, frequency, settings);
    const Complex                alpha = problem.coupling();

    const BoundaryOperator N    = interior.neumann_to_dirichlet(surface);
    const BoundaryOperator half = Complex(0.5) * identity_operator(N.reinit_range_vector);
    const BoundaryOperator A =
      (half - problem.double_layer() - alpha * problem.hypersingular()) * N +
      problem.single_layer() + alpha * (half + problem.adjoint_double_layer());

    const BoundaryVector b = problem.right_hand_side(ScalarFunctionFromFunctionObject<3, Complex>(
      [](const Point<3> &x) { return std::exp(i * wavenumber * x[2]); }));

    bragg::BoundaryField field{BoundaryVector(b.size()), BoundaryVector(b.size())};
    SolverControl        control(200, 1e-5 * b.l2_norm());
    bragg::ComplexGMRES(control).solve(A, field.normal_derivative, b);
    N.vmult(field.pressure, field.normal_derivative);
    std::cout << b.size() << " boundary unknowns, " << control.last_step() << " iterations\n";
    return problem.far_field(field, directions);
  }

  /** The far field of one sphere, by separation of variables. */
  Complex
  series(const double cosine)
  {
    const auto j = [](unsigned int n, double x) { return std::sph_bessel(n, x); };
    const auto h = [&](unsigned int n, double x) { return j(n, x) + i * std::sph_neumann(n, x); };
    const auto slope = [](auto f, unsigned int n, double x) {
      return n / x * f(n, x) - f(n + 1, x);
    };

    const double outer = wavenumber * radius;
    const double inner = inner_wavenumber * radius;
    Complex      sum;
    for (unsigned int n = 0; n < 12; ++n)
      {
        const double g = slope(j, n, inner) / j(n, inner) / (density_ratio * speed_ratio);
        sum -= (2. * n + 1.) * std::legendre(n, cosine) * (slope(j, n, outer) - g * j(n, outer)) /
               (slope(h, n, outer) - g * h(n, outer));
      }
    return sum / (i * wavenumber);
  }

  double
  single_sphere_error(const Interior &interior, const bragg::SurfaceMesh &mesh)
  {
    std::vector<Tensor<1, 3>> directions;
    for (unsigned int d = 0; d <= 12; ++d)
      directions.push_back(
        Point<3>(std::sin(numbers::PI * d / 12), 0, std::cos(numbers::PI * d / 12)));
    const std::vector<Complex> f = scatter(interior, {mesh, boundary_degree}, directions);

    double error = 0;
    for (unsigned int d = 0; d < f.size(); ++d)
      error = std::max(error, std::abs(f[d] - series(directions[d][2])));
    return error / std::abs(series(1.));
  }

  /** Without losses, the power scattered is the power taken from the wave: the optical theorem. */
  double
  array_power_error(const Interior &interior, const bragg::SurfaceMesh &mesh)
  {
    const QGauss<2>           rule(32);
    std::vector<Tensor<1, 3>> directions;
    for (const Point<2> &point : rule.get_points())
      {
        const double z   = 2 * point[0] - 1;
        const auto   rim = std::polar(std::sqrt(1 - z * z), 2 * numbers::PI * point[1]);
        directions.push_back(Point<3>(rim.real(), rim.imag(), z));
      }
    directions.push_back(Point<3>(0, 0, 1));

    const auto lattice           = bragg::Lattice::rectangular({{3, 1, 3}}, {{0.35, 0.35, 0.35}});
    const std::vector<Complex> f = scatter(interior, {mesh, boundary_degree, lattice}, directions);

    double scattered = 0;
    for (unsigned int q = 0; q < rule.size(); ++q)
      scattered += 4 * numbers::PI * rule.weight(q) * std::norm(f[q]);
    const double taken = 4 * numbers::PI / wavenumber * f.back().imag();
    return std::abs(scattered / taken - 1);
  }
} // namespace

int
main()
{
  Triangulation<3> triangulation;
  GridGenerator::hyper_ball_balanced(triangulation, Point<3>(), radius);
  triangulation.refine_global(1);
  const MappingQ<3> mapping(4);

  const Interior           interior(triangulation, mapping);
  const bragg::SurfaceMesh mesh(triangulation, mapping, 4);

  const double sphere_error = single_sphere_error(interior, mesh);
  std::cout << "One sphere, error against the series: " << sphere_error << '\n';
  const double power_error = array_power_error(interior, mesh);
  std::cout << "3 x 3 spheres, error in the balance of power: " << power_error << '\n';
  return sphere_error < 2e-3 && power_error < 2e-3 ? 0 : 1;
}
