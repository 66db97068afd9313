#include <bragg/adaptivity/patches.h>
#include <bragg/base/text.h>
#include <bragg/input/limits.h>
#include <bragg/model/placement.h>
#include <bragg/model/read_model.h>

#include <algorithm>
#include <numeric>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;

    /** Beyond this, no degree resolves anything, and a unit is the likely fault. */
    constexpr double most_wavelengths_per_element = 50;

    std::vector<unsigned int>
    read_sites(const Entries &entries, const Lattice &lattice)
    {
      const auto parse = [&](const std::string &text) { return parse_sites(text, lattice); };
      const std::vector<bool> is_site = parse_entry(entries, "Sites", parse);
      const std::vector<bool> is_vacant =
        entries.is("Vacancies", "") ? parse("") : parse_entry(entries, "Vacancies", parse);

      std::vector<unsigned int> sites;
      std::size_t               n_removed = 0;
      for (unsigned int site = 0; site < is_site.size(); ++site)
        if (is_site[site] && is_vacant[site])
          ++n_removed;
        else if (is_site[site])
          sites.push_back(site);
      if (sites.empty())
        entries.refuse(n_removed > 0 ? "Vacancies" : "Sites",
                       "This leaves the part no site. Remove the part, or give it one.");
      if (n_removed == 0 && std::find(is_vacant.begin(), is_vacant.end(), true) != is_vacant.end())
        entries.refuse("Vacancies", "It would have no effect, since Sites has none of these.");
      return sites;
    }

    /** Part::surfaces index @p surface_names. */
    Part
    read_part(const NamedPlugin<plugins::Part> &named,
              const Lattice                    &lattice,
              const std::vector<std::string>   &surface_names,
              std::vector<std::string>         &notes)
    {
      return named.section->read([&](const Entries &entries) {
        Part part;
        part.name                = named.name;
        part.sites               = read_sites(entries, lattice);
        const Vector3     offset = to_vector(entries.point("Offset"));
        const SurfaceMesh mesh   = named.plugin->make_mesh();
        part.surfaces            = parse_entry(entries, "Surface", [&](const std::string &text) {
          return parse_surface_map(text, mesh.data(), surface_names);
        });
        part.elements            = mesh.data().elements;
        for (Element &element : part.elements)
          for (Vector3 &node : element.nodes)
            node += offset;
        for (const std::string &note : mesh.data().notes)
          notes.push_back(named.section->name + ": " + note);
        return part;
      });
    }

    void
    read_parts(ParameterFile          &file,
               const plugins::Context &context,
               const Lattice          &lattice,
               ModelData              &model)
    {
      if (file.parts.empty())
        file[""].refuse("Parts", "List at least one part, such as 'set Parts = ball'.");
      require_memory(model, 8. * lattice.n_sites() * static_cast<double>(file.parts.size()),
                     "The parts on " + std::to_string(lattice.n_sites()) + " cells");

      std::vector<std::string> surface_names;
      for (const NamedSurface &surface : model.surfaces)
        surface_names.push_back(surface.name);
      std::size_t n_elements = 0;
      for (const NamedPlugin<plugins::Part> &named : file.parts)
        {
          named.parse_parameters(context);
          model.parts.push_back(read_part(named, lattice, surface_names, model.notes));
          n_elements += model.parts.back().elements.size();
          if (n_elements > limits::elements_per_cell)
            file[""].refuse("Parts", "These have more elements than the limit of " +
                                       std::to_string(limits::elements_per_cell) + " in one cell.");
        }
    }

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
      require_memory(model, 4 * sizeof(Complex) * unknowns, what);
    }

    /** Returns the area that the fluid wets. */
    double
    note_areas(ModelData &model)
    {
      std::vector<double> areas(model.surfaces.size());
      for (const Piece &piece : model.discretization->structure.pieces)
        for (std::size_t e = 0; e < piece.elements.size(); ++e)
          areas[piece.surfaces[e]] +=
            piece.elements[e].area() * static_cast<double>(piece.sites.size());
      for (std::size_t s = 0; s < areas.size(); ++s)
        model.notes.push_back(areas[s] > 0 ?
                                "Surface " + model.surfaces[s].name + " covers " +
                                  number_text(areas[s]) + " m^2." :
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
    read_parts(file, context, model.lattice, model);
    remove_unused_surfaces(file, model);

    Structure structure =
      build_structure(model.lattice, model.ground, model.parts, model.exposed_ends, model.notes);
    const unsigned int degree = model.accuracy ? 0 : model.degree;
    check_size(structure, degree, model);
    model.discretization     = std::make_shared<const Discretization>(std::move(structure), degree);
    const double wetted_area = note_areas(model);
    if (model.exposed_ends == ExposedEnds::open && wetted_area > (1 - 1e-9) * area_of(model.parts))
      file["Lattice"].refuse("Exposed ends",
                             "It would have no effect, since no face would touch a neighbour.");
    check_resolution(file[""], wetted_area, model);
    if (model.accuracy || model.is_estimated)
      model.patches = std::make_shared<const Patches>(model.discretization->structure);
  }
} // namespace bragg::internal
