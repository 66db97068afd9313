#include <bragg/base/text.h>
#include <bragg/elasticity/volume_mesh.h>
#include <bragg/error.h>
#include <bragg/geometry/topology.h>
#include <bragg/numerics/disjoint_sets.h>
#include <bragg/numerics/parallel.h>
#include <bragg/numerics/quadrature.h>

namespace bragg::internal
{
  namespace
  {
    double
    shortest_edge(const std::vector<VolumeCell> &cells)
    {
      double shortest = infinity;
      for (const VolumeCell &cell : cells)
        for (unsigned int a = 0; a < cell_nodes(cell.shape, 1).corners.size(); ++a)
          for (unsigned int b = 0; b < a; ++b)
            {
              const double length = norm(cell.corner(a) - cell.corner(b));
              if (length == 0)
                throw Error("The volume cell at " + vector_text(cell.center().position) +
                            " has two corners in one place. Mesh with tetrahedra.");
              shortest = std::min(shortest, length);
            }
      return shortest;
    }

    /** Exact for straight edges. */
    double
    approximate_volume(const VolumeCell &cell)
    {
      if (cell.shape == CellShape::tetrahedron)
        return cell.center().determinant() / 6;
      const std::vector<double> &x   = gauss_rule(2).points;
      double                     sum = 0;
      for (unsigned int q = 0; q < 8; ++q)
        sum += cell.evaluate({x[q % 2], x[q / 2 % 2], x[q / 4]}).determinant() / 8;
      return sum;
    }
  } // namespace

  VolumeMesh::VolumeMesh(std::vector<VolumeCell> all_cells, const double tolerance)
    : cells(std::move(all_cells))
    , tolerance(tolerance)
    , vertices(cells.size())
    , faces(cells.size())
  {
    const unsigned int   n_faces = cells[0].n_faces();
    const double         reach   = std::min(tolerance, 0.02 * shortest_edge(cells));
    std::vector<Vector3> centers;
    for (const VolumeCell &cell : cells)
      for (unsigned int f = 0; f < n_faces; ++f)
        centers.push_back(cell.face(f).center());

    DisjointSets                    same_corner(8 * cells.size());
    DisjointSets                    connected(cells.size());
    const auto                     &corners         = cell_nodes(shape(), 1).of_face;
    const std::vector<unsigned int> representatives = find_representatives(centers, reach);
    for (unsigned int i = 0; i < centers.size(); ++i)
      {
        const Side own{i / n_faces, i % n_faces};
        const Side other{representatives[i] / n_faces, representatives[i] % n_faces};
        if (own.cell == other.cell)
          continue;
        std::vector<std::array<unsigned int, 2>> pairs;
        for (const unsigned int a : corners[own.number])
          for (const unsigned int b : corners[other.number])
            if (norm(cells[own.cell].corner(a) - cells[other.cell].corner(b)) <= reach)
              pairs.push_back({8 * own.cell + a, 8 * other.cell + b});
        if (pairs.size() != corners[0].size())
          continue;
        if ((*this)[other].neighbour)
          throw Error("Three volume cells share the face at " + vector_text(centers[i]) +
                      ". Remove those that overlap.");
        for (const auto &[a, b] : pairs)
          same_corner.join(a, b);
        connected.join(own.cell, other.cell);
        (*this)[own].neighbour   = other;
        (*this)[other].neighbour = own;
      }

    for (unsigned int c = 0; c < cells.size(); ++c)
      {
        components.push_back(connected.find(c));
        for (unsigned int v = 0; v < 8; ++v)
          vertices[c][v] = same_corner.find(8 * c + v);
        for (unsigned int f = 0; f < n_faces; ++f)
          if (!faces[c][f].neighbour)
            boundary.push_back({c, f});
      }
  }

  std::vector<Element>
  VolumeMesh::elements(const std::vector<Side> &sides) const
  {
    std::vector<Element> result;
    for (const Side &side : sides)
      result.push_back(cells[side.cell].face(side.number));
    return result;
  }

  Box
  VolumeMesh::box() const
  {
    Box result;
    for (const VolumeCell &cell : cells)
      result.include(Box::around(cell.nodes));
    return result;
  }

  double
  VolumeMesh::thickness() const
  {
    double volume = 0;
    double area   = 0;
    for (const VolumeCell &cell : cells)
      volume += approximate_volume(cell);
    for (const Element &face : elements(boundary))
      area += face.area();
    return 2 * volume / area;
  }

  bool
  VolumeMesh::has_mirror(const Vector3 &normal) const
  {
    std::vector<Vector3> points;
    for (const VolumeCell &cell : cells)
      points.push_back(cell.center().position);
    for (const Side &side : boundary)
      if ((*this)[side].is_clamped)
        points.push_back(cells[side.cell].face(side.number).center());

    const std::size_t n = points.size();
    Vector3           center;
    for (std::size_t c = 0; c < cells.size(); ++c)
      center += (1. / static_cast<double>(cells.size())) * points[c];
    for (std::size_t i = 0; i < n; ++i)
      points.push_back(points[i] - 2 * dot(points[i] - center, normal) * normal);
    std::vector<unsigned int> same = find_representatives(points, 1e-3 * tolerance);
    std::sort(same.begin(), same.begin() + n);
    std::sort(same.begin() + n, same.end());
    return std::equal(same.begin(), same.begin() + n, same.begin() + n);
  }

  VolumeMesh
  VolumeMesh::subdivided(const std::vector<Cuts> &cuts) const
  {
    std::vector<std::pair<unsigned int, std::array<std::size_t, 3>>> origins;
    for (unsigned int c = 0; c < cells.size(); ++c)
      for (std::size_t k = 1; k < cuts[c][2].size(); ++k)
        for (std::size_t j = 1; j < cuts[c][1].size(); ++j)
          for (std::size_t i = 1; i < cuts[c][0].size(); ++i)
            origins.push_back({c, {i, j, k}});
    if (origins.size() == cells.size())
      return *this;

    std::vector<VolumeCell> children(origins.size());
    parallel_for(origins.size(), [&](const std::size_t n) {
      const unsigned int c = origins[n].first;
      children[n]          = VolumeCell::interpolate(shape(), cells[c].degree, [&](Vector3 point) {
        for (unsigned int d = 0; d < 3; ++d)
          {
            const std::size_t i = origins[n].second[d];
            point[d]            = (1 - point[d]) * cuts[c][d][i - 1] + point[d] * cuts[c][d][i];
          }
        return cells[c].evaluate(point).position;
      });
    });

    VolumeMesh result(std::move(children), tolerance);
    for (const Side &side : result.boundary)
      {
        const auto &[c, index] = origins[side.cell];
        const unsigned int d   = side.number / 2;
        result[side]           = faces[c][side.number];
        if (result[side].neighbour ||
            index[d] != (side.number % 2 == 0 ? 1 : cuts[c][d].size() - 1))
          throw Error(
            "The volume cells at " + vector_text(cells[c].center().position) +
            " do not fit together once they are divided. Save the mesh with more digits.");
      }
    return result;
  }
} // namespace bragg::internal
