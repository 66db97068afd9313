#include <bragg/embedding/conversions.h>
#include <bragg/embedding/dof_map.h>
#include <bragg/embedding/linear_operators.h>
#include <bragg/input/limits.h>
#include <bragg/periodic_surface.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe.h>

#include <map>

namespace bragg
{
  namespace
  {
    using internal::HostSpace;
    using internal::MeshData;
    using internal::Shape;

    unsigned int
    checked_degree(const unsigned int degree)
    {
      if (degree > internal::max_degree)
        throw Error("The degree of the pressure is " + std::to_string(degree) + ". Choose 0 to " +
                    std::to_string(internal::max_degree) + ".");
      return degree;
    }

    internal::Matrix
    values_at_collocation_points(const dealii::FiniteElement<2, 3> &element,
                                 const Shape                        shape,
                                 const unsigned int                 degree,
                                 const bool                         is_flipped)
    {
      const auto points = internal::cell_collocation_points(shape, degree, is_flipped);
      if (element.n_components() != 1 || element.degree != degree ||
          element.n_dofs_per_cell() != points.size() || element.n_dofs_per_quad() != points.size())
        throw Error("The finite element is " + element.get_name() +
                    ". The pressure is scalar, discontinuous and of one degree on all cells: use "
                    "FE_DGQ, FE_DGQArbitraryNodes or FE_SimplexDGP.");

      internal::Matrix values(points.size(), points.size());
      for (unsigned int i = 0; i < points.size(); ++i)
        for (unsigned int j = 0; j < points.size(); ++j)
          values(i, j) = element.shape_value(j, {points[i].u, points[i].v});
      return values;
    }

    HostSpace
    finite_element_space(const MeshData &mesh, const dealii::DoFHandler<2, 3> &dof_handler)
    {
      if (!dof_handler.has_active_dofs())
        throw Error("The DoFHandler has no unknowns. Call distribute_dofs() first.");
      const unsigned int n_cells = dof_handler.get_triangulation().n_active_cells();
      if (n_cells != mesh.elements.size() || n_cells != mesh.is_flipped.size())
        throw Error("The DoFHandler has " + std::to_string(n_cells) +
                    " cells and the SurfaceMesh " + std::to_string(mesh.elements.size()) +
                    ". Make both from one triangulation.");

      HostSpace space{checked_degree(dof_handler.begin_active()->get_fe().degree), {}, {}};
      std::map<std::pair<unsigned int, bool>, unsigned int> basis_numbers;
      for (const auto &cell : dof_handler.active_cell_iterators())
        {
          if (!cell->is_locally_owned())
            throw Error("The triangulation is distributed. Give each process a whole one.");
          const std::size_t e          = space.elements.size();
          const bool        is_flipped = mesh.is_flipped[e];
          const auto [basis, is_new] =
            basis_numbers.try_emplace({cell->active_fe_index(), is_flipped}, space.bases.size());
          if (is_new)
            space.bases.push_back(values_at_collocation_points(
              cell->get_fe(), mesh.elements[e].shape, space.degree, is_flipped));

          std::vector<dealii::types::global_dof_index> indices(cell->get_fe().n_dofs_per_cell());
          cell->get_dof_indices(indices);
          space.elements.push_back({{indices.begin(), indices.end()}, basis->second});
        }
      return space;
    }

    std::shared_ptr<const internal::DofMap>
    make_dof_map(const SurfaceMesh           &mesh,
                 HostSpace                    space,
                 const Lattice               &lattice,
                 const std::optional<Ground> &ground)
    {
      const internal::Lattice sites = internal::checked_lattice(lattice);
      std::size_t             size  = 0;
      for (const HostSpace::ElementDofs &element : space.elements)
        size += element.indices.size() * sites.n_sites();
      if (size > internal::limits::unknowns)
        throw Error("The surface has " + std::to_string(size) + " unknowns, and the limit is " +
                    std::to_string(internal::limits::unknowns) + ". Use fewer cells.");
      return std::make_shared<const internal::DofMap>(
        mesh.data(), std::move(space), sites, internal::checked_ground(ground),
        lattice.open_ends ? internal::ExposedEnds::open : internal::ExposedEnds::closed);
    }
  } // namespace

  PeriodicSurface::PeriodicSurface(const SurfaceMesh              &mesh,
                                   const dealii::DoFHandler<2, 3> &dof_handler,
                                   const Lattice                  &lattice,
                                   const std::optional<Ground>    &ground)
    : dof_map(make_dof_map(mesh, finite_element_space(mesh.data(), dof_handler), lattice, ground))
  {
  }

  PeriodicSurface::PeriodicSurface(const SurfaceMesh           &mesh,
                                   const unsigned int           degree,
                                   const Lattice               &lattice,
                                   const std::optional<Ground> &ground)
    : dof_map(make_dof_map(
        mesh, internal::collocation_space(mesh.data(), checked_degree(degree)), lattice, ground))
  {
  }

  std::size_t
  PeriodicSurface::n_dofs() const
  {
    return dof_map->n_host_dofs();
  }

  std::size_t
  PeriodicSurface::n_dofs_per_site() const
  {
    return dof_map->n_dofs_per_site;
  }

  BoundaryVector
  PeriodicSurface::site_values(const BoundaryVector &vector, const unsigned int site) const
  {
    internal::check_size(vector.size(), n_dofs(), "vector");
    const std::size_t size = n_dofs_per_site();
    if (site >= n_dofs() / size)
      throw Error("There is no site " + std::to_string(site) + ". The last is " +
                  std::to_string(n_dofs() / size - 1) + ".");
    return BoundaryVector(vector.begin() + site * size, vector.begin() + (site + 1) * size);
  }

  BoundaryVector
  PeriodicSurface::interpolate(const SurfaceFunction &function) const
  {
    internal::ComplexVector values;
    dof_map->model.discretization->for_each_collocation_point([&](const internal::Target &point) {
      values.push_back(
        function(internal::to_point(point.position), internal::to_point(point.normal)));
    });

    BoundaryVector result(n_dofs());
    dof_map->to_host(values, result.begin());
    return result;
  }
} // namespace bragg
