#include <bragg/base/text.h>
#include <bragg/elasticity/refinement.h>
#include <bragg/error.h>
#include <bragg/numerics/disjoint_sets.h>

#include <map>
#include <set>

namespace bragg::internal
{
  namespace
  {
    /** By how much a wave's phase may change across a hexahedron. */
    constexpr double longest_phase = 6.5;

    constexpr unsigned int lowest_first_degree = 3;
    constexpr double       most_unknowns       = 2e6;

    /** From this level on, the edges of a stocky solid's clamps get thin cells on both of their
     * sides. */
    constexpr int level_of_clamped_edges = 2;

    /** The degree at which one less still has the speed of the wave to a few parts in a thousand.
     */
    unsigned int
    degree_for_phase(const double phase)
    {
      for (unsigned int p = lowest_first_degree - 1;; ++p)
        if (p > max_geometry_degree ||
            std::pow(std::tgamma(p + 1) / std::tgamma(2 * p + 1) * std::pow(phase, p), 2) <
              0.008 * (2 * p + 1))
          return p + 1;
    }

    /** The longest of a cell's edges along a direction, and the largest angle that one turns by. */
    struct Extent
    {
      void
      include(const VolumeCell &cell, const Vector3 &from, const Vector3 &to)
      {
        const auto tangent = [&](const double t) {
          const Vector3 step         = to - from;
          const auto [position, all] = cell.evaluate(from + t * step);
          return step.x * all[0] + step.y * all[1] + step.z * all[2];
        };
        const Vector3 middle = tangent(0.5);
        length               = std::max(length, norm(middle));
        turning              = std::max(turning, norm(normalized(tangent(0)) - normalized(middle)) +
                                                   norm(normalized(tangent(1)) - normalized(middle)));
      }

      /** Even at rest, a field varies with the size of the body and its curvature. */
      double
      phase(const double wavenumber, const double body_size) const
      {
        return std::hypot(wavenumber * length, 2 * turning, 4 * length / body_size);
      }

      double length  = 0;
      double turning = 0;
    };

    /** Hexahedra side by side, which are cut alike along one of their directions. */
    struct Layer
    {
      /** At each end, the depths at which thin cells should end. */
      std::array<std::set<double>, 2> skins;

      std::array<bool, 2> is_exposed = {};
      Extent              extent;

      /** Spreads cells of the wanted length evenly. Those at the ends grow with their depth. */
      std::vector<double>
      cuts(const double phase, const double largest_wavenumber) const
      {
        constexpr unsigned int n_steps = 2000;
        const auto             place   = [](const double step) {
          return 0.5 - 0.5 * std::cos(pi * step / n_steps);
        };
        std::vector<double> counts = {0};
        for (unsigned int step = 0; step < n_steps; ++step)
          {
            double wanted = longest_phase / phase;
            for (unsigned int end = 0; end < 2; ++end)
              if (is_exposed[end])
                wanted = std::min(wanted, longest_phase / (largest_wavenumber * extent.length) +
                                            0.3 * std::abs(place(step + 0.5) - end));
            counts.push_back(counts.back() + (place(step + 1) - place(step)) / wanted);
          }

        const double        n      = std::clamp(std::ceil(counts.back() - 0.0123), 1., 1e4);
        std::vector<double> result = {0};
        for (unsigned int i = 1; i < n; ++i)
          {
            const double count = counts.back() * i / n;
            const auto   above = std::upper_bound(counts.begin(), counts.end(), count);
            result.push_back(place(static_cast<double>(above - counts.begin()) -
                                   (*above - count) / (*above - above[-1])));
          }
        result.push_back(1);

        const std::array<double, 2> outermost = {result[1], 1 - result[result.size() - 2]};
        for (unsigned int end = 0; end < 2; ++end)
          {
            double room = outermost[end];
            for (auto depth = skins[end].rbegin(); depth != skins[end].rend(); ++depth)
              if (const double share = std::max(*depth / extent.length, 1e-3); 3.1 * share < room)
                result.push_back(std::abs(end - (room = share)));
          }
        std::sort(result.begin(), result.end());
        return result;
      }
    };

