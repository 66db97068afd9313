#include <bragg/base/text.h>
#include <bragg/input/limits.h>
#include <bragg/model/diffuser.h>
#include <bragg/model/excitations.h>
#include <bragg/model/read_model.h>
#include <bragg/model/receivers.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;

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
  read_receivers(ParameterFile &file, const plugins::Context &context, ModelData &model)
  {
    const auto n_fields = static_cast<double>(
      make_excitations(model, model.problem(model.frequencies[0])).fields.size());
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
          // A position, and a scattered and an incident pressure for each field.
          require_memory(
            model, (sizeof(Vector3) + 2 * n_fields * sizeof(Complex)) * static_cast<double>(total),
            std::to_string(total) + " receivers");
          return make_set(named.name, layout);
        }));
      }
    for (ReceiverSet &set : model.receivers)
      model.notes.push_back(blocked_note(set, mark_blocked(set, model)));
    if (!model.bands.empty() && model.receivers.empty())
      file[""].refuse("Bands", "It would have no effect without Receivers. List a set of them.");
  }

  void
  read_diffuser(ParameterFile &file, ModelData &model)
  {
    if (file["Diffuser"].prm.get("Normal").empty())
      return;
    file["Diffuser"].read([&](const Entries &entries) {
      Diffuser   diffuser{to_vector(entries.direction("Normal")), 0, {}, nullptr};
      const auto set = std::find_if(model.receivers.begin(), model.receivers.end(), is_far_field);
      if (set == model.receivers.end())
        entries.refuse("Normal", "A diffuser needs receivers of Type = far field. Add a set.");
      if (model.ground || model.has_driven_surface)
        entries.refuse("Normal", "A diffuser is rated at rest and in free space. Remove the ground "
                                 "and any driven surface.");
      for (const NamedSource &source : model.sources)
        if (source.has_automatic_count)
          entries.refuse("Normal", "Each source gets its own coefficients, so give " +
                                     in_quotes(source.name) + " a Count.");
      for (const Excitation &source :
           make_excitations(model, model.problem(model.frequencies[0]), 0, true).fields)
        if (source.direction && dot(*source.direction, diffuser.normal) > -coincidence)
          entries.refuse("Normal", "The wave of " + in_quotes(source.name) + " along " +
                                     vector_text(*source.direction) +
                                     " does not meet the front. Waves must travel against the "
                                     "Normal: give a hemisphere of them the opposite Axis.");

      diffuser.set = set - model.receivers.begin();
      for (unsigned int i = 0; i < set->points.size(); ++i)
        if (dot(set->points[i], diffuser.normal) > coincidence)
          diffuser.directions.push_back(i);
      if (diffuser.directions.size() < 2)
        entries.refuse("Normal", "Fewer than two directions of " + in_quotes(set->name) +
                                   " lie in front of the panel. Change their Directions or Axis.");
      diffuser.plate = make_plate(model, diffuser);
      model.diffuser = diffuser;
    });
  }
} // namespace bragg::internal
