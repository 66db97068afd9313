#include <bragg/assembly/discretization.h>
#include <bragg/geometry/slab.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    Structure
    with_degree(Structure structure, const unsigned int degree)
    {
      for (Piece &piece : structure.pieces)
        piece.spaces.assign(piece.elements.size(), {{degree, degree}});
      return structure;
    }

    Structure
    on_own_sites(Structure structure)
    {
      const Slab slab(structure.lattice);
      for (Piece &piece : structure.pieces)
        piece.sites.erase(std::remove_if(piece.sites.begin(), piece.sites.end(),
                                         [&](const unsigned int site) { return !slab.owns(site); }),
                          piece.sites.end());
      structure.lattice.cut = {};
      return structure;
    }

    std::vector<PieceDofs>
    distribute_dofs(const Structure &structure)
    {
      std::vector<PieceDofs> result;
      std::size_t            offset         = 0;
      std::size_t            offset_in_cell = 0;
      for (const Piece &piece : structure.pieces)
        {
          PieceDofs &dofs     = result.emplace_back();
          dofs.offset         = offset;
          dofs.offset_in_cell = offset_in_cell;
          dofs.first_dof.push_back(0);
          dofs.elements.reserve(piece.elements.size());
          for (std::size_t e = 0; e < piece.elements.size(); ++e)
            {
              const auto &[degrees, coupling_share, gradings, collocation] = piece.spaces.at(e);
              const double           share = collocation == Collocation::none ? 0 : coupling_share;
              const ElementGeometry &geometry =
                dofs.elements.emplace_back(piece.elements[e], degrees, gradings);
              for (const ReferencePoint &node : geometry.basis->nodes)
                {
                  // Towards an edge the derivative is singular, so its share falls with the
                  // distance.
                  const double slope = std::min(
                    {1., graded(gradings[0], node.u).slope, graded(gradings[1], node.v).slope});
                  const SurfacePoint point = geometry.evaluate(node);
                  dofs.collocation_points.push_back(
                    {geometry.center + point.position,
                     share * slope * slope * normalized(point.area_vector()),
                     collocation == Collocation::value_and_derivative});
                }
              dofs.first_dof.push_back(static_cast<unsigned int>(dofs.size()));
            }
          offset += dofs.size() * piece.sites.size();
          offset_in_cell += dofs.size();
        }
      return result;
    }
  } // namespace

  ElementGeometry::ElementGeometry(const Element                &element,
                                   const Degrees                &pressure_degrees,
                                   const std::array<Grading, 2> &gradings)
    : shape(element.shape)
    , degrees{1, 1}
    , center(element.center())
    , radius(element.radius())
    , gradings(gradings)
    , stretches{grading_cubic(gradings[0]), grading_cubic(gradings[1])}
    , basis(&pressure_basis(shape, pressure_degrees))
  {
    const LagrangeBasis &mapping = geometry_basis(shape, element.degree);
    std::vector<Vector3> all(mapping.n_monomials());
    for (unsigned int n = 0; n < mapping.size(); ++n)
      for (unsigned int m = 0; m < mapping.n_monomials(); ++m)
        all[m] += mapping.coefficient(n, m) * (element.nodes[n] - center);

    // Most elements are straight in one direction at least, which saves the quadrature much work.
    const double       round_off = 1e-15 * (radius + norm(center)) * (1U << element.degree);
    const unsigned int row       = element.degree + 1;
    for (unsigned int m = 0; m < all.size(); ++m)
      if (norm(all[m]) > round_off)
        degrees = {std::max(degrees[0], m % row), std::max(degrees[1], m / row)};
    for (unsigned int m = 0; m < all.size(); ++m)
      if (m % row <= degrees[0] && m / row <= degrees[1])
        coefficients.push_back(all[m]);

    const SurfacePoint middle = evaluate_ungraded(reference_center(shape));
    const Vector3      normal = normalized(middle.area_vector());
    if (std::all_of(coefficients.begin(), coefficients.end(), [&](const Vector3 &coefficient) {
          return std::abs(dot(coefficient, normal)) <= 1e-12 * radius;
        }))
      flat_normal = normal;

    for (const ReferencePoint &node : geometry_nodes(shape, 2))
      {
        const SurfacePoint point = evaluate_ungraded(node);
        half_lengths[0]          = std::max(half_lengths[0], norm(point.tangent_u) / 2);
        half_lengths[1]          = std::max(half_lengths[1], norm(point.tangent_v) / 2);
        // Quadrature collapses a square onto the triangle, so lines of constant u fan out.
        if (shape == Shape::triangle)
          half_lengths[1] = std::max(half_lengths[1], norm(point.tangent_v - point.tangent_u) / 2);
        bending =
          std::max({bending, norm(point.tangent_u - middle.tangent_u) / norm(middle.tangent_u),
                    norm(point.tangent_v - middle.tangent_v) / norm(middle.tangent_v)});
      }
  }

  SurfacePoint
  ElementGeometry::evaluate(const ReferencePoint &point) const
  {
    const auto [u, u_slope]   = graded(gradings[0], point.u);
    const auto [v, v_slope]   = graded(gradings[1], point.v);
    const SurfacePoint result = evaluate_ungraded({u, v});
    return {result.position, u_slope * result.tangent_u, v_slope * result.tangent_v};
  }

  SurfacePoint
  ElementGeometry::evaluate_ungraded(const ReferencePoint &point) const
  {
    const ReferencePoint middle = reference_center(shape);
    const double         s      = 2 * (point.u - middle.u);
    const double         t      = 2 * (point.v - middle.v);
    SurfacePoint         result;
    for (unsigned int j = degrees[1] + 1; j-- > 0;)
      {
        Vector3 row;
        Vector3 row_slope;
        for (unsigned int i = degrees[0] + 1; i-- > 0;)
          {
            row_slope = s * row_slope + row;
            row       = s * row + coefficients[i + (degrees[0] + 1) * j];
          }
        result.tangent_v = t * result.tangent_v + result.position;
        result.position  = t * result.position + row;
        result.tangent_u = t * result.tangent_u + row_slope;
      }
    return {result.position, 2 * result.tangent_u, 2 * result.tangent_v};
  }

  Discretization::Discretization(Structure structure, const unsigned int degree)
    : Discretization(with_degree(std::move(structure), degree))
  {
  }

  Discretization::Discretization(Structure structure)
    : structure(std::move(structure))
    , pieces(distribute_dofs(this->structure))
  {
    for (const Piece &piece : this->structure.pieces)
      {
        std::vector<int> &columns =
          site_columns.emplace_back(this->structure.lattice.n_sites(), -1);
        for (std::size_t c = 0; c < piece.sites.size(); ++c)
          columns[piece.sites[c]] = static_cast<int>(c);
      }
    if (team().size > 1)
      own_slab = std::make_shared<const Discretization>(on_own_sites(this->structure));
  }

  std::size_t
  Discretization::most_own_dofs() const
  {
    if (team().size == 1)
      return n_dofs();
    const Slab               slab(structure.lattice);
    std::vector<std::size_t> counts(team().size);
    for (std::size_t p = 0; p < pieces.size(); ++p)
      for (const unsigned int site : structure.pieces[p].sites)
        counts[slab.owner(site)] += pieces[p].size();
    return *std::max_element(counts.begin(), counts.end());
  }

  std::size_t
  Discretization::n_dofs() const
  {
    return pieces.empty() ?
             0 :
             pieces.back().offset + pieces.back().size() * structure.pieces.back().sites.size();
  }

  std::size_t
  Discretization::n_dofs_per_cell() const
  {
    return pieces.empty() ? 0 : pieces.back().offset_in_cell + pieces.back().size();
  }

  double
  Discretization::largest_element_size() const
  {
    double size = 0;
    for (const PieceDofs &piece : pieces)
      for (const ElementGeometry &element : piece.elements)
        size = std::max({size, 2 * element.half_lengths[0], 2 * element.half_lengths[1]});
    return size;
  }

  double
  Discretization::mean_degree() const
  {
    double n_elements = 0;
    for (const PieceDofs &piece : pieces)
      n_elements += static_cast<double>(piece.elements.size());
    return std::sqrt(static_cast<double>(n_dofs_per_cell()) / n_elements) - 1;
  }
} // namespace bragg::internal
