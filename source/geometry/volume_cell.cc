#include <bragg/error.h>
#include <bragg/geometry/volume_cell.h>
#include <bragg/numerics/quadrature.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** For each face, the corner at its origin and those at the ends of u and v. */
    std::vector<std::array<Index3, 3>>
    face_frames(const CellShape shape)
    {
      const Index3 o = {0, 0, 0};
      const Index3 x = {1, 0, 0};
      const Index3 y = {0, 1, 0};
      const Index3 z = {0, 0, 1};
      if (shape == CellShape::tetrahedron)
        return {{o, z, y}, {o, x, z}, {o, y, x}, {x, y, z}};
      return {{o, z, y}, {x, {1, 1, 0}, {1, 0, 1}}, {o, x, z}, {y, {0, 1, 1}, {1, 1, 0}},
              {o, y, x}, {z, {1, 0, 1}, {0, 1, 1}}};
    }

    unsigned int
    number_of(const CellNodes &nodes, const Index3 &index)
    {
      const auto is_before = [](const Index3 &a, const Index3 &b) {
        return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
      };
      return std::lower_bound(nodes.indices.begin(), nodes.indices.end(), index, is_before) -
             nodes.indices.begin();
    }

    CellNodes
    make_nodes(const CellShape shape, const int degree)
    {
      const bool is_cube    = shape == CellShape::hexahedron;
      const auto coordinate = [&](const int i) {
        return is_cube ? gauss_lobatto_rule(degree + 1).points[i] : 1. * i / degree;
      };
      CellNodes nodes;
      for (int k = 0; k <= degree; ++k)
        for (int j = 0; j <= degree; ++j)
          for (int i = 0; i <= (is_cube ? degree : degree - j - k); ++i)
            {
              if (i % degree == 0 && j % degree == 0 && k % degree == 0)
                nodes.corners.push_back(nodes.indices.size());
              nodes.indices.push_back({i, j, k});
              nodes.points.push_back({coordinate(i), coordinate(j), coordinate(k)});
            }
      for (const auto &[origin, u_end, v_end] : face_frames(shape))
        {
          std::vector<unsigned int> &face = nodes.of_face.emplace_back();
          for (int j = 0; j <= degree; ++j)
            for (int i = 0; i <= (is_cube ? degree : degree - j); ++i)
              {
                Index3 index;
                for (unsigned int d = 0; d < 3; ++d)
                  index[d] = (degree - i - j) * origin[d] + i * u_end[d] + j * v_end[d];
                face.push_back(number_of(nodes, index));
              }
        }
      return nodes;
    }

    VolumePoint
    evaluate_hexahedron(const VolumeCell &cell, const Vector3 &point)
    {
      const unsigned int                                                n = cell.degree + 1;
      std::array<std::array<ValueAndSlope, max_geometry_degree + 1>, 3> along;
      for (unsigned int d = 0; d < 3; ++d)
        evaluate_lobatto_polynomials(n, point[d], along[d].data());

      VolumePoint result;
      for (unsigned int row = 0; row < n * n; ++row)
        {
          Vector3 value;
          Vector3 slope;
          for (unsigned int i = 0; i < n; ++i)
            {
              value += along[0][i].value * cell.nodes[row * n + i];
              slope += along[0][i].slope * cell.nodes[row * n + i];
            }
          const ValueAndSlope &y = along[1][row % n];
          const ValueAndSlope &z = along[2][row / n];
          result.position += y.value * z.value * value;
          result.tangents[0] += y.value * z.value * slope;
          result.tangents[1] += y.slope * z.value * value;
          result.tangents[2] += y.value * z.slope * value;
        }
      return result;
    }

    /** In barycentric coordinates b, the position is the sum of b_m b_n times a control point. */
    VolumePoint
    evaluate_tetrahedron(const VolumeCell &cell, const Vector3 &point)
    {
      constexpr std::array<std::array<unsigned int, 4>, 4> amid = {
        {{0, 1, 3, 6}, {1, 2, 4, 7}, {3, 4, 5, 8}, {6, 7, 8, 9}}};
      const std::array<double, 4> b = {1 - point.x - point.y - point.z, point.x, point.y, point.z};

      VolumePoint            result;
      std::array<Vector3, 4> sums = {};
      for (unsigned int m = 0; m < 4; ++m)
        {
          for (unsigned int n = 0; n < 4; ++n)
            {
              const Vector3 chord = 0.5 * (cell.corner(m) + cell.corner(n));
              sums[m] += b[n] * (cell.degree == 1 ? chord : 2 * cell.nodes[amid[m][n]] - chord);
            }
          result.position += b[m] * sums[m];
        }
      for (unsigned int d = 0; d < 3; ++d)
        result.tangents[d] = 2 * (sums[d + 1] - sums[0]);
      return result;
    }
  } // namespace

  const CellNodes &
  cell_nodes(const CellShape shape, const unsigned int degree)
  {
    static const std::vector<std::array<CellNodes, 2>> all = []() {
      std::vector<std::array<CellNodes, 2>> list;
      for (int p = 1; p <= static_cast<int>(max_geometry_degree); ++p)
        list.push_back(
          {make_nodes(CellShape::tetrahedron, p), make_nodes(CellShape::hexahedron, p)});
      return list;
    }();
    return all.at(degree - 1)[static_cast<unsigned int>(shape)];
  }

  VolumeCell
  VolumeCell::interpolate(const CellShape                                shape,
                          const unsigned int                             degree,
                          const std::function<Vector3(const Vector3 &)> &map)
  {
    VolumeCell cell{shape, degree, {}};
    for (const Vector3 &point : cell_nodes(shape, degree).points)
      cell.nodes.push_back(map(point));
    cell.make_right_handed();
    return cell;
  }

  VolumePoint
  VolumeCell::evaluate(const Vector3 &point) const
  {
    return shape == CellShape::hexahedron ? evaluate_hexahedron(*this, point) :
                                            evaluate_tetrahedron(*this, point);
  }

  VolumePoint
  VolumeCell::center() const
  {
    const double middle = shape == CellShape::hexahedron ? 0.5 : 0.25;
    return evaluate({middle, middle, middle});
  }

  Element
  VolumeCell::face(const unsigned int number) const
  {
    Element element{
      shape == CellShape::hexahedron ? Shape::quadrilateral : Shape::triangle, degree, {}};
    for (const unsigned int node : cell_nodes(shape, degree).of_face[number])
      element.nodes.push_back(nodes[node]);
    return element;
  }

  void
  VolumeCell::make_right_handed()
  {
    if (center().determinant() >= 0)
      return;
    const CellNodes &reference = cell_nodes(shape, degree);
    for (std::size_t n = 0; n < nodes.size(); ++n)
      if (const auto [i, j, k] = reference.indices[n]; i < j)
        std::swap(nodes[n], nodes[number_of(reference, {j, i, k})]);
  }

  void
  check_volume_cell_count(const std::size_t count)
  {
    if (count > max_volume_cells)
      throw Error("The solid has " + std::to_string(count) + " volume cells, and may have " +
                  std::to_string(max_volume_cells) +
                  ". Mesh more coarsely, since Bragg raises the degree by itself, and leave gaps "
                  "between the sites.");
  }

  std::vector<VolumeCell>
  usable_cells(const std::vector<std::optional<VolumeCell>> &cells)
  {
    std::vector<VolumeCell> result;
    for (const std::optional<VolumeCell> &cell : cells)
      if (cell && cell->shape == cells[0]->shape)
        result.push_back(*cell);
      else
        throw Error("The volume mesh has wedges, pyramids or cells of two shapes. Mesh an elastic "
                    "part with tetrahedra alone, or hexahedra alone.");
    return result;
  }
} // namespace bragg::internal
