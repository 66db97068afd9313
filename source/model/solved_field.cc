#include <bragg/acoustics/absorption.h>
#include <bragg/acoustics/field_evaluation.h>
#include <bragg/model/solved_field.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    std::vector<bool>
    driven_columns(const Excitations &excitations)
    {
      std::vector<bool> driven;
      for (const Excitation &excitation : excitations.fields)
        driven.push_back(excitation.drives_surfaces);
      return driven;
    }

    /** In a fluid part, the layers of its own region make the whole field. */
    void
    replace_inner_values(const SolvedField   &field,
                         const Approximation &approximation,
                         const ReceiverSet   &set,
                         PointFields         &values)
    {
      for (const auto &[region, numbers] : find_inner_points(*field.model, set))
        {
          ReceiverSet inner_set;
          inner_set.is_blocked.resize(numbers.size());
          for (const std::size_t i : numbers)
            inner_set.points.push_back(set.points[i]);
          const Problem     inner = approximation.problem.inside(region);
          const PointFields whole = evaluate_fields(
            {inner_set}, inner, std::vector<IncidentField>(approximation.unknowns.n_columns()),
            surface_fields(inner, approximation.unknowns.view(), driven_columns(field.excitations)),
            !values.velocity.empty())[0];
          for (std::size_t row = 0; row < numbers.size(); ++row)
            {
              for (std::size_t j = 0; j < whole.scattered.n_columns(); ++j)
                values.scattered(numbers[row], j) =
                  whole.scattered(row, j) - values.incident(numbers[row], j);
              if (!values.velocity.empty())
                values.velocity[numbers[row]] = whole.velocity[row];
            }
        }
    }
  } // namespace

  std::vector<SurfaceField>
  SolvedField::surface_fields(const Approximation &approximation) const
  {
    return internal::surface_fields(approximation.problem, approximation.unknowns.view(),
                                    driven_columns(columns()));
  }

  std::vector<SurfaceField>
  SolvedField::fields_on_surface() const
  {
    return wetted_fields(main.problem, main.unknowns.view(), driven_columns(columns()));
  }

  std::vector<double>
  SolvedField::absorbed_powers() const
  {
    const std::vector<std::string> names = model->part_names();
    std::vector<double>            powers(names.size());
    const auto                     of_part = [&](const std::size_t part) -> double                     &{
      return powers[std::find(names.begin(), names.end(), model->parts[part].name) - names.begin()];
    };
    const std::vector<std::vector<double>> flows =
      power_into_pieces(main.problem, fields_on_surface());
    for (std::size_t p = 0; p < flows.size(); ++p)
      for (std::size_t region = 0; region < flows[p].size(); ++region)
        {
          of_part(main.problem.discretization->structure.pieces[p].part) += flows[p][region];
          if (region > 0)
            of_part(model->regions[region - 1].part) -= flows[p][region];
        }
    return powers;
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
      {
        std::vector<PointFields> result =
          evaluate_fields(sets, problem, incident, surface_fields(approximation), with_velocity);
        for (std::size_t s = 0; s < sets.size(); ++s)
          replace_inner_values(*this, approximation, sets[s], result[s]);
        return result;
      }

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
