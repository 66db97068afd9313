#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/geometry/mesh_file/boundary.h>
#include <bragg/geometry/topology.h>

#include <numeric>
#include <tuple>

namespace bragg::internal::mesh_file
{
  namespace
  {
    constexpr unsigned int none = std::numeric_limits<unsigned int>::max();

    /** For each entry of RawMesh::cell_nodes, the index of that node. */
    std::vector<unsigned int>
    look_up_nodes(const RawMesh &mesh)
    {
      std::vector<unsigned int> indices;
      indices.reserve(mesh.cell_nodes.size());
      if (mesh.refers_by_index)
        {
          for (const RawMesh::Id index : mesh.cell_nodes)
            indices.push_back(index == RawMesh::no_node ? none : static_cast<unsigned int>(index));
          return indices;
        }

      std::vector<std::pair<RawMesh::Id, unsigned int>> table;
      table.reserve(mesh.node_ids.size());
      for (unsigned int n = 0; n < mesh.node_ids.size(); ++n)
        table.emplace_back(mesh.node_ids[n], n);
      std::sort(table.begin(), table.end());
      for (std::size_t n = 1; n < table.size(); ++n)
        if (table[n].first == table[n - 1].first &&
            norm(mesh.positions[table[n].second] - mesh.positions[table[n - 1].second]) > 0)
          throw Error("Node " + std::to_string(table[n].first) + " is both at " +
                      vector_text(mesh.positions[table[n - 1].second]) + " and at " +
                      vector_text(mesh.positions[table[n].second]) + ". Renumber the nodes.");

      for (const RawMesh::Id id : mesh.cell_nodes)
        {
          const auto entry    = std::lower_bound(table.begin(), table.end(), std::pair(id, 0U));
          const bool is_found = entry != table.end() && entry->first == id;
          if (!is_found && id != RawMesh::no_node)
            throw Error("An element uses node " + std::to_string(id) +
                        ", which the file does not have. Export the mesh again.");
          indices.push_back(is_found ? entry->second : none);
        }
      return indices;
    }

    /** One face of one cell. */
    struct Side
    {
      /** Ascending and distinct, then none. */
      std::array<unsigned int, 4> vertices = {none, none, none, none};

      unsigned int cell   = 0;
      unsigned int number = 0;
    };

    class BoundaryFinder
    {
    public:
      BoundaryFinder(const RawMesh           &mesh,
                     const std::vector<bool> &is_kept,
                     const double             scale,
                     Repairs                 &repairs)
        : mesh(mesh)
        , is_kept(is_kept)
        , scale(scale)
        , repairs(repairs)
        , nodes(look_up_nodes(mesh))
        , vertex_of_node(mesh.positions.size())
      {
        std::vector<bool> is_used(mesh.positions.size());
        for (const unsigned int node : nodes)
          if (node != none)
            is_used[node] = true;
        repairs.unused_nodes = std::count(is_used.begin(), is_used.end(), false);
        merge_vertices();
        find_duplicate_volumes();
      }

      std::vector<Face>
      find()
      {
        const std::vector<Side>                         sides = sorted_sides();
        std::vector<std::pair<Side, std::vector<Side>>> exposed;
        for (auto first = sides.begin(); first != sides.end();)
          {
            const auto last = std::find_if(first, sides.end(), [&](const Side &side) {
              return side.vertices != first->vertices;
            });
            if (const std::optional<Side> side = choose_exposed(first, last))
              exposed.emplace_back(*side, std::vector(first, last));
            if (exposed.size() > max_elements)
              throw Error(
                "The surface has more than " + std::to_string(max_elements) +
                " elements, which is the limit for a part. Mesh more coarsely, or a smaller cell.");
            first = last;
          }
        std::sort(exposed.begin(), exposed.end(), [](const auto &a, const auto &b) {
          return std::tie(a.first.cell, a.first.number) < std::tie(b.first.cell, b.first.number);
        });

        std::vector<Face> faces;
        for (const auto &[side, alike] : exposed)
          {
            Face &face = faces.emplace_back(make_face(side));
            for (const Side &other : alike)
              face.cells.push_back(other.cell);
          }
        return faces;
      }

      std::vector<VolumeCell>
      find_volume() const
      {
        std::vector<unsigned int> kept;
        for (unsigned int c = 0; c < mesh.cells.size(); ++c)
          if (is_kept[c] && is_volume(c) && !is_duplicate[c])
            kept.push_back(c);
        check_volume_cell_count(kept.size());
        std::vector<std::optional<VolumeCell>> cells;
        for (const unsigned int c : kept)
          cells.push_back(make_volume_cell(c));
        return usable_cells(cells);
      }

    private:
      using SideIterator = std::vector<Side>::const_iterator;

      bool
      is_volume(const unsigned int cell) const
      {
        return mesh.cells[cell].type.dimension() == 3;
      }

