#include <bragg/adaptivity/patches.h>
#include <bragg/geometry/messages.h>
#include <bragg/geometry/topology.h>
#include <bragg/model/excitations.h>
#include <bragg/model/read_model.h>
#include <bragg/model/receivers.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;

    IncidentField
    free_field(const std::shared_ptr<const plugins::Source> &source,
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

    /** The monopole at a source's position, or else the plane wave in its direction. */
    IncidentField
    elementary_field(const NamedSource    &source,
                     const GreensFunction &green,
                     const Complex         amplitude)
    {
      return source.position ?
               monopole_field(green, *source.position, amplitude) :
               plane_wave_field(green, source.direction.value_or(Vector3()), amplitude);
    }

    /** The amplitude of the elementary field that agrees with another at a point. */
    Complex
    amplitude_at(const NamedSource    &source,
                 const GreensFunction &green,
                 const IncidentField  &field,
                 const Vector3        &offset)
    {
      const Vector3 point = source.position.value_or(Vector3()) + offset;
      return field(point).value / elementary_field(source, green, 1.)(point).value;
    }

    void
    make_single(const std::shared_ptr<const plugins::Source> &plugin,
                const Complex                                 amplitude,
                const double                                  wavenumber,
                NamedSource                                  &source)
    {
      if (const auto position = plugin->position())
        source.position = to_vector(*position);
      else if (const auto direction = plugin->direction())
        source.direction = normalized(to_vector(*direction));

      const IncidentField trial = free_field(plugin, 1., wavenumber);
      const Complex       first = amplitude_at(source, wavenumber, trial, {1, 0, 0});
      source.is_elementary      = source.position || source.direction;
      for (const Vector3 &offset : {Vector3{-0.31, 0.57, 0.23}, Vector3{0.43, -0.29, -1.71}})
        source.is_elementary = source.is_elementary &&
                               std::abs(amplitude_at(source, wavenumber, trial, offset) - first) <=
                                 1e-6 * std::abs(first);

      source.field = [plugin, amplitude, source](const GreensFunction &green) {
        IncidentField field = free_field(plugin, amplitude, green.wavenumber);
        if (green.ground_wave)
          field.ground_wave =
            elementary_field(source, green, amplitude_at(source, green, field, {1, 0, 0}))
              .ground_wave;
        return field;
      };
    }

    void
    make_set(const std::shared_ptr<const plugins::Source> &plugin,
             const Complex                                 amplitude,
             NamedSource                                  &source)
    {
      source.is_coherent         = false;
      source.is_elementary       = true;
      source.has_automatic_count = plugin->members(3).size() != plugin->members(9).size();
      source.members             = [plugin, amplitude, model = source](const unsigned int count) {
        const std::vector<plugins::Source::Member> members = plugin->members(count);
        std::vector<NamedSource>                   result(members.size(), model);
        for (std::size_t m = 0; m < members.size(); ++m)
          {
            if (members[m].position)
              result[m].position = to_vector(*members[m].position);
            else
              result[m].direction = normalized(to_vector(members[m].direction));
            result[m].field = [member = result[m], share = amplitude / std::sqrt(members.size())](
                                const GreensFunction &green) {
              return elementary_field(member, green, share);
            };
          }
        return result;
      };
    }

    /** Linear in the level over the logarithm of the frequency. */
    std::function<double(double)>
    read_gain(Section &section, ModelData &model)
    {
      const std::map<double, double> levels =
        read_levels(section, "Spectrum", {"flat"}, model.notes);
      for (const double frequency : {model.frequencies.front(), model.frequencies.back()})
        {
          // A table of band centres serves out to the bands' edges.
          const double reach = model.bands.empty() ? 1 + 1e-9 : 1.14;
          if (frequency * reach < levels.begin()->first ||
              frequency > reach * levels.rbegin()->first)
            section.refuse("Spectrum", number_text(frequency) +
                                         " Hz is outside the table, which covers " +
                                         number_text(levels.begin()->first) + " to " +
                                         number_text(levels.rbegin()->first) +
                                         " Hz. Extend the table or change the frequencies.");
        }
      return [levels](double frequency) {
        frequency        = std::clamp(frequency, levels.begin()->first, levels.rbegin()->first);
        const auto above = levels.lower_bound(frequency);
        double     level = above->second;
        if (above->first > frequency)
          level += (std::prev(above)->second - level) * std::log(above->first / frequency) /
                   std::log(above->first / std::prev(above)->first);
        return std::pow(10., level / 20);
      };
    }

    /** Every place and direction that a source may come to have. */
    std::vector<plugins::Source::Member>
    all_members(const plugins::Source &plugin)
    {
      std::vector<plugins::Source::Member> members = plugin.members(3);
      if (members.empty())
        return {{plugin.position(), plugin.direction().value_or(dealii::Tensor<1, 3>())}};
      for (const dealii::Point<3> &point : plugin.outline())
        members.push_back({point, {}});
      return members;
    }

    void
    check_place(const plugins::Source &plugin, const ModelData &model)
    {
      std::vector<Vector3> positions;
      for (const auto &[position, direction] : all_members(plugin))
        if (position)
          positions.push_back(to_vector(*position));
        else if (model.ground && dot(to_vector(direction), model.ground->normal) > coincidence)
          throw Error("A wave with the direction " + vector_text(to_vector(direction)) +
                      " comes out of the ground. Let it travel along the ground or towards it; " +
                      "its reflection is added.");

      const std::string subject = plugin.position() ?
                                    "Its position " :
                                    "It runs through a point that the fluid does not reach: ";
      for (const Vector3 &position : positions)
        if (model.ground && model.ground->height(position) < -coincidence)
          throw Error(
            subject + vector_text(position) +
            " is under the ground. Move it, or check that Ground/Normal points into the fluid.");
      const std::vector<std::optional<unsigned int>> parts =
        find_enclosing_parts(model.lattice, model.parts, positions);
      for (std::size_t i = 0; i < parts.size(); ++i)
        if (const std::optional<unsigned int> part = parts[i])
          throw Error(
            subject + vector_text(positions[i]) + " is inside a body, of the part " +
            in_quotes(model.parts[*part].name) +
            ". Move it into the fluid, or give that part a Vacancies entry for the site." +
            millimetre_hint(bounding_box(model.parts[*part].elements).diagonal()));
      const std::vector<std::optional<unsigned int>> regions = find_regions(model, positions);
      for (std::size_t i = 0; i < regions.size(); ++i)
        if (!regions[i])
          throw Error(subject + vector_text(positions[i]) + " is on a sheet. Move it to one side.");
    }

    /** A mesh of fixed degree only samples a source's field, which is wrong if that is peaked. */
    void
    warn_of_near_source(const Excitation &source, const Vector3 &position, ModelData &model)
    {
      // In lengths of an element, the distance at which Gauss points miss half a per cent.
      const double          least          = std::sinh(2.65 / (model.degree + 1)) / 2;
      const Discretization &discretization = *model.discretization;
      const Lattice        &lattice        = discretization.structure.lattice;
      for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
        {
          const Piece &piece = discretization.structure.pieces[p];
          const Box    reach = bounding_box(piece.elements)
                              .widened((least + 1) * discretization.largest_element_size());
          for (const unsigned int site : piece.sites)
            if (const Vector3 target =
                  lattice.wrapped(lattice.frame(site).inverse()(position), reach.center());
                reach.overlaps({target, target}))
              for (std::size_t e = 0; e < piece.elements.size(); ++e)
                {
                  const ElementGeometry &element = discretization.pieces[p].elements[e];
                  const double           length =
                    2 * std::max(element.half_lengths[0], element.half_lengths[1]);
                  if (norm(target - element.center) > element.radius + least * length)
                    continue;
                  const Patch patch(piece.elements[e], 0, {}, 0);
                  if (const double gap =
                        norm(target - patch.evaluate(patch.project(target)).position);
                      gap < least * length)
                    return model.notes.push_back(
                      "Warning: the source " + in_quotes(source.name) + " is only " +
                      number_text(gap, 2) + " m from an element " + number_text(length, 2) +
                      " m long, which cannot resolve its field, so levels may be wrong by many "
                      "decibels. Set Discretization/Degree to auto, or set Accuracy.");
                }
        }
    }
  } // namespace

  void
  read_sources(ParameterFile &file, const plugins::Context &context, ModelData &model)
  {
    for (const NamedPlugin<plugins::Source> &named : file.sources)
      {
        named.parse_parameters(context);
        Section   &section = *named.section;
        const bool is_set  = !named.plugin->members(3).empty();
        if (is_set && Entries(section.prm).is("Coherent", "true"))
          section.drop("Coherent", "Type",
                       "The members of this type of source are always independent.", model.notes);
        NamedSource source{named.name, {}, {}};
        section.read([&](const Entries &entries) {
          check_place(*named.plugin, model);

          // A plugin that knows no attenuation says so here, and not among the threads.
          if (model.medium.attenuation && !is_set)
            named.plugin->evaluate_attenuated(to_point(model.lattice.origin), {1., 1e-9});

          const Complex amplitude = entries.complex_number("Amplitude");
          source.is_silent        = amplitude == 0.;
          source.is_coherent      = entries.is("Coherent", "true");
          if (is_set)
            make_set(named.plugin, amplitude, source);
          else
            make_single(named.plugin, amplitude,
                        2 * pi * context.lowest_frequency / context.speed_of_sound, source);
          if (model.ground_admittance && !source.is_elementary)
            throw Error(
              "An impedance ground reflects only monopoles and plane waves, and this source is "
              "neither. Build it of monopoles, or set Ground/Type = reflecting.");
        });
        if (!Entries(section.prm).is("Spectrum", "flat"))
          source.gain = read_gain(section, model);
        model.sources.push_back(std::move(source));
      }

    const Excitations sources =
      make_excitations(model, model.problem(model.frequencies[0]), 0, true);
    const std::size_t n_notes = model.notes.size();
    for (const Excitation &source : sources.fields)
      if (!model.accuracy && !source.positions.empty() && model.notes.size() < n_notes + 3)
        warn_of_near_source(source, source.positions[0], model);
  }
} // namespace bragg::internal
