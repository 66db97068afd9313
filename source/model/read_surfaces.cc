#include <bragg/base/text.h>
#include <bragg/model/read_model.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;

    /** Refuses a condition that is not finite, and warns of one that makes energy. */
    void
    check_condition(const NamedSurface &surface, ModelData &model)
    {
      std::optional<double> active_at;
      for (const double frequency : model.frequencies)
        {
          const SurfaceCondition condition = surface.condition(frequency);
          if (!std::isfinite(std::abs(condition.admittance) + std::abs(condition.velocity) +
                             std::abs(condition.pressure.value_or(0.))) ||
              std::isnan(std::abs(condition.sheet_impedance.value_or(0.))))
            throw Error("The condition is not finite at " + number_text(frequency) + " Hz.");
          if (!active_at && condition.sheet_impedance.value_or(condition.admittance).real() < 0)
            active_at = frequency;
        }
      if (active_at)
        model.notes.push_back("Warning: the surface " + in_quotes(surface.name) +
                              " gives off energy at " + number_text(*active_at) +
                              " Hz, where its admittance has a negative real part.");
    }

    void
    read_ground_surface(const Entries &entries, ModelData &model)
    {
      std::vector<std::string> names;
      for (const NamedSurface &surface : model.surfaces)
        names.push_back(surface.name);
      const std::optional<std::size_t> index = find_name(entries.text("Surface"), names);
      if (!index)
        entries.refuse("Surface", "Surfaces does not list it. " +
                                    suggest_name(entries.text("Surface"), names));
      const NamedSurface &surface = model.surfaces[*index];
      if (surface.name == "soft")
        model.ground->reflection_coefficient = -1;
      if (surface.name == "soft" || surface.name == "rigid")
        return;

      model.ground_admittance = [surface](const double frequency) {
        const SurfaceCondition condition = surface.condition(frequency);
        if (condition.sheet_impedance)
          throw Error(
            "A ground cannot be a sheet. Give it an impedance, an admittance or a porous layer.");
        if (condition.pressure || condition.velocity != 0.)
          throw Error("A ground cannot have a velocity or a pressure. Give it an impedance, an "
                      "admittance or a porous layer.");
        if (condition.admittance.real() < 0)
          throw Error(
            "The ground would give off energy at " + number_text(frequency) +
            " Hz, where the admittance of " + in_quotes(surface.name) +
            " has a negative real part. Correct its sign, or give a porous layer Model = miki.");
        return condition.admittance;
      };
      parse_entry(entries, "Surface", [&](const std::string &) {
        for (const double frequency : model.frequencies)
          model.ground_admittance(frequency);
      });
    }
  } // namespace

  void
  read_surfaces(ParameterFile &file, const plugins::Context &context, ModelData &model)
  {
    model.surfaces = {{"rigid", [](double) { return SurfaceCondition(); }},
                      {"soft", [](double) {
                         return SurfaceCondition{0., 0., Complex()};
                       }}};
    for (NamedPlugin<plugins::Surface> &named : file.surfaces)
      {
        named.parse_parameters(context);
        const std::shared_ptr<const plugins::Surface> surface = named.plugin;
        model.surfaces.push_back(
          {named.name, [surface](const double frequency) {
             const auto [admittance, velocity, pressure] = surface->condition(frequency);
             SurfaceCondition result{admittance, velocity, pressure};
             if (const auto *sheet = dynamic_cast<const plugins::Sheet *>(surface.get()))
               result.sheet_impedance = sheet->impedance(frequency);
             return result;
           }});
        named.section->read(
          [&](const Entries &) { check_condition(model.surfaces.back(), model); });
      }
    if (file["Ground"].prm.get("Type") == "impedance")
      file["Ground"].read([&](const Entries &entries) { read_ground_surface(entries, model); });
  }

  void
  remove_unused_surfaces(ParameterFile &file, ModelData &model)
  {
    std::vector<bool> is_used(model.surfaces.size());
    for (const Part &part : model.parts)
      for (const unsigned int surface : part.surfaces)
        is_used[surface] = true;
    const bool is_overridden =
      file[""].is_overridden("Parts") || file["Ground"].is_overridden("Type") ||
      file["Ground"].is_overridden("Surface") ||
      std::any_of(file.parts.begin(), file.parts.end(),
                  [](const auto &part) { return part.section->is_overridden("Surface"); });

    const std::size_t         end_of_listed = 2 + file.surfaces.size();
    std::vector<NamedSurface> used;
    std::vector<unsigned int> new_index;
    for (std::size_t s = 0; s < is_used.size(); ++s)
      {
        const std::string name = model.surfaces[s].name;
        new_index.push_back(static_cast<unsigned int>(used.size()));
        if (is_used[s])
          used.push_back(std::move(model.surfaces[s]));
        else if (s >= 2 && s < end_of_listed &&
                 !(model.ground_admittance && find_name(file["Ground"].prm.get("Surface"), {name})))
          {
            if (!is_overridden)
              file[""].refuse("Surfaces",
                              in_quotes(name) + " would have no effect. Name it in " +
                                "the Surface entry of a part or the ground, or remove it.");
            model.notes.push_back("Surface " + name + " is left out, because no part has it now.");
            file.remove_surface(name);
          }
      }
    model.surfaces = std::move(used);
    for (Part &part : model.parts)
      for (unsigned int &surface : part.surfaces)
        surface = new_index[surface];
  }
} // namespace bragg::internal