      unsigned int
      node_amid(const unsigned int c, const std::string_view corners) const
      {
        const RawMesh::Cell &cell  = mesh.cells[c];
        const unsigned int   local = cell.type.node_amid(corners);
        return local < cell.type.n_nodes ? nodes[cell.first_node + local] : none;
      }

      unsigned int
      corner_node(const unsigned int cell, const char corner) const
      {
        const unsigned int node = nodes[mesh.cells[cell].first_node + (corner - '0')];
        if (node == none)
          throw Error("An element lacks a corner. Export the mesh again.");
        return node;
      }

      Vector3
      position(const unsigned int node) const
      {
        const Vector3 point = scale * mesh.positions[node];
        if (!(norm(point) <= largest_length))
          throw Error("Node " + std::to_string(mesh.node_ids[node]) + " is at " +
                      vector_text(point) +
                      ", which is no usable position. Check Scale, or export the mesh again.");
        return point;
      }

      /** Only kept cells set the tolerance, so that a stray point far away does no harm. */
      void
      merge_vertices()
      {
        std::iota(vertex_of_node.begin(), vertex_of_node.end(), 0U);
        std::vector<bool>         is_listed(mesh.positions.size());
        std::vector<unsigned int> listed;
        std::vector<Vector3>      points;
        for (unsigned int c = 0; c < mesh.cells.size(); ++c)
          for (const std::string_view face : mesh.cells[c].type.faces())
            for (const char corner : face)
              if (const unsigned int node = corner_node(c, corner); is_kept[c] && !is_listed[node])
                {
                  is_listed[node] = true;
                  listed.push_back(node);
                  points.push_back(position(node));
                }
        const std::vector<unsigned int> representatives =
          find_representatives(points, vertex_tolerance * Box::around(points).diagonal());
        for (unsigned int i = 0; i < listed.size(); ++i)
          {
            vertex_of_node[listed[i]] = listed[representatives[i]];
            repairs.duplicate_vertices += representatives[i] != i && !mesh.repeats_vertices ? 1 : 0;
          }
      }

      /** A cell and its copy would hide each other's faces. */
      void
      find_duplicate_volumes()
      {
        std::vector<std::pair<std::array<unsigned int, 8>, unsigned int>> volumes;
        for (unsigned int c = 0; c < mesh.cells.size(); ++c)
          if (is_kept[c] && is_volume(c))
            {
              std::array<unsigned int, 8> vertices{};
              vertices.fill(none);
              for (const std::string_view face : mesh.cells[c].type.faces())
                for (const char corner : face)
                  vertices[corner - '0'] = vertex_of_node[corner_node(c, corner)];
              std::sort(vertices.begin(), vertices.end());
              volumes.emplace_back(vertices, c);
            }
        std::sort(volumes.begin(), volumes.end());
        is_duplicate.resize(mesh.cells.size());
        for (std::size_t v = 1; v < volumes.size(); ++v)
          if (volumes[v].first == volumes[v - 1].first)
            {
              is_duplicate[volumes[v].second] = true;
              ++repairs.duplicate_elements;
            }
      }

      std::vector<Side>
      sorted_sides()
      {
        std::vector<Side> sides;
        for (unsigned int c = 0; c < mesh.cells.size(); ++c)
          for (unsigned int f = 0;
               f < mesh.cells[c].type.faces().size() && (is_kept[c] || !is_volume(c)); ++f)
            {
              Side                   side{{none, none, none, none}, c, f};
              const std::string_view corners = mesh.cells[c].type.faces()[f];
              std::transform(
                corners.begin(), corners.end(), side.vertices.begin(),
                [&](const char corner) { return vertex_of_node[corner_node(c, corner)]; });
              std::sort(side.vertices.begin(), side.vertices.end());
              std::fill(std::unique(side.vertices.begin(), side.vertices.end()),
                        side.vertices.end(), none);
              if (side.vertices[2] != none)
                sides.push_back(side);
              else if (is_kept[c] && !is_volume(c))
                ++repairs.empty_elements;
            }
        std::sort(sides.begin(), sides.end(), [](const Side &a, const Side &b) {
          return std::tie(a.vertices, a.cell) < std::tie(b.vertices, b.cell);
        });
        return sides;
      }

      /** Of the sides with the same vertices, the one that becomes an element. */
      std::optional<Side>
      choose_exposed(const SideIterator first, const SideIterator last)
      {
        const auto of_volume = [&](const Side &side) {
          return is_volume(side.cell) && !is_duplicate[side.cell];
        };
        const auto of_kept = [&](const Side &side) {
          return is_kept[side.cell] && !is_duplicate[side.cell];
        };
        const auto n_volumes  = std::count_if(first, last, of_volume);
        const auto n_surfaces = std::count_if(first, last, of_kept) - n_volumes;
        if (n_volumes == 1)
          return *std::find_if(first, last, of_volume);
        if (n_volumes > 1)
          repairs.inner_faces += n_surfaces;
        if (n_volumes > 1 || n_surfaces == 0)
          return {};
        repairs.duplicate_elements += n_surfaces - 1;
        return *std::find_if(first, last, of_kept);
      }

