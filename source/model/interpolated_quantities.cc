#include <bragg/model/error_estimate.h>
#include <bragg/model/interpolated_quantities.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    double
    path_from(const NamedSource &source, const Vector3 &point)
    {
      if (source.position)
        return norm(point - *source.position);
      return source.direction ? dot(normalized(*source.direction), point) : 0;
    }

    double
    first_arrival(const ModelData &model, const Vector3 &point)
    {
      double shortest = model.has_driven_surface ? 0 : HUGE_VAL;
      for (const NamedSource &source : model.sources)
        if (!source.is_silent)
          shortest = std::min(shortest, path_from(source, point));
      return shortest;
    }
  } // namespace

  InterpolatedQuantities::InterpolatedQuantities(const ModelData &model)
    : model(model)
  {
    const std::vector<Vector3> surface = surface_probes(model).points;
    on_surface                         = surface[0];
    std::vector<double> arrivals;
    for (const Vector3 &point : surface)
      arrivals.push_back(first_arrival(model, point));
    for (const ReceiverSet &set : model.receivers)
      {
        std::vector<double> &shortest = paths.emplace_back(set.points.size(), HUGE_VAL);
        for (std::size_t i = 0; i < set.points.size(); ++i)
          for (std::size_t q = 0; q < surface.size(); ++q)
            shortest[i] = std::min(shortest[i], arrivals[q] + (is_far_field(set) ?
                                                                 -dot(set.points[i], surface[q]) :
                                                                 norm(set.points[i] - surface[q])));
      }
    paths.push_back(arrivals);
  }

  ComplexVector
  InterpolatedQuantities::near_surface(const SolvedField &field)
  {
    const Matrix pressures = field.fields(field.main, {surface_probes(*field.model)})[0].scattered;
    return {&pressures(0, 0), &pressures(0, 0) + pressures.n_rows()};
  }

  double
  InterpolatedQuantities::wavenumber(const double frequency) const
  {
    return 2 * pi * frequency / model.medium.speed_of_sound;
  }

  ComplexVector
  InterpolatedQuantities::scattered(const std::size_t s, const ReceiverValues &values) const
  {
    const ReceiverSet &set = model.receivers[s];
    ComplexVector      result(set.points.size());
    for (std::size_t i = 0; i < result.size(); ++i)
      if (!set.is_blocked[i])
        result[i] = values.pressure[i] - (is_far_field(set) ? 0. : values.incident[i]);
    return result;
  }

  InterpolatedQuantities::Values
  InterpolatedQuantities::values(const FrequencyResult &result,
                                 const ComplexVector   &near_surface) const
  {
    Values values;
    for (std::size_t s = 0; s < model.receivers.size(); ++s)
      values.push_back(scattered(s, result.receivers[s]));
    values.push_back(near_surface);
    for (std::size_t s = 0; s < values.size(); ++s)
      for (std::size_t i = 0; i < values[s].size(); ++i)
        values[s][i] *= std::polar(1., -wavenumber(result.frequency) * paths[s][i]);
    return values;
  }

  std::vector<ReceiverValues>
  InterpolatedQuantities::receivers(const double frequency, const Values &values) const
  {
    const Problem            problem = model.problem(frequency);
    std::vector<PointFields> fields  = evaluate_fields(
       model.receivers, problem, {make_excitations(model, problem).fields[0].incident}, {});
    for (std::size_t s = 0; s < fields.size(); ++s)
      for (std::size_t i = 0; i < values[s].size(); ++i)
        fields[s].scattered(i, 0) =
          values[s][i] * std::polar(1., wavenumber(frequency) * paths[s][i]);
    return summarise(model.receivers, fields, false);
  }

  std::vector<double>
  InterpolatedQuantities::references(const std::vector<ReceiverValues> &receivers) const
  {
    std::vector<double> result;
    for (std::size_t s = 0; s < receivers.size(); ++s)
      {
        const ComplexVector own   = scattered(s, receivers[s]);
        double              total = 0;
        for (std::size_t i = 0; i < own.size(); ++i)
          total += model.receivers[s].is_blocked[i] ? 0 : receivers[s].energy[i];
        // A field that all but vanishes is measured against the other, as in a solve's estimate.
        const std::array norms = {std::sqrt(total), frobenius_norm(as_column(own))};
        result.push_back(
          std::max(std::min(norms[0], norms[1]), 1e-5 * std::max(norms[0], norms[1])));
      }
    return result;
  }

  ComplexVector
  InterpolatedQuantities::inputs(const double frequency) const
  {
    const Problem problem = model.problem(frequency);
    ComplexVector result  = {model.ground_admittance ? model.ground_admittance(frequency) : 0.};
    for (const auto &[admittance, velocity, pressure, sheet] : problem.surfaces)
      result.insert(result.end(), {admittance, velocity, pressure.value_or(0.),
                                   sheet && std::isfinite(std::abs(*sheet)) ? *sheet : 0.});
    for (const Region &region : problem.regions)
      result.insert(result.end(),
                    {region.wavenumber / problem.wavenumber(), region.relative_density});
    for (const NamedSource &source : model.sources)
      if (!source.is_silent)
        result.push_back(source.field(problem.greens_function())(on_surface).value *
                         std::polar(source.gain ? source.gain(frequency) : 1.,
                                    -wavenumber(frequency) * path_from(source, on_surface)));
    return result;
  }
} // namespace bragg::internal
