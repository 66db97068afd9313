#include <bragg/run/output/grids.h>
#include <bragg/run/output/vtu_file.h>

#include <algorithm>
#include <numeric>

namespace bragg::internal::output
{
  namespace
  {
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

    /** A VTK cell on the reference element. */
    struct CellLayout
    {
      CellLayout(const LagrangeBasis &basis, const int order)
      {
        const bool is_triangle = basis.shape == Shape::triangle;
        nodes                  = is_triangle ? triangle_nodes(order) : quadrilateral_nodes(order);
        if (order == 1)
          type = is_triangle ? VtuFile::triangle : VtuFile::quadrilateral;
        else
          type = is_triangle ? VtuFile::lagrange_triangle : VtuFile::lagrange_quadrilateral;
        for (const ReferencePoint &node : nodes)
          basis.evaluate(node, shape_values.emplace_back(basis.size()).data());
      }

      VtuFile::CellType           type;
      std::vector<ReferencePoint> nodes;

      /** For each node, the values of the pressure's shape functions. */
      std::vector<std::vector<double>> shape_values;
    };

    /**
     * ParaView draws flat facets between a cell's nodes. The order holds the pressure exactly, and
     * lets a curved element turn by about 12 degrees from one facet to the next.
     */
    const CellLayout &
    layout_of(const ElementGeometry &element)
    {
      constexpr double     bending_per_facet = 0.1;
      const LagrangeBasis &basis             = *element.basis;
      const bool           is_curved =
        std::max(element.degrees[0], element.degrees[1]) > 1 && element.bending > 1e-6;
      const double facets = std::clamp(std::ceil(element.bending / bending_per_facet), 2., 8.);
      const int    order  = std::max({basis.degrees[0], basis.degrees[1],
                                  is_curved ? static_cast<unsigned int>(facets) : 1U,
                                  element.is_graded() ? 3U : 1U});
      thread_local std::map<std::pair<const LagrangeBasis *, int>, CellLayout> layouts;
      return layouts.try_emplace({&basis, order}, basis, order).first->second;
    }

    /** Numbers things that each piece has on each of its sites, and keeps them once a piece. */
    template <typename Thing>
    struct Repeated
    {
      struct Place
      {
        const Thing &thing;
        std::size_t  piece;
        std::size_t  column;
      };

      void
      add_piece(std::vector<Thing> of_one_site, const std::size_t n_sites)
      {
        starts.push_back(starts.back() + of_one_site.size() * n_sites);
        things.push_back(std::move(of_one_site));
      }

      Place
      operator[](const std::size_t number) const
      {
        const std::size_t piece =
          std::upper_bound(starts.begin(), starts.end(), number) - starts.begin() - 1;
        // VtuFile has no larger numbers, and a division of 32 bits is several times as fast.
        const auto in_piece = static_cast<std::uint32_t>(number - starts[piece]);
        const auto per_site = static_cast<std::uint32_t>(things[piece].size());
        return {things[piece][in_piece % per_site], piece, in_piece / per_site};
      }

      std::vector<std::size_t>        starts = {0};
      std::vector<std::vector<Thing>> things;
    };

    struct Node
    {
      Target                     target;
      unsigned int               first_dof;
      const std::vector<double> *shape_values;
    };

    struct Cell
    {
      VtuFile::CellType type;
      unsigned int      surface;
      std::size_t       end_node;
    };

    std::pair<Repeated<Node>, Repeated<Cell>>
    sample(const Discretization &discretization, const Wettings &wettings)
    {
      std::pair<Repeated<Node>, Repeated<Cell>> grid;
      for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
        {
          const Piece      &piece = discretization.structure.pieces[p];
          std::vector<Node> nodes;
          std::vector<Cell> cells;
          for (const ElementGeometry &element : discretization.pieces[p].elements)
            {
              const Wetting wetting = wettings[piece.surfaces[cells.size()]];
              if (wetting.is_twin)
                break;
              const CellLayout &layout = layout_of(element);
              for (std::size_t n = 0; n < layout.nodes.size(); ++n)
                {
                  const SurfacePoint point = element.evaluate(layout.nodes[n]);
                  nodes.push_back(
                    {{element.center + point.position, normalized(point.area_vector())},
                     discretization.pieces[p].first_dof[cells.size()],
                     &layout.shape_values[n]});
                }
              cells.push_back({layout.type, wetting.declared, nodes.size()});
            }
          grid.first.add_piece(std::move(nodes), piece.sites.size());
          grid.second.add_piece(std::move(cells), piece.sites.size());
        }
      return grid;
    }

