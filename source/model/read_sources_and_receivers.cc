#include <bragg/base/text.h>
#include <bragg/geometry/messages.h>
#include <bragg/geometry/topology.h>
#include <bragg/input/limits.h>
#include <bragg/model/job_stages.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;

    /** In metres, or in radians for directions: what is closer to a place is at that place. */
    constexpr double coincidence = 1e-9;

    struct WeightedSource
    {
      Complex                                amplitude;
      std::shared_ptr<const plugins::Source> source;
    };

    FieldValue
    sum_of(const std::vector<WeightedSource> &sources,
           const Vector3                     &position,
           const double                       wavenumber)
    {
      const dealii::Point<3> point = to_point(position);
      FieldValue             sum;
      for (const auto &[amplitude, source] : sources)
        {
          const plugins::Source::Field field = source->evaluate(point, wavenumber);
          sum.value += amplitude * field.pressure;
          for (unsigned int d = 0; d < 3; ++d)
            sum.gradient[d] += amplitude * field.gradient[d];
        }
      return sum;
    }

    void
    check_against_ground(const plugins::Source &source, const Ground &ground)
    {
      if (const auto position = source.position();
          position && ground.height(to_vector(*position)) < -coincidence)
        throw Error("Its position " + vector_text(to_vector(*position)) +
                    " is under the ground. Move it, or check that Ground/Normal points into the " +
                    "fluid.");
      if (const auto direction = source.direction();
          direction && dot(to_vector(*direction), ground.normal) > coincidence)
        throw Error("A wave with the direction " + vector_text(to_vector(*direction)) +
                    " comes out of the ground. Let it travel along the ground or towards it; " +
                    "its reflection is added.");
    }

    bool
    has_driven_surface(const Job &job)
    {
      std::set<unsigned int> wetted;
      for (const Piece &piece : job.discretization->structure.pieces)
        wetted.insert(piece.surfaces.begin(), piece.surfaces.end());
      for (const unsigned int surface : wetted)
        for (const double frequency : job.frequencies)
          if (const SurfaceCondition condition = job.surfaces[surface].condition(frequency);
              condition.pressure.value_or(condition.velocity) != 0.)
            return true;
      return false;
    }

    ReceiverSet
    make_set(const std::string &name, const plugins::Receivers::Layout &layout)
    {
      using Kind = plugins::Receivers::Kind;
      ReceiverSet set;
      set.name = name;
      if (layout.points.empty())
        throw Error("The set has no receivers.");
      if (layout.kind == Kind::plane)
        {
          set.kind   = ReceiverSet::Kind::plane;
          set.counts = layout.counts;
          if (std::size_t{set.counts[0]} * set.counts[1] != layout.points.size())
            throw Error("The plugin's counts do not match its points.");
        }
      else if (layout.kind == Kind::far_field)
        set.kind = ReceiverSet::Kind::far_field;

      set.points.reserve(layout.points.size());
      for (const dealii::Point<3> &point : layout.points)
        {
          const Vector3 position = checked_position(to_vector(point));
          set.points.push_back(layout.kind == Kind::far_field ? unit_vector(position) : position);
        }
      return set;
    }

    /** Returns the note for the log. */
    std::string
    mark_blocked(ReceiverSet &set, const Job &job)
    {
      const Structure &structure = job.discretization->structure;
      const bool       is_far    = set.kind == ReceiverSet::Kind::far_field;

      std::vector<std::optional<unsigned int>> parts(set.points.size());
      if (!is_far)
        parts = find_enclosing_parts(structure.lattice, job.parts, set.points);

      const std::array<std::string, 3> causes = {"under the ground", "inside a body",
                                                 "on a source"};
      std::array<std::size_t, 3>       counts = {};
      set.is_blocked.assign(set.points.size(), true);
      for (std::size_t i = 0; i < set.points.size(); ++i)
        {
          const Vector3 &point = set.points[i];
          if (structure.ground && (is_far ? dot(point, structure.ground->normal) :
                                            structure.ground->height(point)) < -coincidence)
            ++counts[0];
          else if (parts[i])
            ++counts[1];
          else if (!is_far && std::any_of(job.source_positions.begin(), job.source_positions.end(),
                                          [&](const Vector3 &source) {
                                            return norm(point - source) <= coincidence;
                                          }))
            ++counts[2];
          else
            set.is_blocked[i] = false;
        }

      const std::size_t        n_blocked = counts[0] + counts[1] + counts[2];
      std::vector<std::string> details;
      for (unsigned int c = 0; c < counts.size(); ++c)
        if (counts[c] > 0)
          details.push_back(std::to_string(counts[c]) + " " + causes[c]);
      return (n_blocked == set.points.size() ? "Warning: " : "") + ("Receivers " + set.name) +
             " has " + std::to_string(set.points.size()) +
             (is_far ? " directions, " : " points, ") + std::to_string(n_blocked) +
             " of them blocked" + (details.empty() ? "" : ": ") + joined(details) + ".";
    }
  } // namespace

  void
  read_sources(ParameterFile &file, const plugins::Context &context, Job &job)
  {
    const Structure             &structure = job.discretization->structure;
    std::vector<WeightedSource>  sources;
    std::vector<const Section *> sections_with_position;
    for (NamedPlugin<plugins::Source> &named : file.sources)
      {
        named.parse_parameters(context);
        named.section->read([&](const Entries &entries) {
          if (structure.ground)
            check_against_ground(*named.plugin, *structure.ground);
          if (const auto position = named.plugin->position())
            {
              job.source_positions.push_back(to_vector(*position));
              sections_with_position.push_back(named.section);
            }
          if (const Complex amplitude = entries.complex_number("Amplitude"); amplitude != 0.)
            sources.push_back({amplitude, std::move(named.plugin)});
        });
      }

    const std::vector<std::optional<unsigned int>> parts =
      find_enclosing_parts(structure.lattice, job.parts, job.source_positions);
    for (std::size_t i = 0; i < parts.size(); ++i)
      if (const std::optional<unsigned int> part = parts[i])
        throw Error(sections_with_position[i]->place + ": " + sections_with_position[i]->name +
                    ": Its position " + vector_text(job.source_positions[i]) +
                    " is inside a body, of the part " + in_quotes(job.parts[*part].name) +
                    ". Move it into the fluid, or give that part a Vacancies entry for the site." +
                    millimetre_hint(bounding_box(job.parts[*part].elements).diagonal()));

    if (sources.empty() && !has_driven_surface(job))
      file[""].refuse("Sources", "Nothing makes sound. List a source whose Amplitude is not zero, "
                                 "or give a part a surface of Type velocity or pressure.");
    job.incident_field = [sources](const double wavenumber) -> IncidentField {
      return
        [sources, wavenumber](const Vector3 &point) { return sum_of(sources, point, wavenumber); };
    };
  }

  void
  read_receivers(ParameterFile &file, const plugins::Context &context, Job &job)
  {
    std::size_t total = 0;
    for (const NamedPlugin<plugins::Receivers> &named : file.receivers)
      {
        named.parse_parameters(context);
        job.receivers.push_back(named.section->read([&](const Entries &) {
          const plugins::Receivers::Layout layout = named.plugin->make_layout();
          total += layout.points.size();
          if (total > limits::receivers)
            throw Error("With this set there are " + std::to_string(total) +
                        " receivers, and the limit is " + std::to_string(limits::receivers) + ".");
          // A position, a total and an incident pressure.
          require_memory(job, (sizeof(Vector3) + 2. * sizeof(Complex)) * static_cast<double>(total),
                         std::to_string(total) + " receivers");
          return make_set(named.name, layout);
        }));
      }
    for (ReceiverSet &set : job.receivers)
      job.notes.push_back(mark_blocked(set, job));

    if (job.output.particle_velocity &&
        std::all_of(job.receivers.begin(), job.receivers.end(), [](const ReceiverSet &set) {
          return set.kind == ReceiverSet::Kind::far_field;
        }))
      file["Output"].refuse("Particle velocity", "It would have no effect, since there are no "
                                                 "receivers outside the far field.");
  }
} // namespace bragg::internal
