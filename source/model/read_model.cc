#include <bragg/base/text.h>
#include <bragg/input/limits.h>
#include <bragg/model/band_path.h>
#include <bragg/model/endless.h>
#include <bragg/model/error_estimate.h>
#include <bragg/model/read_model.h>

#include <set>

namespace bragg::internal
{
  namespace
  {
    void
    examine_wetted_surfaces(ModelData &model)
    {
      std::set<unsigned int> wetted;
      for (const Piece &piece : model.discretization->structure.pieces)
        for (const unsigned int surface : piece.surfaces)
          wetted.insert(model.interiors.wettings[surface].declared);
      model.may_absorb = !model.regions.empty() || model.medium.boundary_layers;
      for (const unsigned int surface : wetted)
        for (const double frequency : model.frequencies)
          {
            const SurfaceCondition condition = model.surfaces[surface].condition(frequency);
            if (condition.pressure.value_or(condition.velocity) != 0.)
              model.has_driven_surface = true;
            if (condition.admittance != 0. || condition.sheet_impedance)
              model.may_absorb = true;
          }
    }
  } // namespace

  void
  require_memory(const ModelData &model, const double bytes, const std::string &what)
  {
    const auto limit = static_cast<double>(model.solver.operators.memory_limit);
    if (bytes > limit)
      throw Error(what + " need at least " + number_text(std::ceil(bytes / 1e6)) +
                  " MB of memory, but the limit is " + number_text(limit / 1e6) +
                  " MB. Use fewer, or raise Solver/Memory limit on a machine that has more.");
  }

  std::vector<double>
  parse_frequencies(const std::string &text)
  {
    std::vector<double> values = parse_ranges(text, limits::frequencies);
    std::sort(values.begin(), values.end());
    if (values.empty() || values.front() < limits::lowest_frequency ||
        values.back() > limits::highest_frequency)
      throw Error("Frequencies must be positive, from " + number_text(limits::lowest_frequency) +
                  " to " + number_text(limits::highest_frequency) + " Hz.");
    const auto are_same = [](const double low, const double high) {
      return high - low <= frequency_resolution * high;
    };
    values.erase(std::unique(values.begin(), values.end(), are_same), values.end());
    return values;
  }

  Problem
  ModelData::problem(const double frequency) const
  {
    return problem(frequency, discretization, tolerance);
  }

  Problem
  ModelData::problem(const double                                 frequency,
                     const std::shared_ptr<const Discretization> &mesh,
                     const double                                 own_tolerance) const
  {
    Problem result{mesh, medium, frequency, {}, coupling, own_tolerance};
    result.wettings    = interiors.wettings;
    result.solid_level = accuracy ? 0 : std::max(0, static_cast<int>(degree) - 2);
    for (unsigned int s = 0; s < std::max(surfaces.size(), result.wettings.size()); ++s)
      result.surfaces.push_back(surfaces[result.wettings[s].declared].condition(frequency));
    for (unsigned int r = 1; r <= regions.size(); ++r)
      {
        Region &region        = result.regions.emplace_back(regions[r - 1].properties(frequency));
        region.touches_ground = interiors.on_ground.count(r) > 0;
        region.is_within_cell = !region.touches_ground && interiors.across_cells.count(r) == 0;
      }
    result.bloch_direction = bloch_direction;
    if (ground_admittance)
      result.set_ground_admittance(ground_admittance(frequency));
    return result;
  }


  bool
  ModelData::is_driven() const
  {
    return has_driven_surface ||
           std::any_of(sources.begin(), sources.end(),
                       [](const NamedSource &source) { return !source.is_silent; });
  }

  std::vector<std::string>
  ModelData::part_names() const
  {
    std::vector<std::string> names;
    for (const Part &part : parts)
      if (names.empty() || names.back() != part.name)
        names.push_back(part.name);
    return names;
  }

  std::shared_ptr<const ModelData>
  read_model(const std::shared_ptr<ParameterFile> &file, const std::filesystem::path &directory)
  {
    const auto model = std::make_shared<ModelData>();
    model->notes     = std::move(file->notes);
    model->file      = file;
    if (!read_band_range(*file, *model))
      read_frequencies((*file)[""], *model);
    read_settings(*file, *model);

    plugins::Context context{directory,
                             model->medium.speed_of_sound,
                             model->medium.density,
                             model->frequencies.front(),
                             model->frequencies.back(),
                             model->accuracy && !model->is_degree_set ? 4 : model->degree};
    context.is_adaptive            = model->accuracy.has_value();
    context.add_note               = [&](const std::string &note) { model->notes.push_back(note); };
    const BoundaryLayers transport = read_transport((*file)["Medium"]);
    context.viscosity              = transport.viscosity;
    context.prandtl_number         = transport.prandtl_number;
    context.heat_capacity_ratio    = transport.heat_capacity_ratio;
    read_surfaces(*file, context, *model);
    read_structure(*file, context, *model);
    check_boundary_layers(*model);
    examine_wetted_surfaces(*model);
    for (const double frequency : model->frequencies)
      if (const Complex k = model->problem(frequency).greens_function().wavenumber;
          k.imag() > k.real())
        (*file)["Medium"].refuse("Attenuation", "At " + number_text(frequency) +
                                                  " Hz that is more than 55 dB a wavelength, and "
                                                  "no wave travels. Check that it is in dB/km.");
    read_sources(*file, context, *model);
    read_receivers(*file, context, *model);
    read_endless(*file, *model);
    read_band_path(*file, *model);
    choose_probes(*model);
    read_diffuser(*file, *model);
    if (!model->is_estimated)
      model->notes.emplace_back("The error is not estimated, so error_db is nan. To get it, set "
                                "Discretization/Estimate = true.");
    return model;
  }
} // namespace bragg::internal
