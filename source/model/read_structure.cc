#include <bragg/adaptivity/patches.h>
#include <bragg/base/text.h>
#include <bragg/geometry/junctions.h>
#include <bragg/input/limits.h>
#include <bragg/model/read_model.h>

#include <algorithm>
#include <numeric>

namespace bragg::internal
{
  namespace
  {
    /** Beyond this, no degree resolves anything, and a unit is the likely fault. */
    constexpr double most_wavelengths_per_element = 50;

    void
    check_size(const Structure &structure, const unsigned int degree, const ModelData &model)
    {
      double unknowns = 0;
      for (const Piece &piece : structure.pieces)
        for (const Element &element : piece.elements)
          unknowns += 1. * pressure_basis(element.shape, degree).size() *
                      static_cast<double>(piece.sites.size());
      const std::string what = "The job's " + number_text(unknowns) + " unknowns";
      if (unknowns == 0)
        throw Error("No face of any part is left in the fluid. Close the Exposed ends, or move "
                    "the parts apart.");
      if (unknowns > limits::unknowns)
        throw Error(what + " exceed the limit of " + std::to_string(limits::unknowns) +
                    ", and any memory. Use fewer Cells or Divisions, or a lower Degree.");
      // No method does with less than a right-hand side, a solution, a residual and a product.
      // Ranks can share those, down to one row of cells each.
      const Index3 &cells = model.lattice.cells;
      require_memory(model,
                     4 * sizeof(Complex) * unknowns / *std::max_element(cells.begin(), cells.end()),
                     what);
    }

    /** Returns the area that the fluid wets. */
    double
    note_areas(ModelData &model)
    {
      std::vector<double> areas(model.surfaces.size());
      for (const Piece &piece : model.discretization->structure.pieces)
        for (std::size_t e = 0; e < piece.elements.size(); ++e)
          if (const Wetting wetting = model.interiors.wettings[piece.surfaces[e]]; !wetting.is_twin)
            areas[wetting.declared] +=
              piece.elements[e].area() * static_cast<double>(piece.sites.size());
      for (std::size_t s = 0; s < areas.size(); ++s)
        if (areas[s] > 0 || model.surfaces[s].name != bare_surface)
          model.notes.push_back(
            areas[s] > 0 ?
              "Surface " + model.surfaces[s].name + " covers " + number_text(areas[s]) + " m^2." :
              "Warning: the surface " + in_quotes(model.surfaces[s].name) +
                " has no effect. All its faces touch a neighbour or the ground.");
      return std::accumulate(areas.begin(), areas.end(), 0.);
    }

    double
    area_of(const std::vector<Part> &parts)
    {
      double area = 0;
      for (const Part &part : parts)
        for (const Element &element : part.elements)
          area += element.area() * static_cast<double>(part.sites.size());
      return area;
    }

    void
    check_resolution(const Section &top_level, const double wetted_area, ModelData &model)
    {
      const double size = model.discretization->largest_element_size();
      if (const double wavelengths = size * model.frequencies.back() / model.medium.speed_of_sound;
          wavelengths > most_wavelengths_per_element * (model.accuracy ? 10 : 1))
        top_level.refuse(model.bands.empty() ? "Frequencies" : "Bands",
                         "The longest element is " + number_text(wavelengths) +
                           " wavelengths long. Check that frequencies are in hertz, lengths in "
                           "metres (a mesh has a Scale) and the Speed of sound in m/s.");
      // Three unknowns a wavelength are the least, and one cell must hold four vectors of them.
      const double fewest =
        wetted_area * std::pow(3 * model.frequencies.back() / model.medium.speed_of_sound, 2);
      if (model.accuracy && (fewest > limits::unknowns ||
                             fewest / model.lattice.n_sites() > limits::elements_per_cell))
        top_level.refuse(model.bands.empty() ? "Frequencies" : "Bands",
                         "The surface of " + number_text(wetted_area) +
                           " m^2 would need more than " + number_text(fewest, 2) +
                           " unknowns. Check that frequencies are in hertz, lengths in metres (a "
                           "mesh has a Scale) and the Speed of sound in m/s.");
      if (model.accuracy)
        return;
      if (const auto warning = coarse_mesh_warning(model.problem(model.frequencies.back())))
        model.notes.push_back(*warning);
    }
  } // namespace

  void
  read_structure(ParameterFile &file, const plugins::Context &context, ModelData &model)
  {
    read_materials(file, context, model);
    read_parts(file, context, model);
    remove_unused_surfaces(file, model);
    if (model.exposed_ends == ExposedEnds::open && !model.regions.empty())
      file["Lattice"].refuse("Exposed ends",
                             "A part with a Material needs all its faces. Set it to closed.");
    check_lattice_takes_parts(file["Lattice"], model);
    cut_at_junctions(model.lattice, model.parts);

    Wettings &wettings = model.interiors.wettings = Wettings(model.surfaces.size());
    Structure structure = build_structure(model.lattice, model.ground, model.parts,
                                          model.exposed_ends, model.notes, &model.interiors);
    if (wettings.has_sheets() && model.coupling.rule == Coupling::Rule::fixed &&
        model.coupling.value == 0.)
      file["Discretization"].refuse(
        "Coupling", "A sheet has only the differentiated equation. Set it to auto.");
    const unsigned int degree = model.accuracy ? 0 : model.degree;
    check_size(structure, degree, model);
    for (Piece &piece : structure.pieces)
      piece.spaces.assign(piece.elements.size(), {{degree, degree}});
    model.discretization =
      std::make_shared<const Discretization>(wettings.with_twins(std::move(structure)));
    join_solids(model);
    const double wetted_area = note_areas(model);
    if (model.exposed_ends == ExposedEnds::open && wetted_area > (1 - 1e-9) * area_of(model.parts))
      file["Lattice"].refuse("Exposed ends",
                             "It would have no effect, since no face would touch a neighbour.");
    check_resolution(file[""], wetted_area, model);
    if (model.accuracy || model.is_estimated)
      model.patches = std::make_shared<const Patches>(model.discretization->structure, wettings);
  }
} // namespace bragg::internal
