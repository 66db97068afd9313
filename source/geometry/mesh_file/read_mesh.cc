#include <bragg/error.h>
#include <bragg/geometry/mesh_file/face_elements.h>
#include <bragg/geometry/mesh_file/formats.h>
#include <bragg/geometry/mesh_file/read_mesh.h>
#include <bragg/geometry/mesh_file/scanner.h>
#include <bragg/geometry/messages.h>
#include <bragg/geometry/topology.h>

#include <memory>

namespace bragg::internal::mesh_file
{
  namespace
  {
    /** With cells in place of elements. A number that a surface has too is negated for a volume. */
    std::vector<ElementGroup>
    list_groups(const RawMesh &mesh)
    {
      std::vector<ElementGroup> groups;
      for (const auto &[key, group] : mesh.groups)
        {
          const auto [dimension, number] = key;
          if (group.cells.empty())
            continue;
          if (number > std::numeric_limits<int>::max() || number < -std::numeric_limits<int>::max())
            throw Error("The group number " + std::to_string(number) +
                        " is too large. Renumber the groups.");
          const bool is_taken = dimension == 3 && mesh.groups.count({2, number}) > 0;
          groups.push_back(
            {static_cast<int>(is_taken ? -number : number), group.name, group.cells});
          std::string &name = groups.back().name; // It ends up on the user's terminal.
          std::replace_if(
            name.begin(), name.end(), [](const unsigned char c) { return c < ' '; }, ' ');
        }
      return groups;
    }

    std::string
    describe_groups(const std::vector<ElementGroup> &groups)
    {
      constexpr std::size_t most = 50;
      std::string text = groups.empty() ? "It has no groups: leave Groups out" : "Its groups are ";
      for (std::size_t g = 0; g < std::min(groups.size(), most); ++g)
        text += (g > 0 ? ", " : "") + std::to_string(groups[g].number) +
                (groups[g].name.empty() ? "" : " ('" + groups[g].name + "')");
      return text + (groups.size() > most ? " and more." : ".");
    }

    /** 3 for the exact name, 2 for that in another letter case, 1 for the number, else 0. */
    int
    likeness(const ElementGroup &group, const std::string &typed)
    {
      if (!group.name.empty() && upper_case(group.name) == upper_case(typed))
        return group.name == typed ? 3 : 2;
      return std::to_string(group.number) == typed ? 1 : 0;
    }

    std::vector<bool>
    select_cells(const RawMesh                   &mesh,
                 const std::vector<ElementGroup> &groups,
                 const std::vector<std::string>  &wanted)
    {
      std::vector<bool> is_kept(mesh.cells.size(), wanted.empty());
      for (const std::string &typed : wanted)
        {
          int best = 0;
          for (const ElementGroup &group : groups)
            best = std::max(best, likeness(group, typed));
          if (best == 0)
            throw Error("The mesh has no group '" + typed + "' of surfaces or volumes. " +
                        describe_groups(groups));
          for (const ElementGroup &group : groups)
            if (likeness(group, typed) == best)
              for (const unsigned int cell : group.elements)
                is_kept[cell] = true;
        }
      return is_kept;
    }

    /** Replaces cells by the elements that come from them, and leaves out what is then empty. */
    std::vector<ElementGroup>
    group_elements(const std::vector<ElementGroup>              &groups,
                   const std::vector<std::vector<unsigned int>> &elements_of_cell)
    {
      std::vector<ElementGroup> result;
      for (const ElementGroup &group : groups)
        {
          std::vector<unsigned int> members;
          for (const unsigned int cell : group.elements)
            members.insert(members.end(), elements_of_cell[cell].begin(),
                           elements_of_cell[cell].end());
          std::sort(members.begin(), members.end());
          members.erase(std::unique(members.begin(), members.end()), members.end());
          if (!members.empty())
            result.push_back({group.number, group.name, std::move(members)});
        }
      return result;
    }

    void
    note(MeshData          &data,
         const std::string &start,
         const std::size_t  count,
         const std::string &noun,
         const std::string &end)
    {
      if (count > 0)
        data.notes.push_back(start + " " + count_of(count, noun) + end);
    }

