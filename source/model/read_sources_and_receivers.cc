#include <bragg/base/text.h>
#include <bragg/geometry/messages.h>
#include <bragg/geometry/topology.h>
#include <bragg/input/limits.h>
#include <bragg/model/read_model.h>
#include <bragg/model/receivers.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;

    IncidentField
    field_of(const std::shared_ptr<const plugins::Source> &source,
             const Complex                                 amplitude,
             const Complex                                 wavenumber)
    {
      return [=](const Vector3 &position) {
        const auto [pressure, gradient] =
          wavenumber.imag() == 0 ? source->evaluate(to_point(position), wavenumber.real()) :
                                   source->evaluate_attenuated(to_point(position), wavenumber);
        return FieldValue{
          amplitude * pressure,
          {amplitude * gradient[0], amplitude * gradient[1], amplitude * gradient[2]}};
      };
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

    std::string
    blocked_note(const ReceiverSet &set, const std::array<std::size_t, 3> &counts)
    {
      const std::array<std::string, 3> causes    = {"under the ground", "inside a body",
                                                    "on a source"};
      const std::size_t                n_blocked = counts[0] + counts[1] + counts[2];
      std::vector<std::string>         details;
      for (unsigned int c = 0; c < counts.size(); ++c)
        if (counts[c] > 0)
          details.push_back(std::to_string(counts[c]) + " " + causes[c]);
      return (n_blocked == set.points.size() ? "Warning: " : "") + ("Receivers " + set.name) +
             " has " + std::to_string(set.points.size()) +
             (is_far_field(set) ? " directions, " : " points, ") + std::to_string(n_blocked) +
             " of them blocked" + (details.empty() ? "" : ": ") + joined(details) + ".";
    }
  } // namespace

  void
  read_sources(ParameterFile &file, const plugins::Context &context, ModelData &model)
  {
    std::vector<Vector3>         positions;
    std::vector<const Section *> sections_with_position;
    for (const NamedPlugin<plugins::Source> &named : file.sources)
      {
        named.parse_parameters(context);
        named.section->read([&](const Entries &entries) {
          if (model.ground)
            check_against_ground(*named.plugin, *model.ground);

          // A plugin that knows no attenuation says so here, and not among the threads.
          if (model.medium.attenuation)
            named.plugin->evaluate_attenuated(to_point(model.lattice.origin), {1., 1e-9});

          const Complex amplitude = entries.complex_number("Amplitude");
          model.sources.push_back({named.name,
                                   [source = named.plugin, amplitude](const Complex wavenumber) {
                                     return field_of(source, amplitude, wavenumber);
                                   },
                                   std::nullopt, amplitude == 0.});
          if (const auto position = named.plugin->position())
            {
              model.sources.back().position = positions.emplace_back(to_vector(*position));
              sections_with_position.push_back(named.section);
            }
        });
      }

    const std::vector<std::optional<unsigned int>> parts =
      find_enclosing_parts(model.lattice, model.parts, positions);
    for (std::size_t i = 0; i < parts.size(); ++i)
      if (const std::optional<unsigned int> part = parts[i])
        throw Error(sections_with_position[i]->place + ": " + sections_with_position[i]->name +
                    ": Its position " + vector_text(positions[i]) +
                    " is inside a body, of the part " + in_quotes(model.parts[*part].name) +
                    ". Move it into the fluid, or give that part a Vacancies entry for the site." +
                    millimetre_hint(bounding_box(model.parts[*part].elements).diagonal()));
  }

  void
  read_receivers(ParameterFile &file, const plugins::Context &context, ModelData &model)
  {
    std::size_t total = 0;
    for (const NamedPlugin<plugins::Receivers> &named : file.receivers)
      {
        named.parse_parameters(context);
        model.receivers.push_back(named.section->read([&](const Entries &) {
          const plugins::Receivers::Layout layout = named.plugin->make_layout();
          total += layout.points.size();
          if (total > limits::receivers)
            throw Error("With this set there are " + std::to_string(total) +
                        " receivers, and the limit is " + std::to_string(limits::receivers) + ".");
          // A position, a total and an incident pressure.
          require_memory(model,
                         (sizeof(Vector3) + 2. * sizeof(Complex)) * static_cast<double>(total),
                         std::to_string(total) + " receivers");
          return make_set(named.name, layout);
        }));
      }
    for (ReceiverSet &set : model.receivers)
      model.notes.push_back(blocked_note(set, mark_blocked(set, model)));
  }
} // namespace bragg::internal
