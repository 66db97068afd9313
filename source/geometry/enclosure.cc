#include <bragg/geometry/offset_search.h>
#include <bragg/geometry/part.h>
#include <bragg/geometry/solid.h>

#include <map>

namespace bragg::internal
{
  namespace
  {
    /**
     * A point this near a surface, relative to the part's diagonal, counts as enclosed. That holds
     * for the joints between cells too, even if a file has them in single precision.
     */
    constexpr double surface_tolerance = 1e-7;

    Box
    box_on_sites(const Box &own, const Lattice &lattice, const std::vector<unsigned int> &sites)
    {
      Box box;
      for (const unsigned int site : sites)
        box.include(moved(own, lattice.frame(site)));
      return box;
    }

    bool
    encloses(const Solid        &solid,
             const Part         &part,
             const Lattice      &lattice,
             const OffsetSearch &search,
             const Vector3      &point)
    {
      const Vector3 local       = lattice.wrapped(point - lattice.origin, solid.box.center());
      const double  tolerance   = surface_tolerance * solid.box.diagonal();
      bool          is_enclosed = false;
      search.for_each_meeting(
        Box{local, local}.widened(tolerance), solid.box, [&](const Index3 &index) {
          is_enclosed =
            is_enclosed ||
            (std::binary_search(part.sites.begin(), part.sites.end(), lattice.site(index)) &&
             solid.locate(lattice.motion(index).inverse()(local), tolerance).side != Side::outside);
        });
      return is_enclosed;
    }

    std::vector<unsigned int>
    innermost_first(const std::vector<Part> &parts)
    {
      std::multimap<double, unsigned int> by_size;
      for (unsigned int p = 0; p < parts.size(); ++p)
        if (parts[p].kind != Part::Kind::sheet)
          by_size.emplace(
            parts[p].kind == Part::Kind::fluid ? bounding_box(parts[p].elements).diagonal() : 0, p);
      std::vector<unsigned int> order;
      for (const auto &entry : by_size)
        order.push_back(entry.second);
      return order;
    }
  } // namespace

  std::vector<std::optional<unsigned int>>
  find_enclosing_parts(const Lattice              &lattice,
                       const std::vector<Part>    &parts,
                       const std::vector<Vector3> &points)
  {
    Index3 lowest = {};
    for (unsigned int d = 0; d < 3; ++d)
      lowest[d] = lattice.is_infinite[d] ? -Lattice::infinite_reach : 0;
    const OffsetSearch search(lattice, lowest, lattice.reach());

    std::vector<std::optional<unsigned int>> result(points.size());
    for (const unsigned int p : innermost_first(parts))
      {
        // Curved elements bulge beyond their nodes, though never by this much.
        const Box nodes = bounding_box(parts[p].elements);
        const Box reach =
          box_on_sites(nodes, lattice, parts[p].sites).widened(nodes.diagonal() / 4);
        std::vector<std::size_t> candidates;
        for (std::size_t i = 0; i < points.size(); ++i)
          if (!result[i] && (lattice.n_infinite() > 0 || reach.overlaps({points[i], points[i]})))
            candidates.push_back(i);
        if (candidates.empty())
          continue;

        const Solid solid(parts[p].elements, parts[p].is_closed);
#pragma omp parallel for schedule(dynamic, 256) if (candidates.size() > 10000)
        for (const std::size_t i : candidates)
          if (encloses(solid, parts[p], lattice, search, points[i]))
            result[i] = p;
      }
    return result;
  }
} // namespace bragg::internal
