#include <bragg/geometry/mesh_file/abaqus_model.h>
#include <bragg/geometry/mesh_file/formats.h>

namespace bragg::internal::mesh_file
{
  namespace
  {
    using namespace abaqus;
    using Id = RawMesh::Id;

    void
    read_nodes(const Block &block, Scope &scope, RawMesh &mesh)
    {
      if (const std::string system = upper_case(block.option("SYSTEM"));
          !system.empty() && system != "R")
        block.place.fail("Nodes in the system " + in_quotes(system) +
                         " are not supported. Export every node in global coordinates.");
      block.for_each_line([&](const Fields &fields, const Scanner &place) {
        const Id id = place.to_integer(fields[0]);
        Vector3  position;
        for (unsigned int f = 1; f < fields.size(); ++f)
          if (const double value = fields[f].empty() ? 0. : place.to_real(fields[f]); f <= 3)
            position[f - 1] = value;
          else if (f > 6 || std::abs(value) > 1.001)
            place.fail("A node has three coordinates, and at most a unit normal after them. Write "
                       "numbers with a decimal point.");
        position = scope.placement(position);

        const auto [entry, is_new] = scope.nodes.try_emplace(id, mesh.positions.size());
        if (is_new)
          mesh.add_node(id, position);
        else if (norm(mesh.positions[entry->second] - position) > 0)
          place.fail("Node " + std::to_string(id) + " is both at " +
                     vector_text(mesh.positions[entry->second]) + " and at " +
                     vector_text(position) + ". Renumber the nodes.");
      });
    }

    Id
    find_node(const Model           &model,
              const std::size_t      own_scope,
              const std::string_view field,
              const Scanner         &place)
    {
      const auto [scope, label] = model.resolve(own_scope, field, place);
      const Id id               = place.to_integer(label);
      for (const std::size_t s : {scope, model.fallback(scope)})
        if (const auto node = model.scopes[s].nodes.find(id); node != model.scopes[s].nodes.end())
          return node->second;
      place.fail("An element uses node " + std::to_string(id) + ", which " +
                 (scope == 0 ? "the file" : "its part") + " does not have. Export the mesh again.");
    }

    void
    read_elements(const Block &block, Model &model, const std::size_t scope, RawMesh &mesh)
    {
      const std::string       name = upper_case(block.option("TYPE"));
      std::optional<CellType> type = cell_type(name);
      if (!type)
        block.place.fail("The element type " + in_quotes(name) + supported_elements);
      const bool is_line = type->kind == Kind::point_or_line;

      // An element may continue on the next line.
      std::optional<Id> id;
      std::vector<Id>   nodes;
      Scanner           start = block.place;
      block.for_each_line([&](const Fields &fields, const Scanner &place) {
        auto field = fields.begin();
        if (!id && fields.size() == 1 && field->empty())
          return;
        if (!id)
          {
            id    = place.to_integer(*field++);
            start = place;
            if (name == "C3D6" && fields.size() == 16) // As Gmsh calls its wedges of 18 nodes.
              type = CellType(Kind::wedge, 18, gmsh_order::wedge);
          }
        for (; field != fields.end(); ++field)
          if (const bool is_absent = field->empty() || *field == "0";
              is_absent && nodes.size() > 20)
            nodes.push_back(RawMesh::no_node);
          else if (!is_absent || !is_line)
            nodes.push_back(find_node(model, scope, *field, place));

        if (is_line)
          type->n_nodes = static_cast<unsigned int>(nodes.size());
        if (nodes.size() > type->n_nodes)
          start.fail("An element of type " + in_quotes(name) + " has " +
                     std::to_string(type->n_nodes) +
                     " nodes, and this one has not. Export a mesh of first or second order.");
        if (nodes.size() < type->n_nodes)
          return;
        const unsigned int cell    = mesh.add_cell(*type, nodes);
        const auto [entry, is_new] = model.scopes[scope].cells.try_emplace(*id, cell);
        if (!is_new && entry->second != cell)
          entry->second = Scope::ambiguous;
        model.cells_of_block.back().push_back(cell);
        id.reset();
        nodes.clear();
      });
      if (id)
        start.fail("An element lacks nodes: the file is truncated or damaged. Export it again.");
    }
  } // namespace

  /** Anything may refer to what comes later in the file, so each kind has a pass of its own. */
  RawMesh
  parse_abaqus(const std::string_view contents)
  {
    const std::vector<Block> blocks = read_blocks(contents);
    Model                    model(blocks);
    RawMesh                  mesh;
    mesh.has_end_mark    = false;
    mesh.refers_by_index = true;
    mesh.notes           = model.notes;
    for (const auto &[block, scope] : model.contents)
      if (block->keyword == "NODE")
        read_nodes(*block, model.scopes[scope], mesh);
    for (const auto &[block, scope] : model.contents)
      {
        model.cells_of_block.emplace_back();
        if (block->keyword == "ELEMENT")
          read_elements(*block, model, scope, mesh);
      }
    add_groups(model, mesh);
    return mesh;
  }
} // namespace bragg::internal::mesh_file