    /** Single precision would shatter small elements far from the origin, as in map coordinates. */
    bool
    needs_double_precision(const Discretization &discretization)
    {
      const Lattice &lattice = discretization.structure.lattice;
      const double   reach   = norm(lattice.origin) + lattice.extent();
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

    /** Adds what surfaces and receivers both show, given functions of a point. It comes first. */
    template <typename Pressure, typename Energy>
    void
    add_pressure(VtuFile          &file,
                 const FieldLabel &label,
                 const Pressure   &pressure,
                 const Energy     &energy)
    {
      file.add_number("frequency_hz", label.frequency);
      file.add_number("converged", label.converged ? 1 : 0);
      if (!std::isnan(label.error_db))
        file.add_number("error_db", label.error_db);
      const auto add = [&](const std::string &name, const auto &quantity) {
        file.add_array<float>("PointData", name, file.n_points, quantity);
      };
      if (!label.is_energy_sum)
        {
          add("p_re", [&](const std::size_t i) { return pressure(i).real(); });
          add("p_im", [&](const std::size_t i) { return pressure(i).imag(); });
          add("p_phase_deg", [&](const std::size_t i) { return std::arg(pressure(i)) * 180 / pi; });
        }
      add("p_abs", [&](const std::size_t i) { return std::sqrt(energy(i)); });
      // A soft surface has no level, and colour bars cannot show minus infinity.
      add("spl_db",
          [&](const std::size_t i) { return std::max(sound_pressure_level(energy(i)), -200.); });
    }
  } // namespace

  std::filesystem::path
  piece_path(std::filesystem::path index, const int rank)
  {
    return index.replace_extension(std::to_string(rank) + ".vtu");
  }

  std::size_t
  SurfaceGrid::field_bytes() const
  {
    // A point has three coordinates, five values and a number; a cell has a type and four numbers.
    std::size_t bytes = 0;
    for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
      for (const ElementGeometry &element : discretization.pieces[p].elements)
        bytes += discretization.structure.pieces[p].sites.size() *
                 (36 * layout_of(element).nodes.size() + 17);
    return bytes;
  }

  void
  SurfaceGrid::write(const std::filesystem::path                       &path,
                     const FieldLabel                                  &label,
                     const std::vector<ComplexVector>                  &pressures,
                     const std::optional<std::array<ComplexVector, 3>> &displacements) const
  {
    const bool               has_pieces = path.extension() == ".pvtu";
    const Team              &team       = discretization.team();
    std::vector<std::string> pieces;
    for (int rank = 0; rank < team.size; ++rank)
      pieces.push_back(piece_path(path, rank).filename());
    std::string index;
    team.together([&]() {
      index = write_own(has_pieces ? piece_path(path, team.rank) : path, label, pressures,
                        displacements, pieces);
    });
    if (has_pieces && team.rank == 0)
      write_atomically(path, index);
  }

