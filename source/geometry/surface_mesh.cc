#include <bragg/error.h>
#include <bragg/geometry/mesh_data.h>
#include <bragg/geometry/topology.h>
#include <bragg/surface_mesh.h>

#include <deal.II/base/quadrature.h>
#include <deal.II/distributed/tria_base.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/grid/tria.h>

#include <map>

namespace bragg
{
  namespace
  {
    using namespace internal;

    /** A distributed triangulation is refused on any number of ranks, and so on all alike. */
    template <int dim>
    void
    check_is_whole(const dealii::Triangulation<dim, 3> &triangulation)
    {
      if (triangulation.n_levels() == 0)
        throw Error("The triangulation has no cells.");
      using Distributed = dealii::parallel::DistributedTriangulationBase<dim, 3>;
      bool is_whole     = dynamic_cast<const Distributed *>(&triangulation) == nullptr;
      for (const auto &cell : triangulation.active_cell_iterators())
        is_whole = is_whole && !cell->is_artificial();
      if (!is_whole)
        throw Error(
          "The triangulation is distributed, so each rank knows only a part of the surface. "
          "Bragg needs all of it: pass a dealii::Triangulation, or a "
          "parallel::shared::Triangulation without artificial cells.");
    }

    /** Collects the images under a mapping of cells, or of their faces. */
    template <int dim>
    class ElementCollector
    {
    public:
      using Cell = typename dealii::Triangulation<dim, 3>::cell_iterator;

      ElementCollector(const dealii::Mapping<dim, 3> &mapping, const unsigned int degree)
        : mapping(&mapping)
        , degree(degree)
      {
        if (degree < 1 || degree > max_geometry_degree)
          throw Error("The geometry degree is " + std::to_string(degree) + ". Choose 1 to " +
                      std::to_string(max_geometry_degree) + ".");
      }

      /** Adds @p face, which is the cell itself or a face of it. */
      template <typename Face>
      void
      add(const Cell &cell, const Face &face, const int group)
      {
        std::vector<unsigned int> corners;
        for (const unsigned int f : face->vertex_indices())
          for (const unsigned int c : cell->vertex_indices())
            if (face->vertex_index(f) == cell->vertex_index(c))
              corners.push_back(c);

        auto &sampler = samplers[{cell->n_vertices(), corners}];
        if (!sampler)
          sampler = make_sampler(cell->reference_cell(), corners);
        sampler->values.reinit(cell);

        groups[group].push_back(static_cast<unsigned int>(elements.size()));
        Element &element = elements.emplace_back(Element{shape_of(corners), degree, {}});
        for (const dealii::Point<3> &point : sampler->values.get_quadrature_points())
          if (std::isfinite(point.norm_square()))
            element.nodes.push_back({point[0], point[1], point[2]});
          else
            throw Error("The mapping gives points that are not finite in cell " +
                        std::to_string(cell->active_cell_index()) +
                        ". Check its vertices and its manifold.");
      }

      /** Samples the cell itself. Empty for other shapes than tetrahedra and hexahedra. */
      std::optional<VolumeCell>
      volume_of(const Cell &cell)
      {
        const dealii::ReferenceCell kind = cell->reference_cell();
        if (!kind.is_hyper_cube() && !kind.is_simplex())
          return std::nullopt;
        VolumeCell result  = kind.is_simplex() ?
                               VolumeCell{CellShape::tetrahedron, std::min(degree, 2U), {}} :
                               VolumeCell{CellShape::hexahedron, degree, {}};
        auto      &sampler = samplers[{cell->n_vertices(), {}}];
        if (!sampler)
          {
            std::vector<dealii::Point<3>> points;
            for (const Vector3 &point : cell_nodes(result.shape, result.degree).points)
              points.emplace_back(point.x, point.y, point.z);
            sampler = std::make_unique<Sampler>(mapping_for(kind), kind, points);
          }
        sampler->values.reinit(cell);
        for (const dealii::Point<3> &point : sampler->values.get_quadrature_points())
          result.nodes.push_back({point[0], point[1], point[2]});
        result.make_right_handed();
        return result;
      }

      MeshData
      finish(const bool may_be_open = false)
      {
        MeshData data;
        data.may_be_open = may_be_open;
        data.is_flipped =
          may_be_open ? std::vector<bool>(elements.size()) : orient_outwards(elements);
        data.elements = std::move(elements);
        for (auto &[number, members] : groups)
          data.groups.push_back({number, "", std::move(members)});
        return data;
      }

