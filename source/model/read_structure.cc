#include <bragg/base/text.h>
#include <bragg/input/limits.h>
#include <bragg/model/job_stages.h>
#include <bragg/model/placement.h>

#include <algorithm>
#include <numeric>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;

    /** Below this many unknowns along a wavelength, results are not to be trusted. */
    constexpr double least_unknowns_per_wavelength = 6;

    /** Beyond this, no degree resolves anything, and a unit is the likely fault. */
    constexpr double most_wavelengths_per_element = 50;

    Index3
    read_cells(const Entries &entries)
    {
      const std::vector<unsigned int> cells = entries.counts("Cells", 3, 1, limits::cells);
      if (const double total = 1. * cells[0] * cells[1] * cells[2]; total > limits::cells)
        entries.refuse("Cells", "These are " + number_text(total) + " cells, and the limit is " +
                                  std::to_string(limits::cells) + ".");
      return {static_cast<int>(cells[0]), static_cast<int>(cells[1]), static_cast<int>(cells[2])};
    }

    std::array<Vector3, 3>
    parse_spacing(const std::string &text)
    {
      const Vector3 spacing = parse_vector(text);
      if (std::min({spacing.x, spacing.y, spacing.z}) < 0)
        throw Error("A spacing cannot be negative. Use Vectors for other directions.");
      return {{{spacing.x, 0, 0}, {0, spacing.y, 0}, {0, 0, spacing.z}}};
    }

    std::array<Vector3, 3>
    parse_lattice_vectors(const std::string &text)
    {
      const std::vector<Vector3> vectors = parse_vectors(text);
      if (vectors.size() != 3)
        throw Error("Give three vectors, separated by semicolons.");
      return {vectors[0], vectors[1], vectors[2]};
    }

    Lattice
    read_lattice(Section &section, std::vector<std::string> &notes)
    {
      const bool has_vectors =
        !section.prm.get("Vectors").empty() &&
        (section.prm.get("Spacing").empty() || !section.is_superseded("Vectors", "Spacing"));
      const std::string entry = has_vectors ? "Vectors" : "Spacing";
      section.drop(has_vectors ? "Spacing" : "Vectors", entry, "Give Spacing or Vectors, not both.",
                   notes);

      return section.read([&](const Entries &entries) {
        Lattice lattice;
        lattice.cells  = read_cells(entries);
        lattice.origin = to_vector(entries.point("Origin"));
        if (entries.is(entry, ""))
          {
            if (lattice.n_sites() > 1)
              entries.refuse("Cells", "More than one cell needs Spacing or Vectors.");
            if (entries.is("Exposed ends", "open"))
              entries.refuse("Exposed ends", "It would have no effect without Spacing or Vectors.");
            return lattice;
          }
        parse_entry(entries, entry, [&](const std::string &text) {
          lattice.vectors = has_vectors ? parse_lattice_vectors(text) : parse_spacing(text);
          complete_lattice_vectors(lattice);
          checked_position(lattice.position(lattice.n_sites() - 1));
        });
        return lattice;
      });
    }

    std::optional<Ground>
    read_ground(Section &section, std::vector<std::string> &notes)
    {
      if (section.prm.get("Type") == "none")
        {
          for (const char *entry : {"Point", "Normal", "Reflection coefficient"})
            section.drop(entry, "Type", "Remove it, or add 'set Type = reflecting'.", notes);
          return std::nullopt;
        }
      const Ground ground = section.read([](const Entries &entries) {
        return Ground{to_vector(entries.point("Point")), to_vector(entries.direction("Normal")),
                      entries.complex_number("Reflection coefficient")};
      });
      if (std::abs(ground.reflection_coefficient) > 1 + 1e-3)
        notes.emplace_back("Warning: the ground's Reflection coefficient exceeds 1 in modulus, so "
                           "the ground amplifies sound.");
      return ground;
    }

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
               Job                    &job)
    {
      if (file.parts.empty())
        file[""].refuse("Parts", "List at least one part, such as 'set Parts = ball'.");
      require_memory(job, 8. * lattice.n_sites() * static_cast<double>(file.parts.size()),
                     "The parts on " + std::to_string(lattice.n_sites()) + " cells");

      std::vector<std::string> surface_names;
      for (const NamedSurface &surface : job.surfaces)
        surface_names.push_back(surface.name);
      std::size_t n_elements = 0;
      for (const NamedPlugin<plugins::Part> &named : file.parts)
        {
          named.parse_parameters(context);
          job.parts.push_back(read_part(named, lattice, surface_names, job.notes));
          n_elements += job.parts.back().elements.size();
          if (n_elements > limits::elements_per_cell)
            file[""].refuse("Parts", "These have more elements than the limit of " +
                                       std::to_string(limits::elements_per_cell) + " in one cell.");
        }
    }

    void
    check_size(const Structure &structure, const unsigned int degree, const Job &job)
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
      require_memory(job, 4 * sizeof(Complex) * unknowns, what);
    }

    /** Returns the area that the fluid wets. */
    double
    note_areas(Job &job)
    {
      std::vector<double> areas(job.surfaces.size());
      for (const Piece &piece : job.discretization->structure.pieces)
        for (std::size_t e = 0; e < piece.elements.size(); ++e)
          areas[piece.surfaces[e]] +=
            piece.elements[e].area() * static_cast<double>(piece.sites.size());
      for (std::size_t s = 0; s < areas.size(); ++s)
        job.notes.push_back(areas[s] > 0 ?
                              "Surface " + job.surfaces[s].name + " covers " +
                                number_text(areas[s]) + " m^2." :
                              "Warning: the surface " + in_quotes(job.surfaces[s].name) +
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
    check_resolution(const Section &top_level, Job &job)
    {
      const double size             = job.discretization->largest_element_size();
      const double highest_resolved = job.medium.speed_of_sound * (job.discretization->degree + 1) /
                                      (least_unknowns_per_wavelength * size);
      if (const double wavelengths = size * job.frequencies.back() / job.medium.speed_of_sound;
          wavelengths > most_wavelengths_per_element)
        top_level.refuse("Frequencies",
                         "The longest element is " + number_text(wavelengths) +
                           " wavelengths long. Check that frequencies are in hertz, lengths in "
                           "metres (a mesh has a Scale) and the Speed of sound in m/s.");
      if (job.frequencies.back() > highest_resolved)
        job.notes.push_back(
          "Warning: the mesh is too coarse above " + number_text(std::floor(highest_resolved)) +
          " Hz. At " + number_text(job.frequencies.back()) + " Hz and degree " +
          std::to_string(job.discretization->degree) + ", elements should be at most " +
          number_text(size * highest_resolved / job.frequencies.back()) +
          " m long, and the longest has " + number_text(size) +
          " m. Refine the mesh or raise Discretization/Degree.");
    }
  } // namespace

  void
  read_structure(ParameterFile &file, const plugins::Context &context, Job &job)
  {
    const Lattice               lattice = read_lattice(file["Lattice"], job.notes);
    const std::optional<Ground> ground  = read_ground(file["Ground"], job.notes);
    const ExposedEnds           ends =
      file["Lattice"].prm.get("Exposed ends") == "open" ? ExposedEnds::open : ExposedEnds::closed;
    read_parts(file, context, lattice, job);
    remove_unused_surfaces(file, job);

    Structure structure = build_structure(lattice, ground, job.parts, ends, job.notes);
    check_size(structure, context.degree, job);
    job.discretization =
      std::make_shared<const Discretization>(std::move(structure), context.degree);
    const double wetted_area = note_areas(job);
    if (ends == ExposedEnds::open && wetted_area > (1 - 1e-9) * area_of(job.parts))
      file["Lattice"].refuse("Exposed ends",
                             "It would have no effect, since no face would touch a neighbour.");
    check_resolution(file[""], job);
  }
} // namespace bragg::internal
