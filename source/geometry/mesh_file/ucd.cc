#include <bragg/geometry/mesh_file/formats.h>
#include <bragg/geometry/mesh_file/scanner.h>

namespace bragg::internal::mesh_file
{
  RawMesh
  parse_ucd(const std::string_view contents)
  {
    static const std::map<std::string, CellType> types = {
      {"PT", {Kind::point_or_line, 1}}, {"LINE", {Kind::point_or_line, 2}},
      {"TRI", {Kind::triangle, 3}},     {"QUAD", {Kind::quadrilateral, 4}},
      {"TET", {Kind::tetrahedron, 4}},  {"PYR", {Kind::pyramid, 5}},
      {"PRISM", {Kind::wedge, 6}},      {"HEX", {Kind::hexahedron, 8}}};

    Scanner scanner(contents);
    while (starts_with(scanner.peek(), "#"))
      scanner.line();
    const std::size_t n_nodes = scanner.checked_count(scanner.integer(), "nodes", max_nodes);
    const std::size_t n_cells = scanner.checked_count(scanner.integer(), "cells", max_cells);
    scanner.line();

    RawMesh mesh;
    for (std::size_t n = 0; n < n_nodes; ++n)
      {
        const RawMesh::Id id = scanner.integer();
        mesh.add_node(id, scanner.point());
      }
    for (std::size_t n = 0; n < n_cells; ++n)
      {
        scanner.integer();
        const RawMesh::Id      material = scanner.integer();
        const std::string_view name     = scanner.word();
        const auto             type     = types.find(upper_case(name));
        if (type == types.end())
          scanner.fail("The cell type " + in_quotes(name) + supported_elements);
        std::vector<RawMesh::Id> nodes(type->second.n_nodes);
        for (RawMesh::Id &node : nodes)
          node = scanner.integer();
        if (type->second.kind == Kind::pyramid) // Its apex comes first.
          std::rotate(nodes.begin(), nodes.begin() + 1, nodes.end());
        mesh.add_to_group(mesh.add_cell(type->second, nodes), material);
      }
    // Only the data on nodes and cells may follow, and no line of those names a type of cell.
    if (!scanner.at_end())
      if (const std::string_view rest = trimmed(scanner.line()); !rest.empty() && rest[0] != '#')
        scanner.fail("The cell has more nodes than its type. Export a mesh of first order.");
    while (!scanner.at_end())
      if (const auto words = split_words(scanner.filled_line());
          words.size() > 3 && words[0][0] >= '0' && words[0][0] <= '9' &&
          types.count(upper_case(words[2])) > 0)
        scanner.fail("More cells follow than the " + std::to_string(n_cells) +
                     " that the header announces. Correct that number.");
    mesh.has_end_mark = !contents.empty() && contents.back() == '\n';
    return mesh;
  }
} // namespace bragg::internal::mesh_file
