#include <bragg/embedding/dof_map.h>

#include <algorithm>
#include <numeric>

namespace bragg::internal
{
  namespace
  {
    bool
    is_flipped(const MeshData &mesh, const std::size_t element)
    {
      return element < mesh.is_flipped.size() && mesh.is_flipped[element];
    }

    /** Exchanging u and v permutes the collocation points. */
    Matrix
    permutation(const Shape shape, const unsigned int degree, const bool flipped)
    {
      const std::vector<ReferencePoint>  points = cell_collocation_points(shape, degree, flipped);
      const std::vector<ReferencePoint> &nodes  = pressure_basis(shape, degree).nodes;
      Matrix                             result(points.size(), points.size());
      for (std::size_t i = 0; i < points.size(); ++i)
        for (std::size_t j = 0; j < nodes.size(); ++j)
          if (std::hypot(points[i].u - nodes[j].u, points[i].v - nodes[j].v) < 1e-10)
            result(i, j) = 1.;
      return result;
    }

    double
    entry(const Matrix &matrix, const std::size_t i, const std::size_t j, const DofMap::Kind kind)
    {
      return (kind == DofMap::Kind::field ? matrix(i, j) : matrix(j, i)).real();
    }

    std::vector<unsigned int>
    first_numbers(const std::size_t count, const unsigned int start = 0)
    {
      std::vector<unsigned int> numbers(count);
      std::iota(numbers.begin(), numbers.end(), start);
      return numbers;
    }
  } // namespace

  std::vector<ReferencePoint>
  cell_collocation_points(const Shape shape, const unsigned int degree, const bool is_flipped)
  {
    std::vector<ReferencePoint> points = pressure_basis(shape, degree).nodes;
    if (is_flipped)
      for (ReferencePoint &point : points)
        std::swap(point.u, point.v);
    return points;
  }

  HostSpace
  collocation_space(const MeshData &mesh, const unsigned int degree)
  {
    HostSpace space{degree, {}, {}};
    for (const Shape shape : {Shape::triangle, Shape::quadrilateral})
      for (const bool flipped : {false, true})
        space.bases.push_back(permutation(shape, degree, flipped));

    unsigned int next = 0;
    for (std::size_t e = 0; e < mesh.elements.size(); ++e)
      {
        const unsigned int basis =
          (mesh.elements[e].shape == Shape::triangle ? 0 : 2) + (is_flipped(mesh, e) ? 1 : 0);
        const std::size_t size = space.bases[basis].n_rows();
        space.elements.push_back({first_numbers(size, next), basis});
        next += size;
      }
    return space;
  }

  DofMap::DofMap(const MeshData              &mesh,
                 HostSpace                    host_space,
                 const Lattice               &lattice,
                 const std::optional<Ground> &ground,
                 const ExposedEnds            exposed_ends)
    : space(std::move(host_space))
  {
    for (const Matrix &basis : space.bases)
      inverse_bases.push_back(inverse(basis));
    for (const HostSpace::ElementDofs &element : space.elements)
      n_dofs_per_site += element.indices.size();

    std::vector<unsigned int> surfaces(mesh.elements.size());
    for (const ElementGroup &group : mesh.groups)
      {
        for (const unsigned int element : group.elements)
          surfaces[element] = surface_ids.size();
        surface_ids.push_back(group.number);
      }
    if (surface_ids.empty())
      surface_ids.push_back(0);

    // An element's number travels in the place of its surface, to tell where the element ends up.
    model.lattice       = lattice;
    model.ground        = ground;
    model.parts         = {{"surface", mesh.elements, first_numbers(mesh.elements.size()),
                            first_numbers(lattice.n_sites())}};
    Structure structure = build_structure(lattice, ground, model.parts, exposed_ends, model.notes);
    for (Piece &piece : structure.pieces)
      {
        mesh_elements.push_back(piece.surfaces);
        for (unsigned int &surface : piece.surfaces)
          surface = surfaces[surface];
      }
    model.discretization =
      std::make_shared<const Discretization>(std::move(structure), space.degree);
  }

  std::size_t
  DofMap::n_host_dofs() const
  {
    return n_dofs_per_site * model.discretization->structure.lattice.n_sites();
  }

  template <typename Visitor>
  void
  DofMap::for_each_element(const Visitor &visitor) const
  {
    for (std::size_t p = 0; p < mesh_elements.size(); ++p)
      {
        const PieceDofs                 &dofs  = model.discretization->pieces[p];
        const std::vector<unsigned int> &sites = model.discretization->structure.pieces[p].sites;
#pragma omp parallel for collapse(2) if (sites.size() * dofs.size() > 20000)
        for (std::size_t column = 0; column < sites.size(); ++column)
          for (std::size_t e = 0; e < mesh_elements[p].size(); ++e)
            visitor(space.elements[mesh_elements[p][e]], sites[column] * n_dofs_per_site,
                    dofs.offset + column * dofs.size() + dofs.first_dof[e]);
      }
  }

  ComplexVector
  DofMap::from_host(const Complex *host, const Kind kind) const
  {
    const std::vector<Matrix> &changes = kind == Kind::field ? space.bases : inverse_bases;
    ComplexVector              values(model.discretization->n_dofs());
    for_each_element([&](const auto &element, const std::size_t site, const std::size_t first) {
      for (std::size_t j = 0; j < element.indices.size(); ++j)
        for (std::size_t i = 0; i < element.indices.size(); ++i)
          values[first + i] +=
            entry(changes[element.basis], i, j, kind) * host[site + element.indices[j]];
    });
    return values;
  }

  void
  DofMap::to_host(const ComplexVector &values, Complex *host, const Kind kind) const
  {
    const std::vector<Matrix> &changes = kind == Kind::field ? inverse_bases : space.bases;
    for_each_element([&](const auto &element, const std::size_t site, const std::size_t first) {
      for (std::size_t i = 0; i < element.indices.size(); ++i)
        {
          Complex sum;
          for (std::size_t j = 0; j < element.indices.size(); ++j)
            sum += entry(changes[element.basis], i, j, kind) * values[first + j];
          host[site + element.indices[i]] = sum;
        }
    });
  }
} // namespace bragg::internal