      /** Leaves out edges of no length, which turns a collapsed quadrilateral into a triangle. */
      Face
      make_face(const Side &side) const
      {
        const auto position_amid = [&](const std::string_view corners) -> std::optional<Vector3> {
          const unsigned int node = node_amid(side.cell, corners);
          return node == none ? std::nullopt : std::optional(position(node));
        };
        const std::string_view corners = mesh.cells[side.cell].type.faces()[side.number];
        Face                   face;
        face.bounds_a_volume = is_volume(side.cell);
        for (std::size_t i = 0; i < corners.size(); ++i)
          {
            const std::string  edge   = {corners[i], corners[(i + 1) % corners.size()]};
            const unsigned int vertex = vertex_of_node[corner_node(side.cell, edge[0])];
            if (vertex == vertex_of_node[corner_node(side.cell, edge[1])])
              continue;
            face.corners.push_back(position(vertex));
            face.edge_nodes.push_back(position_amid(edge));
          }
        if (face.corners.size() == 4)
          face.center_node = position_amid(corners);
        return face;
      }

      /**
       * The node of a hexahedron with these indices from 0 to 2. One that the file leaves out is
       * blended from those round it, as in a serendipity element.
       */
      Vector3
      hexahedron_node(const unsigned int cell, const Index3 &index) const
      {
        std::string corners;
        for (unsigned int v = 0; v < 8; ++v)
          if (index[0] != (v & 1U ? 0 : 2) && index[1] != (v & 2U ? 0 : 2) &&
              index[2] != (v & 4U ? 0 : 2))
            corners += "01324576"[v];
        if (corners.size() == 1)
          return position(vertex_of_node[corner_node(cell, corners[0])]);
        if (const unsigned int node = node_amid(cell, corners); node != none)
          return position(node);

        Vector3 sum;
        for (const Index3 &other : cell_nodes(CellShape::hexahedron, 2).indices)
          {
            double weight = other == index ? 0 : -1;
            for (unsigned int d = 0; d < 3; ++d)
              weight *= other[d] == index[d] ? 1 : (index[d] == 1 ? -0.5 : 0);
            if (weight != 0)
              sum += weight * hexahedron_node(cell, other);
          }
        return sum;
      }

      Vector3
      tetrahedron_node(const unsigned int cell, const Index3 &index) const
      {
        std::string corners(2 - index[0] - index[1] - index[2], '0');
        for (unsigned int d = 0; d < 3; ++d)
          corners.append(index[d], "123"[d]);
        if (const unsigned int node = node_amid(cell, corners);
            corners[0] != corners[1] && node != none)
          return position(node);
        return 0.5 * (position(vertex_of_node[corner_node(cell, corners[0])]) +
                      position(vertex_of_node[corner_node(cell, corners[1])]));
      }

      std::optional<VolumeCell>
      make_volume_cell(const unsigned int c) const
      {
        const CellType &type    = mesh.cells[c].type;
        const bool      is_cube = type.kind == Kind::hexahedron;
        if (!is_cube && type.kind != Kind::tetrahedron)
          return std::nullopt;
        VolumeCell cell{is_cube ? CellShape::hexahedron : CellShape::tetrahedron,
                        type.n_nodes > (is_cube ? 8 : 4) ? 2U : 1U,
                        {}};
        for (Index3 index : cell_nodes(cell.shape, cell.degree).indices)
          {
            for (int &i : index)
              i *= cell.degree == 1 ? 2 : 1;
            cell.nodes.push_back(is_cube ? hexahedron_node(c, index) : tetrahedron_node(c, index));
          }
        cell.make_right_handed();
        return cell;
      }

      const RawMesh           &mesh;
      const std::vector<bool> &is_kept;
      const double             scale;
      Repairs                 &repairs;

      const std::vector<unsigned int> nodes;
      std::vector<unsigned int>       vertex_of_node;
      std::vector<bool>               is_duplicate;
    };
  } // namespace

  std::vector<Face>
  find_boundary(const RawMesh           &mesh,
                const std::vector<bool> &is_kept,
                const double             scale,
                Repairs                 &repairs)
  {
    return BoundaryFinder(mesh, is_kept, scale, repairs).find();
  }

  std::vector<VolumeCell>
  find_volume(const RawMesh &mesh, const std::vector<bool> &is_kept, const double scale)
  {
    Repairs repairs;
    return BoundaryFinder(mesh, is_kept, scale, repairs).find_volume();
  }
} // namespace bragg::internal::mesh_file
