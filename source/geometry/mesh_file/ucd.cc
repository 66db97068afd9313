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
    mesh.has_end_mark = !contents.empty() && contents.back() == '\n';
    return mesh;
  }
} // namespace bragg::internal::mesh_file
