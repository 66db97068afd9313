#include <bragg/error.h>
#include <bragg/geometry/mesh_file/raw_mesh.h>

#include <algorithm>

namespace bragg::internal::mesh_file
{
  namespace
  {
    void
    check_room(const std::size_t count, const std::size_t limit, const std::string_view things)
    {
      if (count >= limit)
        throw Error("The file has more than " + std::to_string(limit) + " " + std::string(things) +
                    ", which is the limit. Mesh more coarsely, or a smaller cell.");
    }
  } // namespace

  CellType::CellType(const Kind kind, const unsigned int n_nodes, std::string_view further_nodes)
    : kind(kind)
    , n_nodes(n_nodes)
  {
    if (dimension() == 2)
      further_nodes = kind == Kind::triangle ? "01 12 20" : "01 12 23 30 0123";
    constexpr std::array<unsigned int, 7> n_corners = {0, 3, 4, 4, 5, 6, 8};

    unsigned int node = 0;
    for (; node < n_corners[static_cast<unsigned int>(kind)]; ++node)
      corners_round_node[node] = static_cast<unsigned char>(1U << node);
    for (const char c : further_nodes)
      if (c == ' ')
        ++node;
      else
        corners_round_node[node] |= static_cast<unsigned char>(1U << (c - '0'));
  }

  unsigned int
  CellType::dimension() const
  {
    if (kind == Kind::point_or_line)
      return 1;
    return kind == Kind::triangle || kind == Kind::quadrilateral ? 2 : 3;
  }

  const std::vector<std::string_view> &
  CellType::faces() const
  {
    static const std::array<std::vector<std::string_view>, 7> faces_of_kind = {
      {{},
       {"012"},
       {"0123"},
       {"012", "031", "132", "230"},
       {"0123", "041", "142", "243", "340"},
       {"012", "354", "0143", "1254", "2035"},
       {"0123", "4765", "0451", "1562", "2673", "3740"}}};
    return faces_of_kind[static_cast<unsigned int>(kind)];
  }

  unsigned int
  CellType::node_amid(const std::string_view corners) const
  {
    unsigned int corner_bits = 0;
    for (const char corner : corners)
      corner_bits |= 1U << (corner - '0');
    unsigned int node = 0;
    while (node < n_nodes && corners_round_node[node] != corner_bits)
      ++node;
    return node;
  }

  void
  RawMesh::add_node(const Id id, const Vector3 &position)
  {
    check_room(node_ids.size(), max_nodes, "nodes");
    node_ids.push_back(id);
    positions.push_back(position);
  }

  unsigned int
  RawMesh::add_cell(const CellType &type, const std::vector<Id> &nodes)
  {
    if (nodes.size() != type.n_nodes)
      throw Error("An element has " + std::to_string(nodes.size()) + " nodes, but its type has " +
                  std::to_string(type.n_nodes) + ". Export the mesh again.");
    const bool is_repeated = !cells.empty() && cells.back().type.kind == type.kind &&
                             std::equal(nodes.rbegin(), nodes.rend(), cell_nodes.rbegin(),
                                        cell_nodes.rbegin() + cells.back().type.n_nodes);
    if (!is_repeated)
      {
        check_room(cells.size(), max_cells, "cells");
        cells.push_back({type, cell_nodes.size()});
        cell_nodes.insert(cell_nodes.end(), nodes.begin(), nodes.end());
      }
    return static_cast<unsigned int>(cells.size() - 1);
  }

  void
  RawMesh::add_to_group(const unsigned int cell, const Id number)
  {
    if (const unsigned int dimension = cells[cell].type.dimension(); dimension >= 2)
      groups[{dimension, number}].cells.push_back(cell);
  }
} // namespace bragg::internal::mesh_file
