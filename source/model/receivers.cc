#include <bragg/acoustics/field_evaluation.h>
#include <bragg/model/receivers.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    constexpr Complex no_value{not_a_number, not_a_number};

    /** All sets of a kind are evaluated together, so that they share the cells' expansions. */
    std::vector<Vector3>
    unblocked_points(const std::vector<ReceiverSet> &sets, const bool in_far_field)
    {
      std::vector<Vector3> points;
      for (const ReceiverSet &set : sets)
        if (is_far_field(set) == in_far_field)
          for (std::size_t i = 0; i < set.points.size(); ++i)
            if (!set.is_blocked[i])
              points.push_back(set.points[i]);
      return points;
    }

    /** The mean of the elements' centres. */
    Vector3
    structure_center(const Discretization &discretization)
    {
      const Structure &structure = discretization.structure;
      Vector3          sum;
      double           count = 0;
      for (std::size_t p = 0; p < structure.pieces.size(); ++p)
        {
          const auto n_sites    = static_cast<double>(structure.pieces[p].sites.size());
          const auto n_elements = static_cast<double>(structure.pieces[p].elements.size());
          for (const ElementGeometry &element : discretization.pieces[p].elements)
            sum += n_sites * element.center;
          for (const unsigned int site : structure.pieces[p].sites)
            sum += n_elements * structure.lattice.position(site);
          count += n_sites * n_elements;
        }
      return (1 / count) * sum;
    }

    /** Takes the values of the unblocked points from @p scattered, and advances it. */
    ReceiverValues
    near_field_values(const ReceiverSet   &set,
                      const Problem       &problem,
                      const IncidentField &incident_field,
                      const bool           with_velocity,
                      const FieldValue   *&scattered)
    {
      const std::size_t size = set.points.size();
      ReceiverValues    values{ComplexVector(size, no_value), ComplexVector(size, no_value), {}};
      if (with_velocity)
        values.velocity.assign(size, {no_value, no_value, no_value});

      const GreensFunction green = problem.greens_function();

      // Euler's equation: grad p = i omega rho v.
      const Complex mobility =
        1. / (imaginary_unit * 2. * pi * problem.frequency * problem.medium.density);
      for (std::size_t i = 0; i < size; ++i)
        if (!set.is_blocked[i])
          {
            const FieldValue incident =
              incident_field ? incident_with_reflection(incident_field, green, set.points[i]) :
                               FieldValue();
            values.incident[i] = incident.value;
            values.pressure[i] = incident.value + scattered->value;
            for (unsigned int d = 0; with_velocity && d < 3; ++d)
              values.velocity[i][d] = mobility * (incident.gradient[d] + scattered->gradient[d]);
            ++scattered;
          }
      return values;
    }

    /** Likewise advances @p amplitude. */
    ReceiverValues
    far_field_values(const ReceiverSet &set, const Complex &reference, const Complex *&amplitude)
    {
      ReceiverValues values{{}, ComplexVector(set.points.size(), reference), {}};
      for (const bool is_blocked : set.is_blocked)
        values.pressure.push_back(is_blocked ? no_value : *amplitude++);
      return values;
    }
  } // namespace

  std::vector<ReceiverValues>
  evaluate_receivers(const std::vector<ReceiverSet> &sets,
                     const Problem                  &problem,
                     const IncidentField            &incident,
                     const SurfaceField             &field,
                     const bool                      with_velocity)
  {
    std::vector<FieldValue> scattered;
    ComplexVector           amplitudes;
    if (const auto points = unblocked_points(sets, false); !points.empty())
      scattered = scattered_field(problem, field, points, with_velocity);
    if (const auto directions = unblocked_points(sets, true); !directions.empty())
      amplitudes = far_field_amplitudes(problem, field, directions);

    const FieldValue           *next_scattered = scattered.data();
    const Complex              *next_amplitude = amplitudes.data();
    std::vector<ReceiverValues> result;
    for (const ReceiverSet &set : sets)
      if (is_far_field(set))
        result.push_back(far_field_values(
          set, incident ? incident(structure_center(*problem.discretization)).value : 0.,
          next_amplitude));
      else
        result.push_back(near_field_values(set, problem, incident, with_velocity, next_scattered));
    return result;
  }

  std::array<std::size_t, 3>
  mark_blocked(ReceiverSet &set, const ModelData &model)
  {
    const bool                               is_far = is_far_field(set);
    std::vector<std::optional<unsigned int>> parts(set.points.size());
    if (!is_far)
      parts = find_enclosing_parts(model.lattice, model.parts, set.points);

    std::array<std::size_t, 3> counts = {};
    set.is_blocked.assign(set.points.size(), true);
    for (std::size_t i = 0; i < set.points.size(); ++i)
      {
        const Vector3 &point   = set.points[i];
        const auto     is_here = [&](const NamedSource &source) {
          return source.position && norm(point - *source.position) <= coincidence;
        };
        if (model.ground && (is_far ? dot(point, model.ground->normal) :
                                      model.ground->height(point)) < -coincidence)
          ++counts[0];
        else if (parts[i])
          ++counts[1];
        else if (!is_far && std::any_of(model.sources.begin(), model.sources.end(), is_here))
          ++counts[2];
        else
          set.is_blocked[i] = false;
      }
    return counts;
  }
} // namespace bragg::internal
