#include <bragg/acoustics/elastic_interior.h>
#include <bragg/elasticity/elastic_part.h>
#include <bragg/geometry/solid.h>
#include <bragg/geometry/topology.h>
#include <bragg/model/placement.h>
#include <bragg/model/read_model.h>

namespace bragg::internal
{
  namespace
  {
    using plugins::Entries;
    using plugins::Material;

    VolumeMesh
    read_volume(const Entries &entries, const MeshData &mesh)
    {
      std::vector<VolumeCell> cells;
      if (mesh.make_volume)
        cells = mesh.make_volume();
      if (cells.empty())
        entries.refuse("Material",
                       "An elastic part needs a volume mesh, and this one has only a surface. Mesh "
                       "it in three dimensions, and keep the group of its volume.");
      return {std::move(cells), contact_tolerance * bounding_box(mesh.elements).diagonal()};
    }

    void
    read_clamps(const std::string &text, const MeshData &mesh, ElasticPart &solid)
    {
      solid.clamps_contacts = false;
      if (find_name(text, {"none", ""}))
        return;
      for (const std::string_view item : split_list(text, ','))
        if (find_name(item, {"auto"}))
          solid.clamps_contacts = true;
        else if (mesh.groups.empty())
          throw Error("The part has no groups. Set it to auto or none.");
        else
          solid.clamp(elements_of_group(item, mesh));
    }

    std::string
    describe(const JoinedSolid &solid)
    {
      double clamped_area = 0;
      for (const VolumeMesh::Side &side : solid.mesh.boundary)
        if (solid.mesh[side].is_clamped)
          clamped_area += solid.mesh.cells[side.cell].face(side.number).area();
      return count_of(solid.copies.size(), "elastic solid") + " on " +
             count_of(solid.shifts.size(), "site") + " each, " +
             (clamped_area > 0 ? "clamped over " + number_text(clamped_area) + " m^2." :
                                 "free to move.");
    }
  } // namespace

  void
  read_solid(const ParameterFile &file,
             const Entries       &entries,
             const MeshData      &mesh,
             const Part          &part,
             ModelData           &model)
  {
    if (part.kind != Part::Kind::elastic)
      {
        if (!entries.is("Clamped", "auto"))
          entries.refuse("Clamped",
                         "It would have no effect, since the part has no elastic Material.");
        return;
      }
    if (!entries.is("Surface", "rigid"))
      entries.refuse("Surface", "The faces of an elastic part are bare. Remove it, and list faces "
                                "that must not move in Clamped.");

    const auto named =
      std::find_if(file.materials.begin(), file.materials.end(),
                   [&](const auto &one) { return entries.is("Material", one.name); });
    const auto properties = [material = named->plugin](const double frequency) {
      const auto [modulus, poisson_ratio, density] =
        std::get<Material::Solid>(material->properties(frequency));
      return ElasticMaterial{modulus, poisson_ratio, density, frequency};
    };
    const auto solid =
      std::make_shared<ElasticPart>(ElasticPart{part.name, properties, read_volume(entries, mesh)});
    parse_entry(entries, "Clamped",
                [&](const std::string &text) { read_clamps(text, mesh, *solid); });
    const Vector3 offset = to_vector(entries.point("Offset"));
    for (VolumeCell &cell : solid->mesh.cells)
      for (Vector3 &node : cell.nodes)
        node += offset;
    solid->is_checked = model.accuracy && model.is_estimated;
    // The other half is left to the boundary elements.
    solid->memory_limit = static_cast<double>(model.solver.operators.memory_limit) / 2;

    NamedRegion &region = model.regions[part.region - 1];
    region.solid        = solid;
    region.properties   = [solid, medium = model.medium](const double frequency) {
      return elastic_region(solid, medium, frequency);
    };
  }

  void
  join_solids(ModelData &model)
  {
    constexpr std::size_t most_notes = 5;
    for (const NamedRegion &region : model.regions)
      if (region.solid)
        {
          const std::string start = "Part " + in_quotes(region.solid->name);
          try
            {
              region.solid->join(
                model.interiors.wettings.without_twins(model.discretization->structure),
                model.parts, region.part);
            }
          catch (const Error &error)
            {
              throw Error(start + " is elastic. " + error.what());
            }
          const std::vector<JoinedSolid> &solids = region.solid->solids;
          for (std::size_t s = 0; s < std::min(solids.size(), most_notes); ++s)
            model.notes.push_back(start + " makes " + describe(solids[s]));
        }
  }
} // namespace bragg::internal