    /** The layers of a mesh of hexahedra. End 6 c + f is face f of cell c. */
    class Layers
    {
    public:
      Layers(const VolumeMesh &mesh, const bool grades_edges)
        : mesh(mesh)
        , ends(6 * mesh.cells.size())
      {
        std::vector<std::array<Extent, 3>>                  extents(mesh.cells.size());
        std::map<std::array<unsigned int, 2>, unsigned int> known;
        for (unsigned int c = 0; c < mesh.cells.size(); ++c)
          for (unsigned int f = 0; f < 6; ++f)
            for (const unsigned int from : corners.of_face[f])
              {
                const unsigned int to = from ^ (1U << (f / 2));
                ends.join(
                  6 * c + f,
                  known.try_emplace({mesh.vertices[c][from], mesh.vertices[c][to]}, 6 * c + f)
                    .first->second);
                if (f % 2 == 0)
                  extents[c][f / 2].include(mesh.cells[c], corners.points[from],
                                            corners.points[to]);
              }

        for (unsigned int c = 0; c < mesh.cells.size(); ++c)
          for (unsigned int d = 0; d < 3; ++d)
            {
              Extent &extent = layers[key({c, 2 * d})].extent;
              extent.length  = std::max(extent.length, extents[c][d].length);
              extent.turning = std::max(extent.turning, extents[c][d].turning);
            }
        const double thickness = mesh.thickness();
        const bool   is_stocky = 15 * thickness > mesh.box().diagonal();
        for (const VolumeMesh::Side &side : mesh.boundary)
          {
            for_each_end(
              side, [](Layer &layer, const unsigned int end) { layer.is_exposed[end] = true; });
            const auto add_skin = [&](const VolumeMesh::Side &at, const double depth) {
              for_each_end(
                at, [&](Layer &layer, const unsigned int end) { layer.skins[end].insert(depth); });
            };
            // Along the rim of a plate, the stress changes within about its thickness.
            const auto [narrow, wide] =
              std::minmax(extents[side.cell][(side.number / 2 + 1) % 3].length,
                          extents[side.cell][(side.number / 2 + 2) % 3].length);
            if (mesh[side].is_clamped || (narrow < 2 * thickness && wide > 5 * thickness))
              add_skin(side, 2 * thickness);

            // It is singular where a clamped face meets a free one.
            for (unsigned int f = 0; f < 6 && mesh[side].is_clamped; ++f)
              if (const VolumeMesh::Side other{side.cell, f};
                  f / 2 != side.number / 2 && !mesh[other].neighbour && !mesh[other].is_clamped)
                {
                  const double depth = 0.2 * std::min(extents[side.cell][f / 2].length, thickness);
                  add_skin(side, depth);
                  if (grades_edges && is_stocky)
                    add_skin(other, depth);
                }
          }
      }

      /** Also finds the largest phase across a cell, and counts the cells. */
      std::vector<VolumeMesh::Cuts>
      cuts(const double wavenumber, const SolidWaves &waves, double &largest_phase, double &n_cells)
      {
        const double                                size = mesh.box().diagonal();
        std::map<unsigned int, std::vector<double>> of_layer;
        largest_phase = n_cells = 0;
        for (const auto &[number, layer] : layers)
          {
            const double               phase = layer.extent.phase(wavenumber, size);
            const std::vector<double> &x = of_layer[number] = layer.cuts(phase, waves.largest);
            for (std::size_t i = 1; i < x.size(); ++i)
              largest_phase = std::max(largest_phase, phase * (x[i] - x[i - 1]));
          }
        if (wavenumber < waves.largest)
          largest_phase = std::max(largest_phase, longest_phase);

        std::vector<VolumeMesh::Cuts> result(mesh.cells.size());
        for (unsigned int c = 0; c < result.size(); ++c)
          {
            double count = 1;
            for (unsigned int d = 0; d < 3; ++d)
              {
                const unsigned int   number = key({c, 2 * d});
                std::vector<double> &x = result[c][d] = of_layer[number];
                if (ends.find(6 * c + 2 * d) != number)
                  std::transform(of_layer[number].rbegin(), of_layer[number].rend(), x.begin(),
                                 [](const double cut) { return 1 - cut; });
                count *= static_cast<double>(x.size() - 1);
              }
            n_cells += count;
          }
        return result;
      }

    private:
      /** A layer is known by its lower end. */
      unsigned int
      key(const VolumeMesh::Side &side)
      {
        const unsigned int end = 6 * side.cell + side.number;
        return std::min(ends.find(end), ends.find(end ^ 1U));
      }

      /** The two ends are one if the layer is twisted. */
      template <typename Visitor>
      void
      for_each_end(const VolumeMesh::Side &side, const Visitor &visit)
      {
        for (unsigned int end = 0; end < 2; ++end)
          if (ends.find(6 * side.cell + (side.number ^ end)) == key(side))
            visit(layers[key(side)], end);
      }

