#include <bragg/run/output/pressure_arrays.h>
#include <bragg/run/output/surface_grid.h>

#include <algorithm>

namespace bragg::internal::output
{
  namespace
  {
    using Section = VtuFile::Section;

    /** In VTK's order: corners, edges, and then the interior as a smaller triangle. */
    std::vector<ReferencePoint>
    triangle_nodes(const int order)
    {
      std::vector<ReferencePoint> nodes;
      const auto                  add = [&](const int i, const int j) {
        nodes.push_back({1. * i / order, 1. * j / order});
      };
      for (int low = 0, high = order; low <= high; low += 1, high -= 2)
        {
          add(low, low);
          if (low == high)
            break;
          add(high, low);
          add(low, high);
          for (int step = 1; step < high - low; ++step)
            add(low + step, low);
          for (int step = 1; step < high - low; ++step)
            add(high - step, low + step);
          for (int step = 1; step < high - low; ++step)
            add(low, high - step);
        }
      return nodes;
    }

    /** In VTK's order: corners, edges in the sense of u or v, and then the interior by rows. */
    std::vector<ReferencePoint>
    quadrilateral_nodes(const int order)
    {
      std::vector<ReferencePoint> nodes = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
      for (int edge = 0; edge < 4; ++edge)
        for (int step = 1; step < order; ++step)
          {
            const double along  = 1. * step / order;
            const double across = edge == 1 || edge == 2 ? 1 : 0;
            nodes.push_back(edge % 2 == 0 ? ReferencePoint{along, across} :
                                            ReferencePoint{across, along});
          }
      for (int j = 1; j < order; ++j)
        for (int i = 1; i < order; ++i)
          nodes.push_back({1. * i / order, 1. * j / order});
      return nodes;
    }

    /**
     * ParaView draws flat facets between a cell's nodes. This order holds the pressure exactly, and
     * lets a curved element turn by about 12 degrees from one facet to the next.
     */
    unsigned int
    display_order(const ElementGeometry &element, const unsigned int pressure_degree)
    {
      constexpr double bending_per_facet = 0.1;
      const bool       is_curved         = element.degree > 1 && element.bending > 1e-6;
      const double     facets = std::clamp(std::ceil(element.bending / bending_per_facet), 2., 8.);
      return std::max(pressure_degree, is_curved ? static_cast<unsigned int>(facets) : 1);
    }

    /** Single precision would shatter small elements far from the origin, as in map coordinates. */
    bool
    needs_double_precision(const Discretization &discretization)
    {
      const Lattice &lattice = discretization.structure.lattice;
      const double   reach   = norm(lattice.origin) + norm(lattice.translation(lattice.cells));
      for (const PieceDofs &piece : discretization.pieces)
        for (const ElementGeometry &element : piece.elements)
          if (reach + norm(element.center) > 1e5 * element.radius)
            return true;
      return false;
    }

    template <typename Named>
    std::vector<std::string>
    names_of(const std::vector<Named> &things)
    {
      std::vector<std::string> names;
      for (const Named &thing : things)
        names.push_back(thing.name);
      return names;
    }
  } // namespace

  SurfaceGrid::CellLayout::CellLayout(const Shape        shape,
                                      const unsigned int order,
                                      const unsigned int pressure_degree)
  {
    if (shape == Shape::triangle)
      {
        type  = order == 1 ? VtuFile::triangle : VtuFile::lagrange_triangle;
        nodes = triangle_nodes(static_cast<int>(order));
      }
    else
      {
        type  = order == 1 ? VtuFile::quadrilateral : VtuFile::lagrange_quadrilateral;
        nodes = quadrilateral_nodes(static_cast<int>(order));
      }
    const LagrangeBasis &basis = pressure_basis(shape, pressure_degree);
    for (const ReferencePoint &node : nodes)
      basis.evaluate(node, shape_values.emplace_back(basis.size()).data());
  }

  void
  SurfaceGrid::Numbering::add_piece(const std::size_t per_site, const std::size_t n_sites)
  {
    counts_per_site.push_back(per_site);
    starts.push_back(starts.back() + per_site * n_sites);
  }

  SurfaceGrid::Numbering::Place
  SurfaceGrid::Numbering::locate(const std::size_t number) const
  {
    const std::size_t piece =
      std::upper_bound(starts.begin(), starts.end(), number) - starts.begin() - 1;
    // VtuFile has no larger numbers, and a division of 32 bits is several times as fast.
    const auto in_piece = static_cast<std::uint32_t>(number - starts[piece]);
    const auto per_site = static_cast<std::uint32_t>(counts_per_site[piece]);
    return {piece, in_piece / per_site, in_piece % per_site};
  }

