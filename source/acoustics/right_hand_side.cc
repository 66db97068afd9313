#include <bragg/acoustics/right_hand_side.h>
#include <bragg/acoustics/stretch.h>
#include <bragg/numerics/parallel.h>
#include <bragg/operators/system.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    bool
    is_driven(const Structure &structure, const Equation &prescribed)
    {
      const auto radiates = [&](const unsigned int surface) {
        return prescribed.layers[surface].single_layer != 0. ||
               prescribed.layers[surface].double_layer != 0.;
      };
      return !prescribed.terms.empty() ||
             std::any_of(structure.pieces.begin(), structure.pieces.end(), [&](const Piece &piece) {
               return std::any_of(piece.surfaces.begin(), piece.surfaces.end(), radiates);
             });
    }

    void
    add_incident(const Discretization &discretization,
                 const Equation       &equation,
                 const IncidentField  &incident,
                 Complex              *result)
    {
      const Structure &structure = discretization.structure;

      for (std::size_t p = 0; p < structure.pieces.size(); ++p)
        {
          const MatrixView      columns  = discretization.columns(p, result);
          constexpr std::size_t chunk    = 512;
          const std::size_t     n_chunks = (columns.n_rows + chunk - 1) / chunk;
          parallel_for(columns.n_columns * n_chunks, [&](const std::size_t task) {
            const std::size_t c     = task / n_chunks;
            const std::size_t first = task % n_chunks * chunk;
            const Motion      site  = structure.lattice.frame(structure.pieces[p].sites[c]);
            for (std::size_t i = first; i < std::min(first + chunk, columns.n_rows); ++i)
              {
                const auto &[position, normal, has_value] =
                  discretization.pieces[p].collocation_points[i];
                const FieldValue field =
                  incident_with_reflection(incident, equation.green, site(position));
                columns(i, c) +=
                  (has_value ? field.value : 0.) +
                  equation.derivative_weight * derivative(field, site.rotation(normal));
              }
          });
        }
    }
  } // namespace

  ComplexVector
  right_hand_side(const Problem          &problem,
                  const IncidentField    &incident,
                  const OperatorSettings &settings)
  {
    ComplexVector result(problem.discretization->own().n_dofs());
    add_right_hand_side(problem, incident, settings, result.data());
    return result;
  }

  void
  add_right_hand_side(const Problem          &problem,
                      const IncidentField    &incident,
                      const OperatorSettings &settings,
                      Complex                *result)
  {
    const Equation prescribed = prescribed_values_equation(problem);
    if (is_driven(problem.discretization->structure, prescribed))
      {
        OperatorSettings unpreconditioned = settings;
        unpreconditioned.preconditioner   = PreconditionerType::none;
        const ComplexVector minus_ones(problem.discretization->own().n_dofs(), -1.);
        assemble_system(problem.discretization, prescribed, unpreconditioned)
          .matrix->vmult(result, minus_ones.data());
      }
    if (incident)
      add_incident(problem.discretization->own(), prescribed, incident, result);
    fade(problem, result);
  }
} // namespace bragg::internal
