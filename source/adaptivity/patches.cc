#include <bragg/adaptivity/features.h>
#include <bragg/geometry/topology.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    using Sides = std::array<SingularSide, 4>;

    /**
     * Turns a triangle so that the square collapses at the best corner: between two singular sides,
     * or opposite the only one, or opposite the shortest side. Then numbers the sides as a
     * square's.
     */
    void
    choose_apex(Patch &patch, Sides &sides)
    {
      const std::vector<Vector3> corners    = patch.element.corners();
      const auto                 n_singular = std::count_if(
                        sides.begin(), sides.end(), [](const SingularSide &side) { return side.scale > 0; });
      const auto rating = [&](const unsigned int side) {
        return std::pair((sides[side].scale > 0) != (n_singular == 1),
                         norm(corners[(side + 1) % 3] - corners[side]));
      };
      unsigned int base = 0;
      for (unsigned int side = 1; side < 3; ++side)
        base = rating(side) < rating(base) ? side : base;

      Element turned{Shape::triangle, patch.element.degree, {}};
      for (const ReferencePoint &node : geometry_nodes(Shape::triangle, turned.degree))
        {
          std::array<double, 3> weights = {};
          weights[base]                 = 1 - node.u - node.v;
          weights[(base + 1) % 3]       = node.u;
          weights[(base + 2) % 3]       = node.v;
          turned.nodes.push_back(patch.element.evaluate({weights[1], weights[2]}).position);
        }
      patch = Patch(turned, patch.surface, patch.wetting, patch.piece);
      sides = {sides[base], sides[(base + 1) % 3], SingularSide(), sides[(base + 2) % 3]};
    }

    /** One leaf for each combination of singular sides that occurs on some site. */
    std::vector<Leaf>
    leaves_by_sides(const unsigned int patch,
                    const Sides       &sides,
                    const unsigned int all_sites,
                    SiteSets          &site_sets)
    {
      const std::vector<unsigned int> &sites = site_sets[all_sites];
      const bool                       is_uniform =
        std::all_of(sides.begin(), sides.end(), [&](const SingularSide &side) {
          return side.sites.empty() || side.sites.size() == sites.size();
        });
      std::map<std::array<bool, 4>, std::vector<unsigned int>> kinds;
      for (std::size_t s = 0; s < (is_uniform ? 1 : sites.size()); ++s)
        {
          std::array<bool, 4> kind = {};
          for (unsigned int side = 0; side < 4; ++side)
            kind[side] =
              std::binary_search(sides[side].sites.begin(), sides[side].sites.end(), sites[s]);
          kinds[kind].push_back(sites[s]);
        }
      std::vector<Leaf> leaves;
      for (const auto &entry : kinds)
        {
          const auto scale = [&](const unsigned int side) {
            return entry.first[side] ? sides[side].scale : 0;
          };
          leaves.push_back({patch,
                            is_uniform ? all_sites : site_sets.number(entry.second),
                            {{{0, 1, {scale(3), scale(1)}}, {0, 1, {scale(0), scale(2)}}}}});
        }
      return leaves;
    }

    void
    cut(std::vector<Leaf> &leaves, const Narrows &narrows)
    {
      constexpr double near = 2e-4;
      for (std::size_t l = 0; l < leaves.size(); ++l)
        {
          if (const Span span = leaves[l].spans[narrows.direction];
              span.low + near < narrows.position && narrows.position < span.high - near)
            {
              const auto parts = span.split((narrows.position - span.low) / (span.high - span.low));
              leaves.push_back(Leaf(leaves[l]));
              leaves[l].spans[narrows.direction]     = parts[0];
              leaves.back().spans[narrows.direction] = parts[1];
            }
          Span &span = leaves[l].spans[narrows.direction];
          for (unsigned int side = 0; side < 2; ++side)
            if (narrows.scale > 0 &&
                std::abs((side == 0 ? span.low : span.high) - narrows.position) <= near)
              span.edge_scales[side] = narrows.scale;
        }
    }
  } // namespace

  unsigned int
  SiteSets::number(const std::vector<unsigned int> &sites)
  {
    const auto [entry, is_new] = numbers.try_emplace(sites, sets.size());
    if (is_new)
      sets.push_back(entry->first);
    return entry->second;
  }

  std::array<Span, 2>
  Span::split(const double fraction) const
  {
    const double middle = low + fraction * (high - low);
    return {
      {{low, middle, {edge_scales[0], 0}, degree}, {middle, high, {0, edge_scales[1]}, degree}}};
  }

  std::array<Span, 2>
  Span::split_naturally() const
  {
    constexpr double layer_share = 0.25;
    const bool       lower       = edge_scales[0] > 0;
    const bool       upper       = edge_scales[1] > 0;
    return split(lower == upper ? 0.5 : (lower ? layer_share : 1 - layer_share));
  }

  Patch::Patch(const Element     &element,
               const unsigned int surface,
               const Wetting     &wetting,
               const unsigned int piece)
    : element(element)
    , geometry(element, {0, 0})
    , surface(surface)
    , wetting(wetting)
    , piece(piece)
  {
  }

  SurfacePoint
  Patch::evaluate(const std::array<double, 2> &point) const
  {
    const bool         is_triangle = element.shape == Shape::triangle;
    const double       width       = is_triangle ? 1 - point[1] : 1;
    const SurfacePoint result      = geometry.evaluate_ungraded({width * point[0], point[1]});
    // The apex keeps a normal.
    return {geometry.center + result.position, std::max(width, 1e-12) * result.tangent_u,
            is_triangle ? result.tangent_v - point[0] * result.tangent_u : result.tangent_v};
  }

  std::array<double, 2>
  Patch::project(const Vector3               &target,
                 const std::array<double, 2> &low,
                 const std::array<double, 2> &high) const
  {
    std::array<double, 2> point = {(low[0] + high[0]) / 2, (low[1] + high[1]) / 2};
    for (unsigned int step = 0; step < 12; ++step)
      {
        const SurfacePoint at      = evaluate(point);
        const unsigned int d       = step % 2;
        const Vector3      tangent = d == 0 ? at.tangent_u : at.tangent_v;
        // Far from a convex surface, a full step would overshoot.
        const double damping =
          dot(tangent, tangent) +
          (element.degree > 1 ? geometry.bending * norm(tangent) * norm(target - at.position) : 0);
        point[d] =
          std::clamp(point[d] + dot(target - at.position, tangent) / damping, low[d], high[d]);
      }
    return point;
  }

  Patches::Patches(const Structure &structure, Wettings all_wettings)
    : wettings(std::move(all_wettings))
    , frame{structure.lattice, structure.ground, {}}
  {
    std::map<unsigned int, Box> part_boxes;
    std::vector<unsigned int>   piece_sites;
    for (Piece &piece : wettings.without_twins(structure).pieces)
      {
        merge_triangles(piece);
        for (std::size_t e = 0; e < piece.elements.size(); ++e)
          patches.emplace_back(piece.elements[e], piece.surfaces[e], wettings[piece.surfaces[e]],
                               frame.pieces.size());
        part_boxes[piece.part].include(bounding_box(piece.elements));
        piece_sites.push_back(site_sets.number(piece.sites));
        frame.pieces.push_back({{}, {}, piece.sites, piece.part});
      }
    for (const Piece &piece : frame.pieces)
      body_sizes.push_back(part_boxes[piece.part].diagonal());

    std::vector<Sides> sides = find_singular_sides(frame, patches);
    for (std::size_t p = 0; p < patches.size(); ++p)
      if (patches[p].element.shape == Shape::triangle)
        choose_apex(patches[p], sides[p]);

    const std::vector<std::vector<Narrows>> narrows = find_narrows(frame, patches);
    for (unsigned int p = 0; p < patches.size(); ++p)
      {
        std::vector<Leaf> own =
          leaves_by_sides(p, sides[p], piece_sites[patches[p].piece], site_sets);
        for (const Narrows &line : narrows[p])
          cut(own, line);
        leaves.insert(leaves.end(), own.begin(), own.end());
      }

    // That is the value for a slab, and no convex body of the same thickness has a lower one.
    lowest_resonance = pi / (2 * largest_inner_radius(frame, patches));
  }
} // namespace bragg::internal
