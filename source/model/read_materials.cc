#include <bragg/model/read_model.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    using plugins::Material;

    std::vector<std::string>
    material_names(const ParameterFile &file)
    {
      std::vector<std::string> names;
      for (const NamedPlugin<Material> &named : file.materials)
        names.push_back(named.name);
      return names;
    }

    /** Refuses a fluid in which no wave travels, and warns of one that makes energy. */
    void
    check_fluid(const NamedPlugin<Material> &named, ModelData &model)
    {
      std::optional<double> active_at;
      for (const double frequency : model.frequencies)
        {
          const auto [speed, density] =
            std::get<Material::Fluid>(named.plugin->properties(frequency));
          const Complex modulus = density * speed * speed;
          if (!std::isnormal(std::abs(modulus)) || speed.real() <= 0 || speed.imag() > 0)
            throw Error(
              "At " + number_text(frequency) +
              " Hz the speed of sound and the density are not those of a fluid. They must be "
              "finite and not zero, and the speed's imaginary part not positive.");
          if (!active_at && (density.imag() < 0 || modulus.imag() > 1e-3 * std::abs(modulus)))
            active_at = frequency;
        }
      if (active_at)
        model.notes.push_back("Warning: the material " + in_quotes(named.name) +
                              " may give off energy at " + number_text(*active_at) +
                              " Hz, where its density has a negative imaginary part or its bulk "
                              "modulus a positive one.");
    }

    void
    check_solid(const Material &material, const ModelData &model)
    {
      for (const double frequency : model.frequencies)
        if (const auto [modulus, poisson_ratio, density] =
              std::get<Material::Solid>(material.properties(frequency));
            !std::isnormal(std::abs(modulus) / density) || modulus.real() <= 0 ||
            modulus.imag() > 0 || density <= 0 || !(poisson_ratio > -1 && poisson_ratio < 0.5))
          throw Error("At " + number_text(frequency) +
                      " Hz these are not the properties of a solid. The density and the modulus "
                      "must be positive, the latter's imaginary part not, and the Poisson ratio "
                      "above -1 and below 0.5.");
    }

    std::function<Region(double)>
    fluid_region(const std::shared_ptr<const Material> &material, const double medium_density)
    {
      return [=](const double frequency) {
        const auto [speed, density] = std::get<Material::Fluid>(material->properties(frequency));
        return Region{2 * pi * frequency / speed, density / medium_density};
      };
    }

    bool
    is_fluid(const Material &material, const ModelData &model)
    {
      return std::holds_alternative<Material::Fluid>(material.properties(model.frequencies[0]));
    }
  } // namespace

  void
  read_materials(ParameterFile &file, const plugins::Context &context, ModelData &model)
  {
    const std::vector<std::string> names = material_names(file);
    std::vector<bool>              is_used(names.size());
    bool                           is_overridden = file[""].is_overridden("Parts");
    for (const NamedPlugin<plugins::Part> &part : file.parts)
      {
        const std::string typed = part.section->prm.get("Material");
        is_overridden           = is_overridden || part.section->is_overridden("Material");
        if (const std::optional<std::size_t> index = find_name(typed, names))
          is_used[*index] = true;
        else if (!typed.empty())
          part.section->refuse("Material",
                               "Materials does not list it. " + suggest_name(typed, names));
      }
    for (std::size_t m = 0; m < names.size(); ++m)
      if (!is_used[m])
        {
          if (!is_overridden)
            file[""].refuse("Materials", in_quotes(names[m]) +
                                           " would have no effect. Name it in the Material "
                                           "entry of a part, or remove it.");
          model.notes.push_back("Material " + names[m] +
                                " is left out, because no part has it now.");
          file.remove_material(names[m]);
        }

    for (const NamedPlugin<Material> &named : file.materials)
      {
        named.parse_parameters(context);
        named.section->read([&](const plugins::Entries &) {
          if (is_fluid(*named.plugin, model))
            check_fluid(named, model);
          else
            check_solid(*named.plugin, model);
        });
      }
  }

  void
  assign_material(const ParameterFile              &file,
                  const NamedPlugin<plugins::Part> &named,
                  Part                             &part,
                  ModelData                        &model)
  {
    const std::optional<std::size_t> index =
      find_name(named.section->prm.get("Material"), material_names(file));
    if (!index)
      return;
    const NamedPlugin<Material> &material = file.materials[*index];
    model.regions.push_back(
      {model.parts.size(), fluid_region(material.plugin, model.medium.density), {}});
    part.kind   = is_fluid(*material.plugin, model) ? Part::Kind::fluid : Part::Kind::elastic;
    part.region = static_cast<unsigned int>(model.regions.size());
  }
} // namespace bragg::internal
