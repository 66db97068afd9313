#include <bragg/acoustics/absorption.h>
#include <bragg/assembly/mass_matrix.h>

namespace bragg::internal
{
  std::vector<std::vector<double>>
  power_into_pieces(const Problem &problem, const std::vector<SurfaceField> &wetted)
  {
    const Discretization &discretization = problem.discretization->own();
    std::vector           powers(discretization.pieces.size(),
                                 std::vector<double>(problem.regions.size() + 1));
    for (std::size_t p = 0; p < powers.size(); ++p)
      for (std::size_t e = 0; e < discretization.pieces[p].elements.size(); ++e)
        {
          const Wetting wetting = problem.wettings[discretization.structure.pieces[p].surfaces[e]];
          if (wetting.is_twin)
            continue;
          const Matrix mass  = mass_matrix(discretization.pieces[p].elements[e]);
          const auto   share = [&](const ComplexVector &values) {
            return discretization.columns(p, values.data())
              .rows(discretization.pieces[p].first_dof[e], mass.n_rows());
          };
          // By Euler's equation, the derivative is i omega rho times the velocity.
          const Complex inertia = imaginary_unit * 2. * pi * problem.frequency *
                                  problem.medium.density * problem.relative_density(wetting.front);
          for (const SurfaceField &field : wetted)
            {
              const ConstMatrixView pressure = share(field.pressure);
              Matrix                flows(pressure.n_rows, pressure.n_columns);
              multiply(mass.view(), share(field.normal_derivative), flows.view(), 1. / inertia);
              for (std::size_t c = 0; c < pressure.n_columns; ++c)
                for (std::size_t i = 0; i < pressure.n_rows; ++i)
                  powers[p][wetting.front] -=
                    std::real(pressure(i, c) * std::conj(flows(i, c))) / 2;
            }
        }
    for (std::vector<double> &of_piece : powers)
      problem.discretization->team().reduce(of_piece.data(), of_piece.size());
    return powers;
  }
} // namespace bragg::internal
