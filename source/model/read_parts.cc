#include <bragg/geometry/topology.h>
#include <bragg/input/limits.h>
#include <bragg/model/placement.h>
#include <bragg/model/read_model.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;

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

    /** The surfaces that a part may name. */
    struct SurfaceList
    {
      explicit SurfaceList(const ModelData &model)
      {
        for (const NamedSurface &surface : model.surfaces)
          {
            names.push_back(surface.name);
            is_sheet.push_back(surface.condition(model.frequencies[0]).sheet_impedance.has_value());
          }
      }

      bool
      has_sheet_in(const std::string &map) const
      {
        const std::vector<std::string_view> items = split(map, ',');
        return std::any_of(items.begin(), items.end(), [&](const std::string_view item) {
          const std::optional<std::size_t> index =
            find_name(trimmed(item.substr(item.rfind(':') + 1)), names);
          return index && is_sheet[*index];
        });
      }

      /** Of a part with a material. Its bare faces get the number after the last. */
      std::vector<unsigned int>
      parse_facings(const std::string &map, const MeshData &mesh) const
      {
        const auto bare = static_cast<unsigned int>(names.size());
        if (find_name(map, {"rigid"}))
          return std::vector(mesh.elements.size(), bare);
        std::vector<unsigned int> surfaces = parse_surface_map(map, mesh, names, bare);
        for (const unsigned int surface : surfaces)
          if (surface != 0 && surface != bare && !is_sheet[surface])
            throw Error("Sound enters a part with a Material, so it can be faced with a sheet, but "
                        "not with " +
                        in_quotes(names[surface]) + ". Remove one of the two.");
        return surfaces;
      }

      std::vector<std::string> names;
      std::vector<bool>        is_sheet;
    };

    /** Appends the part's solids, and then its sheets, as parts of their own. */
    void
    add_solids_and_sheets(const Part        &drawn,
                          const MeshData    &mesh,
                          const SurfaceList &surfaces,
                          std::vector<Part> &parts)
    {
      for (const bool is_sheet : {false, true})
        {
          Part part{drawn.name,  {}, {}, drawn.sites, is_sheet ? Part::Kind::sheet : drawn.kind,
                    drawn.region};
          for (std::size_t e = 0; e < drawn.elements.size(); ++e)
            if (is_sheet == (drawn.region == 0 && surfaces.is_sheet[drawn.surfaces[e]]))
              {
                part.elements.push_back(drawn.elements[e]);
                part.surfaces.push_back(drawn.surfaces[e]);
              }
          if (part.elements.empty())
            continue;
          const bool is_all = part.elements.size() == drawn.elements.size();
          if (is_sheet)
            part.is_closed = orient_sheets(part.elements);
          else if (mesh.may_be_open || !is_all)
            orient_outwards(part.elements, is_all ? mesh.groups : std::vector<ElementGroup>());
          parts.push_back(std::move(part));
        }
    }

    void
    read_part(const ParameterFile              &file,
              const NamedPlugin<plugins::Part> &named,
              const SurfaceList                &surfaces,
              ModelData                        &model)
    {
      Part part;
      part.name = named.name;
      assign_material(file, named, part, model);
      named.section->read([&](const Entries &entries) {
        part.sites               = read_sites(entries, model.lattice);
        const Vector3     offset = to_vector(entries.point("Offset"));
        const SurfaceMesh mesh   = named.plugin->make_mesh();
        part.surfaces            = parse_entry(entries, "Surface", [&](const std::string &text) {
          return part.region > 0 ? surfaces.parse_facings(text, mesh.data()) :
                                              parse_surface_map(text, mesh.data(), surfaces.names);
        });
        part.elements            = mesh.data().elements;
        for (Element &element : part.elements)
          for (Vector3 &node : element.nodes)
            node += offset;
        for (const std::string &note : mesh.data().notes)
          model.notes.push_back(named.section->name + ": " + note);
        read_solid(file, entries, mesh.data(), part, model);
        add_solids_and_sheets(part, mesh.data(), surfaces, model.parts);
      });
    }
  } // namespace

  void
  read_parts(ParameterFile &file, const plugins::Context &context, ModelData &model)
  {
    if (file.parts.empty())
      file[""].refuse("Parts", "List at least one part, such as 'set Parts = ball'.");
    require_memory(model, 8. * model.lattice.n_sites() * static_cast<double>(file.parts.size()),
                   "The parts on " + std::to_string(model.lattice.n_sites()) + " cells");

    const SurfaceList surfaces(model);
    model.surfaces.push_back({bare_surface, [](double) {
                                return SurfaceCondition{0., 0., std::nullopt, 0.};
                              }});
    for (const NamedPlugin<plugins::Part> &named : file.parts)
      {
        plugins::Context own = context;
        own.may_be_open      = surfaces.has_sheet_in(named.section->prm.get("Surface"));
        named.parse_parameters(own);
        read_part(file, named, surfaces, model);
        std::size_t n_elements = 0;
        for (const Part &part : model.parts)
          n_elements += part.elements.size();
        if (n_elements > limits::elements_per_cell)
          file[""].refuse("Parts", "These have more elements than the limit of " +
                                     std::to_string(limits::elements_per_cell) + " in one cell.");
      }
  }
} // namespace bragg::internal