    void
    note_repairs(MeshData &data, const RawMesh &mesh, const Repairs &repairs)
    {
      note(data, "Merged", repairs.duplicate_vertices, "duplicate node", ".");
      note(data, "Removed", repairs.duplicate_elements, "duplicate element", ".");
      note(data, "Removed", repairs.empty_elements, "element", " of zero area.");
      note(data, "Removed", repairs.inner_faces, "element", " between volume cells.");
      note(data, "Ignored", repairs.unused_nodes, "stray node", ".");
      note(data, "Ignored",
           std::count_if(mesh.cells.begin(), mesh.cells.end(),
                         [](const RawMesh::Cell &cell) { return cell.type.dimension() < 2; }),
           "point or line element", ".");
    }

    void
    refuse_unless_usable(const MeshData &data)
    {
      if (data.elements.empty())
        throw Error("The file has no surface or volume elements. Mesh in at least two dimensions. "
                    "Gmsh saves only what is in a physical group, once there is one.");
      if (const double size = bounding_box(data.elements).diagonal(); size < 1 / largest_length)
        throw Error("The mesh measures only " + number_text(size) + " m across. Check Scale.");
    }

    MeshData
    make_surface(const RawMesh                  &mesh,
                 const double                    scale,
                 const std::vector<std::string> &kept_groups,
                 const bool                      may_be_open)
    {
      const std::vector<ElementGroup>        groups = list_groups(mesh);
      MeshData                               data;
      Repairs                                repairs;
      std::size_t                            n_split = 0;
      std::vector<bool>                      is_as_drawn;
      std::vector<std::vector<unsigned int>> elements_of_cell(mesh.cells.size());
      for (const Face &face :
           find_boundary(mesh, select_cells(mesh, groups, kept_groups), scale, repairs))
        {
          std::vector<Element> elements = make_elements(face);
          repairs.empty_elements += elements.empty() ? 1 : 0;
          n_split += elements.size() / 2;
          for (Element &element : elements)
            {
              for (const unsigned int cell : face.cells)
                elements_of_cell[cell].push_back(static_cast<unsigned int>(data.elements.size()));
              is_as_drawn.push_back(!face.bounds_a_volume);
              data.elements.push_back(std::move(element));
            }
        }
      refuse_unless_usable(data);
      data.groups      = group_elements(groups, elements_of_cell);
      data.may_be_open = may_be_open;
      data.is_flipped  = may_be_open ? std::vector<bool>(data.elements.size()) :
                                       orient_outwards(data.elements, data.groups);

      constexpr std::size_t most_notes = 10;
      data.notes                       = mesh.notes;
      data.notes.resize(std::min(mesh.notes.size(), most_notes));
      note(data, "Left out", mesh.notes.size() - data.notes.size(), "more such note", ".");

      std::size_t n_turned = 0;
      for (std::size_t e = 0; e < data.elements.size(); ++e)
        n_turned += data.is_flipped[e] && is_as_drawn[e] ? 1 : 0;
      note(data, "Took the boundary of the volume mesh:",
           std::count(is_as_drawn.begin(), is_as_drawn.end(), false), "element", ".");
      note_repairs(data, mesh, repairs);
      note(data, "Split", n_split, "non-convex quadrilateral", " into triangles.");
      note(data, "Flipped the normals of", n_turned, "element", " to point out of the solid.");
      if (const std::string hint = millimetre_hint(bounding_box(data.elements).diagonal());
          scale == 1 && !hint.empty())
        data.notes.push_back("Warning:" + hint);
      return data;
    }
  } // namespace

  MeshData
  read_mesh(std::string_view                contents,
            const double                    scale,
            const std::vector<std::string> &kept_groups,
            const bool                      may_be_open)
  {
    const Format format       = find_format(contents);
    bool         has_end_mark = true;
    try
      {
        const auto mesh = std::make_shared<const RawMesh>(format.parse(contents));
        has_end_mark    = mesh->has_end_mark;
        MeshData data   = make_surface(*mesh, scale, kept_groups, may_be_open);
        if (std::any_of(mesh->cells.begin(), mesh->cells.end(),
                        [](const RawMesh::Cell &cell) { return cell.type.dimension() == 3; }))
          data.make_volume = [=]() {
            return find_volume(*mesh, select_cells(*mesh, list_groups(*mesh), kept_groups), scale);
          };
        return data;
      }
    catch (const Error &error)
      {
        throw Error("Read as " + format.name + ". " + error.what() +
                    (has_end_mark ? "" : " Check also that the file is not truncated."));
      }
  }
} // namespace bragg::internal::mesh_file