    private:
      struct Sampler
      {
        Sampler(const dealii::Mapping<dim, 3>         &mapping,
                const dealii::ReferenceCell           &reference_cell,
                const std::vector<dealii::Point<dim>> &points)
          : element(reference_cell)
          , values(mapping,
                   element,
                   dealii::Quadrature<dim>(points, std::vector<double>(points.size(), 1.)),
                   dealii::update_quadrature_points)
        {
        }

        dealii::FE_Nothing<dim, 3> element;
        dealii::FEValues<dim, 3>   values;
      };

      static Shape
      shape_of(const std::vector<unsigned int> &corners)
      {
        return corners.size() == 3 ? Shape::triangle : Shape::quadrilateral;
      }

      /** A mapping knows one kind of cell. The other kinds of a mixed mesh keep straight edges. */
      const dealii::Mapping<dim, 3> &
      mapping_for(const dealii::ReferenceCell &reference_cell) const
      {
        return mapping->is_compatible_with(reference_cell) ?
                 *mapping :
                 reference_cell.get_default_linear_mapping<dim, 3>();
      }

      std::unique_ptr<Sampler>
      make_sampler(const dealii::ReferenceCell     &reference_cell,
                   const std::vector<unsigned int> &corners) const
      {
        const auto corner = [&](const unsigned int c) {
          return reference_cell.vertex<dim>(corners[c]);
        };
        std::vector<dealii::Point<dim>> points;
        for (const ReferencePoint &node : geometry_nodes(shape_of(corners), degree))
          points.push_back(corner(0) + node.u * (corner(1) - corner(0)) +
                           node.v * (corner(2) - corner(0)));
        return std::make_unique<Sampler>(mapping_for(reference_cell), reference_cell, points);
      }

      const dealii::Mapping<dim, 3> *mapping;
      unsigned int                   degree;

      std::map<std::pair<unsigned int, std::vector<unsigned int>>, std::unique_ptr<Sampler>>
        samplers;

      std::vector<Element>                     elements;
      std::map<int, std::vector<unsigned int>> groups;
    };

    ElementCollector<2>
    collect_cells(const dealii::Triangulation<2, 3> &triangulation,
                  const dealii::Mapping<2, 3>       &mapping,
                  const unsigned int                 geometry_degree)
    {
      ElementCollector<2> collector(mapping, geometry_degree);
      check_is_whole(triangulation);
      for (const auto &cell : triangulation.active_cell_iterators())
        collector.add(cell, cell, static_cast<int>(cell->material_id()));
      return collector;
    }
  } // namespace

  SurfaceMesh::SurfaceMesh(const dealii::Triangulation<2, 3> &triangulation,
                           const dealii::Mapping<2, 3>       &mapping,
                           const unsigned int                 geometry_degree)
    : SurfaceMesh(collect_cells(triangulation, mapping, geometry_degree).finish())
  {
  }

  SurfaceMesh
  SurfaceMesh::sheet(const dealii::Triangulation<2, 3> &triangulation,
                     const dealii::Mapping<2, 3>       &mapping,
                     const unsigned int                 geometry_degree)
  {
    return SurfaceMesh(collect_cells(triangulation, mapping, geometry_degree).finish(true));
  }

  SurfaceMesh::SurfaceMesh(const dealii::Triangulation<3, 3> &triangulation,
                           const dealii::Mapping<3, 3>       &mapping,
                           const unsigned int                 geometry_degree)
  {
    ElementCollector<3> collector(mapping, geometry_degree);
    check_is_whole(triangulation);
    for (const auto &cell : triangulation.active_cell_iterators())
      for (const auto &face : cell->face_iterators())
        if (face->at_boundary())
          collector.add(cell, face, static_cast<int>(face->boundary_id()));
    MeshData data = collector.finish();

    // Most meshes need no volume, and so must not pay much for it.
    const auto cells = std::make_shared<std::vector<std::optional<VolumeCell>>>();
    if (triangulation.n_active_cells() * std::pow(geometry_degree + 1, 3) <= 27. * max_volume_cells)
      for (const auto &cell : triangulation.active_cell_iterators())
        cells->push_back(collector.volume_of(cell));
    data.make_volume = [cells, count = triangulation.n_active_cells()]() {
      check_volume_cell_count(count);
      if (cells->empty())
        throw Error(
          "The volume mesh has too many nodes. Take fewer cells or a lower geometry degree.");
      return usable_cells(*cells);
    };
    mesh_data = std::make_shared<const MeshData>(std::move(data));
  }

  SurfaceMesh::SurfaceMesh(MeshData data)
    : mesh_data(std::make_shared<const MeshData>(std::move(data)))
  {
  }

  const MeshData &
  SurfaceMesh::data() const
  {
    return *mesh_data;
  }
} // namespace bragg