      const CellNodes              &corners = cell_nodes(CellShape::hexahedron, 1);
      const VolumeMesh             &mesh;
      DisjointSets                  ends;
      std::map<unsigned int, Layer> layers;
    };

    double
    largest_phase_of_tetrahedra(const VolumeMesh &mesh, const double wavenumber)
    {
      const std::vector<Vector3> &corners = cell_nodes(CellShape::tetrahedron, 1).points;
      Extent                      extent;
      for (const VolumeCell &cell : mesh.cells)
        for (unsigned int a = 0; a < 4; ++a)
          for (unsigned int b = 0; b < a; ++b)
            extent.include(cell, corners[a], corners[b]);
      // Most edges are well below the longest.
      return 0.7 * extent.phase(wavenumber, mesh.box().diagonal());
    }
  } // namespace

  SolidWaves::SolidWaves(const ElasticMaterial &material,
                         const double           thickness,
                         const double           fluid_wavenumber,
                         const double           fluid_density)
  {
    const double inertia = std::abs(material.inertia());
    const double shear   = std::sqrt(inertia / material.mu());

    // A plate carries the fluid on its two sides along, to a depth of 1 / k.
    double bending = 0;
    double loading = 0;
    for (unsigned int step = 0; step < 5; ++step)
      {
        bending = std::pow(12 * inertia * (1 + loading), 0.25) / std::sqrt(thickness);
        loading = 2 * fluid_density / (material.density * bending * thickness);
      }
    if (bending * thickness > 1.5)
      bending = std::min(bending, 1.5 / thickness);

    // A thin plate ties its rotations to its slopes, which takes about one degree.
    const double flexure = bending * thickness < 0.5 ? 1.3 * bending : bending;
    largest              = std::max(1.1 * shear, flexure);
    everywhere = std::max({std::sqrt(inertia / (material.lambda() + 2 * material.mu())), flexure,
                           std::min(fluid_wavenumber, 2 * largest)});
    largest    = std::max(largest, everywhere);
    on_surface = std::min(largest, std::max(1.5 * fluid_wavenumber, loading > 0.05 ? bending : 0));
  }

  Refinement
  Refinement::choose(const VolumeMesh &mesh,
                     const SolidWaves &waves,
                     const int         level,
                     const double      wanted_size)
  {
    const bool            is_cubes = mesh.shape() == CellShape::hexahedron;
    std::optional<Layers> layers;
    if (is_cubes)
      layers.emplace(mesh, false);

    double     wavenumber = waves.largest;
    double     phase      = 0;
    auto       n_cells    = static_cast<double>(mesh.cells.size());
    const auto n_unknowns = [&](const double degree) {
      return (is_cubes ? 3 : 0.6) * n_cells * std::pow(degree, 3);
    };
    for (;; wavenumber = std::max(waves.everywhere, 0.8 * wavenumber))
      {
        if (is_cubes)
          layers->cuts(wavenumber, waves, phase, n_cells);
        else
          phase = largest_phase_of_tetrahedra(mesh, wavenumber);
        const bool is_too_long = !is_cubes && phase > longest_phase && wanted_size < infinity;
        if ((n_unknowns(degree_for_phase(phase)) <= wanted_size && !is_too_long) ||
            wavenumber == waves.everywhere)
          break;
      }

    int first_degree = static_cast<int>(degree_for_phase(phase));
    while (first_degree > 4 && wavenumber < waves.largest && phase < 1.1 * longest_phase &&
           n_unknowns(first_degree) > wanted_size)
      --first_degree;
    const unsigned int degree = std::max(2, first_degree + level);
    if (degree > (is_cubes ? max_geometry_degree : 8))
      throw Error("Its finite elements would need a degree of " + std::to_string(degree) +
                  " or more. Give it a finer volume mesh, or allow a larger error.");
    std::vector<VolumeMesh::Cuts> cuts;
    if (is_cubes)
      cuts = Layers(mesh, level >= level_of_clamped_edges).cuts(wavenumber, waves, phase, n_cells);
    if (n_unknowns(degree) > most_unknowns)
      throw Error("Its waves are " + number_text(2 * pi / wavenumber, 2) +
                  " m long, and its finite elements would have " +
                  number_text(n_unknowns(degree), 2) +
                  " unknowns. Check that the Elastic modulus is in pascals.");
    return {is_cubes ? mesh.subdivided(cuts) : mesh, degree};
  }
} // namespace bragg::internal
