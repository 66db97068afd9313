#include <bragg/elasticity/elastic_body.h>

#include <set>

namespace bragg::internal
{
  namespace
  {
    constexpr unsigned int none = Condensation::none;

    /** The vertices round a node, each with its weight. All cells that share the node agree. */
    using NodeKey = std::array<std::array<unsigned int, 2>, 8>;

    NodeKey
    key_of(const VolumeMesh &mesh, const std::size_t cell, const Index3 &index, const int degree)
    {
      NodeKey key = {};
      for (unsigned int v = 0; v < cell_nodes(mesh.shape(), 1).points.size(); ++v)
        {
          int weight = 1;
          if (mesh.shape() == CellShape::hexahedron)
            for (unsigned int d = 0; d < 3; ++d)
              weight *= (v >> d & 1U) != 0 ? index[d] : degree - index[d];
          else
            weight = v > 0 ? index[v - 1] : degree - index[0] - index[1] - index[2];
          if (weight > 0)
            key[v] = {mesh.vertices[cell][v], static_cast<unsigned int>(weight)};
        }
      std::sort(key.rbegin(), key.rend());
      return key;
    }
  } // namespace

  ElasticBody::ElasticBody(Refinement refinement, const ElasticMaterial &material)
    : mesh(std::move(refinement.mesh))
    , degree(refinement.degree)
    , material(material)
    , variables(mesh.cells.size())
    , wetted_of_cell(mesh.cells.size())
  {
    for (const VolumeMesh::Side &side : mesh.boundary)
      if (mesh[side].is_wetted)
        {
          wetted_of_cell[side.cell].push_back(wetted_faces.size());
          wetted_faces.push_back(side);
        }
    number_nodes();
    number_rigid_motions();
  }

  void
  ElasticBody::number_nodes()
  {
    const CellNodes                &nodes = cell_nodes(mesh.shape(), degree);
    const std::size_t               n     = nodes.indices.size();
    std::map<NodeKey, unsigned int> firsts;
    for (const VolumeMesh::Side &side : mesh.boundary)
      if (mesh[side].is_clamped)
        for (const unsigned int i : nodes.of_face[side.number])
          firsts[key_of(mesh, side.cell, nodes.indices[i], degree)] = none;

    for (std::size_t c = 0; c < mesh.cells.size(); ++c)
      {
        variables[c].resize(3 * n + 2 * RigidMotions::count, none);
        for (std::size_t i = 0; i < n; ++i)
          {
            const auto [entry, is_new] =
              firsts.try_emplace(key_of(mesh, c, nodes.indices[i], degree), n_variables);
            n_variables += is_new ? 3 : 0;
            for (unsigned int d = 0; d < 3 && entry->second != none; ++d)
              variables[c][d * n + i] = entry->second + d;
          }
      }
  }

  void
  ElasticBody::number_rigid_motions()
  {
    std::set<unsigned int> clamped;
    for (const VolumeMesh::Side &side : mesh.boundary)
      if (mesh[side].is_clamped)
        clamped.insert(mesh.components[side.cell]);

    std::map<unsigned int, Box> boxes;
    for (std::size_t c = 0; c < mesh.cells.size(); ++c)
      {
        const unsigned int first = mesh.components[c];
        boxes[first].include(Box::around(mesh.cells[c].nodes));
        if (clamped.count(first) == 0)
          for (std::size_t i = variables[c].size() - 2 * RigidMotions::count;
               i < variables[c].size(); ++i)
            variables[c][i] = first == c ? n_variables++ : variables[first][i];
      }
    for (const auto &[first, box] : boxes)
      motions[first] = {box.center(), box.diagonal()};
  }

  Condensation
  ElasticBody::plan(const Loads &loads, const unsigned int n_loads) const
  {
    std::vector<Condensation::Cell> cells;
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      {
        Condensation::Cell &cell =
          cells.emplace_back(Condensation::Cell{variables[c], {}, mesh.cells[c].center().position});
        for (const unsigned int w : wetted_of_cell[c])
          for (const unsigned int load : loads[w].loads)
            cell.variables.push_back(n_variables + load);
        for (unsigned int f = 0; f < mesh.cells[c].n_faces(); ++f)
          if (const std::optional<VolumeMesh::Side> &other = mesh[{c, f}].neighbour)
            cell.neighbours.push_back(other->cell);
      }
    return {std::move(cells), n_variables, n_loads};
  }

  // With the loads C as a border, the Schur complement is -C^T (K - omega^2 M)^-1 C.
  Matrix
  ElasticBody::condense(Condensation &plan, const Loads &loads, const bool keeps_factors) const
  {
    const auto bordered = [&](const std::size_t c) {
      const CellMatrix cell(mesh.cells[c], degree, motions.at(mesh.components[c]));
      std::size_t      size = cell.size();
      for (const unsigned int w : wetted_of_cell[c])
        size += loads[w].loads.size();

      Matrix matrix(size, size);
      cell.set_dynamic_stiffness(material, matrix.view());
      std::size_t next = cell.size();
      for (const unsigned int w : wetted_of_cell[c])
        {
          const MatrixView border =
            matrix.view().block(0, next, cell.size(), loads[w].loads.size());
          multiply(cell.face_loads(wetted_faces[w].number).view(), loads[w].pressures.view(),
                   border);
          copy(transposed(border).view(),
               matrix.view().block(next, 0, border.n_columns, cell.size()));
          next += border.n_columns;
        }
      return matrix;
    };
    Matrix result = plan.condense(bordered, material.modulus.imag() == 0, keeps_factors);
    std::for_each(&result(0, 0), &result(0, result.n_columns()),
                  [factor = 1. / material.modulus](Complex &entry) { entry *= factor; });
    return result;
  }

  std::vector<std::array<Matrix, 3>>
  ElasticBody::displacements(const Condensation &plan, const ConstMatrixView loads) const
  {
    const CellNodes  &nodes  = cell_nodes(mesh.shape(), degree);
    const std::size_t n      = nodes.points.size();
    const Matrix      values = plan.expand(loads);

    std::vector<std::array<Matrix, 3>> result;
    for (const auto &[c, face] : wetted_faces)
      {
        std::array<Matrix, 3> &of_face = result.emplace_back();
        of_face.fill(Matrix(n_face_nodes(), loads.n_columns));
        for (std::size_t i = 0; i < n_face_nodes(); ++i)
          {
            const auto add_variable = [&, c = c](const std::size_t local, const unsigned int d,
                                                 const double share) {
              if (const unsigned int variable = variables[c][local]; variable != none)
                add(values.view().rows(variable, 1), of_face[d].view().rows(i, 1),
                    share / material.modulus);
            };
            const unsigned int node     = nodes.of_face[face][i];
            const Vector3      position = mesh.cells[c].evaluate(nodes.points[node]).position;
            for (unsigned int d = 0; d < 3; ++d)
              {
                add_variable(d * n + node, d, 1);
                for (unsigned int m = 0; m < RigidMotions::count; ++m)
                  add_variable(3 * n + m, d, motions.at(mesh.components[c])(m, position)[d]);
              }
          }
      }
    return result;
  }
} // namespace bragg::internal