  SurfaceGrid::SurfaceGrid(const Job &job)
    : job(job)
    , discretization(*job.data->discretization)
    , nodes(discretization.pieces.size())
    , cells(discretization.pieces.size())
  {
    for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
      {
        const PieceDofs &piece = discretization.pieces[p];
        for (std::size_t e = 0; e < piece.elements.size(); ++e)
          {
            const ElementGeometry &element = piece.elements[e];
            const unsigned int     order   = display_order(
                    element, std::max(element.basis->degrees[0], element.basis->degrees[1]));
            const CellLayout &layout =
              layouts
                .try_emplace({element.shape, order}, element.shape, order,
                             std::max(element.basis->degrees[0], element.basis->degrees[1]))
                .first->second;
            for (std::size_t n = 0; n < layout.nodes.size(); ++n)
              {
                const SurfacePoint point = element.evaluate(layout.nodes[n]);
                nodes[p].push_back(
                  {{element.center + point.position, normalized(point.area_vector())},
                   piece.first_dof[e],
                   &layout.shape_values[n]});
              }
            cells[p].push_back({layout.type, nodes[p].size()});
          }
        const std::size_t n_sites = discretization.structure.pieces[p].sites.size();
        point_numbering.add_piece(nodes[p].size(), n_sites);
        cell_numbering.add_piece(cells[p].size(), n_sites);
      }
  }

  std::size_t
  SurfaceGrid::field_bytes() const
  {
    // A point has coordinates and a number; a cell has an offset, a type, part, site and surface.
    constexpr std::size_t point_bytes = 3 * sizeof(float) + 4 + pressure_array_bytes;
    constexpr std::size_t cell_bytes  = 4 + 1 + 3 * 4;
    return point_numbering.starts.back() * point_bytes + cell_numbering.starts.back() * cell_bytes;
  }

  Vector3
  SurfaceGrid::position(const std::size_t point) const
  {
    const auto [piece, column, index] = point_numbering.locate(point);
    const Structure &structure        = discretization.structure;
    return structure.lattice.position(structure.pieces[piece].sites[column]) +
           nodes[piece][index].target.position;
  }

  VtuFile
  SurfaceGrid::make_file() const
  {
    VtuFile file(point_numbering.starts.back(), cell_numbering.starts.back());
    file.add_names("part_names", names_of(job.data->parts));
    file.add_names("surface_names", names_of(job.data->surfaces));

    const auto add_points = [&](auto precision) {
      using Number = decltype(precision);
      file.add_array<Number>(
        Section::Points, "Points", file.n_points,
        [this](const std::size_t point) { return components<Number>(position(point)); });
    };
    if (needs_double_precision(discretization))
      add_points(double());
    else
      add_points(float());

    file.add_cells([](const std::size_t point) { return point; },
                   [this](const std::size_t cell) {
                     const auto [piece, column, index] = cell_numbering.locate(cell);
                     return point_numbering.starts[piece] + column * nodes[piece].size() +
                            cells[piece][index].end_node;
                   },
                   [this](const std::size_t cell) {
                     const Numbering::Place place = cell_numbering.locate(cell);
                     return cells[place.piece][place.index].type;
                   });

    const auto add_label = [&](const std::string &name, const auto &label) {
      file.add_array<std::uint32_t>(Section::CellData, name, file.n_cells,
                                    [this, label](const std::size_t cell) -> std::uint32_t {
                                      const Numbering::Place place = cell_numbering.locate(cell);
                                      return label(discretization.structure.pieces[place.piece],
                                                   place);
                                    });
    };
    add_label("part", [](const Piece &piece, const auto &) { return piece.part; });
    add_label("site", [](const Piece &piece, const auto &at) { return piece.sites[at.column]; });
    add_label("surface",
              [](const Piece &piece, const auto &at) { return piece.surfaces[at.index]; });
    return file;
  }

  void
  SurfaceGrid::write_field(const std::filesystem::path &path,
                           const FrequencyResult       &result,
                           const ComplexVector         &pressure) const
  {
    VtuFile file = make_file();
    add_pressure_arrays(file, result, [&](const std::size_t point) {
      const auto [piece, column, index] = point_numbering.locate(point);
      const Node    &node               = nodes[piece][index];
      const Complex *coefficient =
        &discretization.columns(piece, pressure.data())(node.first_dof, column);
      Complex sum;
      for (const double shape_value : *node.shape_values)
        sum += shape_value * *coefficient++;
      return sum;
    });
    file.write(path);
  }

  void
  SurfaceGrid::write_geometry(const std::filesystem::path &path) const
  {
    VtuFile file = make_file();
    file.add_array<float>(Section::PointData, "normal", file.n_points,
                          [this](const std::size_t point) {
                            const Numbering::Place place = point_numbering.locate(point);
                            return components<float>(nodes[place.piece][place.index].target.normal);
                          });
    file.write(path);
  }
} // namespace bragg::internal::output
