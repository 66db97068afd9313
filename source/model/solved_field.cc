#include <bragg/acoustics/field_evaluation.h>
#include <bragg/model/solved_field.h>

namespace bragg::internal
{
  std::vector<SurfaceField>
  SolvedField::surface_fields(const Approximation &approximation) const
  {
    const auto &[problem, unknowns] = approximation;
    std::vector<SurfaceField> result;
    for (std::size_t j = 0; j < unknowns.n_columns(); ++j)
      result.push_back(
        surface_field(columns().fields[j].drives_surfaces ? problem : at_rest(problem),
                      {&unknowns(0, j), &unknowns(0, j) + unknowns.n_rows()}));
    return result;
  }

  std::vector<PointFields>
  SolvedField::fields(const Approximation            &approximation,
                      const std::vector<ReceiverSet> &sets,
                      const bool                      with_velocity) const
  {
    const Problem             &problem = approximation.problem;
    std::vector<IncidentField> incident;
    for (const Excitation &excitation : excitations.fields)
      incident.push_back(excitation.incident);
    if (!at_receivers)
      return evaluate_fields(sets, problem, incident, surface_fields(approximation), with_velocity);

    std::vector<Vector3> positions;
    ComplexVector        amplitudes;
    for (const Excitation &monopole : excitations.fields)
      amplitudes.push_back(
        monopole.incident(positions.emplace_back(monopole.positions[0]) + Vector3{1, 0, 0}).value /
        std::exp(imaginary_unit * problem.greens_function().wavenumber));
    const Matrix at_sources =
      scattered_pressures(problem, surface_fields(approximation), positions);
    std::vector<PointFields> result = evaluate_fields(sets, problem, incident, {});
    for (std::size_t s = 0, column = 0; s < sets.size(); ++s)
      for (std::size_t i = 0; i < sets[s].points.size(); ++i)
        if (!sets[s].is_blocked[i])
          {
            for (std::size_t j = 0; j < amplitudes.size(); ++j)
              result[s].scattered(i, j) = amplitudes[j] * at_sources(j, column);
            ++column;
          }
    return result;
  }

  std::vector<ReceiverValues>
  SolvedField::evaluate(const std::vector<ReceiverSet> &sets, const bool with_velocity) const
  {
    return summarise(sets, fields(main, sets, with_velocity), excitations.are_independent);
  }

  std::vector<PointFields>
  SolvedField::receiver_fields(const bool with_velocity) const
  {
    if (model->probes_are_receivers && !at_probes.empty() && !with_velocity)
      return at_probes;
    return fields(main, model->receivers, with_velocity);
  }
} // namespace bragg::internal
