#include <bragg/acoustics/field_evaluation.h>
#include <bragg/assembly/unrolled.h>
#include <bragg/model/receivers.h>
#include <bragg/numerics/parallel.h>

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

    /** The centroid of the surface. */
    Vector3
    structure_center(const Structure &structure)
    {
      Vector3 sum;
      double  total = 0;
      for (const Piece &piece : structure.pieces)
        {
          const auto n_sites = static_cast<double>(piece.sites.size());
          double     area    = 0;
          for (const Element &element : piece.elements)
            {
              sum += n_sites * element.area() * element.center();
              area += element.area();
            }
          for (const unsigned int site : piece.sites)
            sum += area * structure.lattice.position(site);
          total += n_sites * area;
        }
      return (1 / total) * sum;
    }

    /** Adds the velocity of a field at a point, by Euler's equation: grad p = i omega rho v. */
    void
    add_velocity(const Problem &problem, const FieldValue &field, ComplexVector3 &velocity)
    {
      for (unsigned int d = 0; d < 3; ++d)
        velocity[d] +=
          field.gradient[d] / (imaginary_unit * 2. * pi * problem.frequency *
                               problem.medium.density * problem.relative_density(problem.region));
    }

    PointFields
    incident_at(const ReceiverSet                &set,
                const Problem                    &problem,
                const std::vector<IncidentField> &incident,
                const bool                        with_velocity)
    {
      const std::size_t size = set.points.size();
      PointFields       result{
        Matrix(size, incident.size()), Matrix(size, incident.size()),
        std::vector<ComplexVector3>(with_velocity && !is_far_field(set) ? size : 0)};
      const GreensFunction  green  = problem.greens_function();
      const Vector3         center = is_far_field(set) ?
                                       structure_center(unrolled(problem.discretization->structure)) :
                                       Vector3();
      constexpr std::size_t chunk  = 256;
      parallel_for((size + chunk - 1) / chunk, [&](const std::size_t c) {
        for (std::size_t j = 0; j < incident.size(); ++j)
          for (std::size_t i = c * chunk; i < std::min(size, (c + 1) * chunk); ++i)
            if (incident[j] && !set.is_blocked[i])
              {
                const FieldValue field =
                  is_far_field(set) ? incident[j](center) :
                                      incident_with_reflection(incident[j], green, set.points[i]);
                result.incident(i, j) = field.value;
                if (!result.velocity.empty())
                  add_velocity(problem, field, result.velocity[i]);
              }
      });
      return result;
    }
  } // namespace

  std::vector<PointFields>
  evaluate_fields(const std::vector<ReceiverSet>   &sets,
                  const Problem                    &problem,
                  const std::vector<IncidentField> &incident,
                  const std::vector<SurfaceField>  &fields,
                  const bool                        with_velocity)
  {
    const std::vector<Vector3>    points     = unblocked_points(sets, false);
    const std::vector<Vector3>    directions = unblocked_points(sets, true);
    const std::vector<FieldValue> with_gradients =
      with_velocity ? scattered_field(problem, fields[0], points, true) : std::vector<FieldValue>();
    const Matrix near =
      with_velocity || fields.empty() ? Matrix() : scattered_pressures(problem, fields, points);
    std::vector<ComplexVector> far;
    for (const SurfaceField &field : fields)
      far.push_back(far_field_amplitudes(problem, field, directions));

    std::vector<PointFields>   result;
    std::array<std::size_t, 2> n_taken = {};
    for (const ReceiverSet &set : sets)
      {
        PointFields &own = result.emplace_back(incident_at(set, problem, incident, with_velocity));
        for (std::size_t i = 0; i < set.points.size(); ++i)
          if (!set.is_blocked[i])
            {
              const std::size_t row = n_taken[is_far_field(set) ? 1 : 0]++;
              for (std::size_t j = 0; j < fields.size(); ++j)
                own.scattered(i, j) = is_far_field(set) ?
                                        far[j][row] :
                                        (with_velocity ? with_gradients[row].value : near(row, j));
              if (!own.velocity.empty())
                add_velocity(problem, with_gradients[row], own.velocity[i]);
            }
      }
    return result;
  }

  std::vector<ReceiverValues>
  summarise(const std::vector<ReceiverSet> &sets,
            const std::vector<PointFields> &fields,
            const bool                      are_independent)
  {
    std::vector<ReceiverValues> result;
    for (std::size_t s = 0; s < sets.size(); ++s)
      {
        const auto &[scattered, incident, velocity] = fields[s];
        const std::size_t size                      = sets[s].points.size();
        ReceiverValues   &values                    = result.emplace_back(
                               ReceiverValues{ComplexVector(size, no_value), ComplexVector(size, no_value), velocity,
                         std::vector<double>(size), std::vector<double>(size)});
        for (std::size_t i = 0; i < size; ++i)
          if (sets[s].is_blocked[i])
            {
              values.energy[i] = values.incident_energy[i] = not_a_number;
              if (!velocity.empty())
                values.velocity[i] = {no_value, no_value, no_value};
            }
          else
            for (std::size_t j = 0; j < scattered.n_columns(); ++j)
              {
                const Complex total =
                  scattered(i, j) + (is_far_field(sets[s]) ? 0. : incident(i, j));
                values.energy[i] += std::norm(total);
                values.incident_energy[i] += std::norm(incident(i, j));
                if (!are_independent)
                  std::tie(values.pressure[i], values.incident[i]) =
                    std::pair(total, incident(i, j));
              }
      }
    return result;
  }

  std::vector<std::optional<unsigned int>>
  find_regions(const ModelData &model, const std::vector<Vector3> &points)
  {
    // The joints between a part's cells are no surfaces, so the pieces tell what is one.
    std::vector<Part> faces;
    for (const Piece &piece : model.discretization->structure.pieces)
      if (const Part::Kind kind = model.parts[piece.part].kind;
          kind == Part::Kind::sheet || kind == Part::Kind::fluid)
        {
          Part &face = faces.emplace_back(Part{"", piece.elements, {}, piece.sites});
          face.elements.resize(piece.elements.size() -
                               model.interiors.wettings.twins(piece).size());
          face.is_closed = false;
        }
    const auto on_face = find_enclosing_parts(model.lattice, faces, points);
    const auto parts   = find_enclosing_parts(model.lattice, model.parts, points);

    std::vector<std::optional<unsigned int>> regions(points.size());
    for (std::size_t i = 0; i < points.size(); ++i)
      if (!on_face[i] && (!parts[i] || model.parts[*parts[i]].kind == Part::Kind::fluid))
        regions[i] = parts[i] ? model.parts[*parts[i]].region : 0;
    return regions;
  }

  std::map<unsigned int, std::vector<std::size_t>>
  find_inner_points(const ModelData &model, const ReceiverSet &set)
  {
    std::map<unsigned int, std::vector<std::size_t>> numbers;
    if (model.regions.empty() || is_far_field(set))
      return numbers;
    const auto parts = find_enclosing_parts(model.lattice, model.parts, set.points);
    for (std::size_t i = 0; i < parts.size(); ++i)
      if (parts[i] && !set.is_blocked[i])
        numbers[model.parts[*parts[i]].region].push_back(i);
    return numbers;
  }

  std::array<std::size_t, 3>
  mark_blocked(ReceiverSet &set, const ModelData &model)
  {
    const bool                                     is_far = is_far_field(set);
    const std::vector<std::optional<unsigned int>> regions =
      find_regions(model, is_far ? std::vector<Vector3>() : set.points);

    std::vector<Vector3> sources;
    for (const NamedSource &source : model.sources)
      for (const NamedSource &member : source.members ? source.members(9) : std::vector{source})
        if (member.position)
          sources.push_back(*member.position);

    std::array<std::size_t, 3> counts = {};
    set.is_blocked.assign(set.points.size(), true);
    for (std::size_t i = 0; i < set.points.size(); ++i)
      {
        const Vector3 &point   = set.points[i];
        const auto     is_here = [&](const Vector3 &source) {
          return norm(point - source) <= coincidence;
        };
        if (model.ground && (is_far ? dot(point, model.ground->normal) :
                                      model.ground->height(point)) < -coincidence)
          ++counts[0];
        else if (!is_far && !regions[i])
          ++counts[1];
        else if (!is_far && std::any_of(sources.begin(), sources.end(), is_here))
          ++counts[2];
        else
          set.is_blocked[i] = false;
      }
    return counts;
  }
} // namespace bragg::internal