  std::string
  SurfaceGrid::write_own(const std::filesystem::path                       &path,
                         const FieldLabel                                  &label,
                         const std::vector<ComplexVector>                  &pressures,
                         const std::optional<std::array<ComplexVector, 3>> &displacements,
                         const std::vector<std::string>                    &pieces) const
  {
    const Discretization &own       = discretization.own();
    const Structure      &structure = own.structure;
    const auto            grid      = sample(own, job.data->interiors.wettings);
    const Repeated<Node> &nodes     = grid.first;
    const Repeated<Cell> &cells     = grid.second;

    VtuFile file(path, nodes.starts.back(), cells.starts.back());
    file.add_names("part_names", names_of(job.data->parts));
    file.add_names("surface_names", names_of(job.data->surfaces));
    const auto value = [&](const ComplexVector &values, const std::size_t i) {
      const auto [node, piece, column] = nodes[i];
      return std::inner_product(node.shape_values->begin(), node.shape_values->end(),
                                &own.columns(piece, values.data())(node.first_dof, column),
                                Complex());
    };
    const auto pressure = [&](const std::size_t i) { return value(pressures[0], i); };
    const auto site     = [&](const auto &place) {
      return structure.pieces[place.piece].sites[place.column];
    };
    if (pressures.empty())
      file.add_array<float>("PointData", "normal", file.n_points, [&](const std::size_t i) {
        return structure.lattice.frame(site(nodes[i])).rotation(nodes[i].thing.target.normal);
      });
    else
      add_pressure(file, label, pressure, [&](const std::size_t i) {
        double sum = 0;
        for (std::size_t field = 0; field < pressures.size(); ++field)
          sum += std::norm(value(pressures[field], i));
        return sum;
      });
    for (const bool is_real : {true, false})
      if (displacements)
        file.add_array<float>("PointData", is_real ? "u_re" : "u_im", file.n_points,
                              [&](const std::size_t i) {
                                Vector3 result;
                                for (unsigned int d = 0; d < 3; ++d)
                                  {
                                    const Complex component = value((*displacements)[d], i);
                                    result[d] = is_real ? component.real() : component.imag();
                                  }
                                return result;
                              });


    const auto position = [&](const std::size_t i) {
      const auto place = nodes[i];
      return structure.lattice.frame(site(place))(place.thing.target.position);
    };
    if (needs_double_precision(discretization))
      file.add_array<double>("Points", "Points", file.n_points, position);
    else
      file.add_array<float>("Points", "Points", file.n_points, position);

    file.add_cells([](const std::size_t i) { return i; },
                   [&](const std::size_t c) {
                     const auto [cell, piece, column] = cells[c];
                     return nodes.starts[piece] + column * nodes.things[piece].size() +
                            cell.end_node;
                   },
                   [&](const std::size_t c) { return cells[c].thing.type; });
    const auto add_label = [&](const std::string &name, const auto &number) {
      file.add_array<std::uint32_t>("CellData", name, file.n_cells, number);
    };
    add_label("part", [&](const std::size_t c) { return structure.pieces[cells[c].piece].part; });
    add_label("site", [&](const std::size_t c) { return site(cells[c]); });
    add_label("surface", [&](const std::size_t c) { return cells[c].thing.surface; });
    file.commit();
    return file.index_of(pieces);
  }

  void
  write_receiver_field(const std::filesystem::path &path,
                       const ReceiverSet           &set,
                       const ReceiverValues        &values,
                       const FieldLabel            &label)
  {
    // All cells are alike: their corners lie at these offsets from their first point.
    const std::size_t        size     = set.points.size();
    const bool               is_plane = set.kind == ReceiverSet::Kind::plane;
    const std::size_t        row      = is_plane && set.counts[0] > 1 ? set.counts[0] : size;
    VtuFile::CellType        type     = VtuFile::vertex;
    std::vector<std::size_t> corners  = {0};
    if (row < size)
      std::tie(type, corners) =
        std::pair(VtuFile::quadrilateral, std::vector<std::size_t>{0, 1, row + 1, row});
    else if (is_plane && size > 1)
      std::tie(type, corners) = std::pair(VtuFile::line, std::vector<std::size_t>{0, 1});

    std::vector<std::size_t> firsts;
    for (std::size_t i = 0; i < size; ++i)
      if ((type == VtuFile::vertex || (i + 1) % row != 0) &&
          std::all_of(corners.begin(), corners.end(), [&](const std::size_t offset) {
            return i + offset < size && !set.is_blocked[i + offset];
          }))
        firsts.push_back(i);

    VtuFile file(path, size, firsts.size());
    add_pressure(
      file, label, [&](const std::size_t i) { return values.pressure[i]; },
      [&](const std::size_t i) { return values.energy[i]; });
    if (std::any_of(values.incident_energy.begin(), values.incident_energy.end(),
                    [](const double energy) { return energy > 0; }))
      file.add_array<float>("PointData", "insertion_loss_db", size, [&](const std::size_t i) {
        return std::clamp(10 * std::log10(values.incident_energy[i] / values.energy[i]), -200.,
                          200.);
      });
    file.add_array<std::uint8_t>("PointData", "blocked", size,
                                 [&](const std::size_t i) { return set.is_blocked[i]; });
    // The intensity with a constant pressure picks the real or the imaginary part.
    const auto add_flux = [&](const std::string &name, const std::optional<Complex> pressure) {
      if (!values.velocity.empty())
        file.add_array<float>("PointData", name, size, [&](const std::size_t i) {
          return intensity(pressure.value_or(values.pressure[i]), values.velocity[i]);
        });
    };
    add_flux("velocity_re", 2.);
    add_flux("velocity_im", 2. * imaginary_unit);
    add_flux("intensity", {});
    file.add_array<double>("Points", "Points", size,
                           [&](const std::size_t i) { return set.points[i]; });
    file.add_cells(
      [&](const std::size_t i) { return firsts[i / corners.size()] + corners[i % corners.size()]; },
      [&](const std::size_t c) { return (c + 1) * corners.size(); },
      [&](std::size_t) { return type; });
    file.commit();
  }
} // namespace bragg::internal::output
