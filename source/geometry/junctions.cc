#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/geometry/junctions.h>
#include <bragg/geometry/offset_search.h>
#include <bragg/geometry/polygon.h>
#include <bragg/geometry/solid.h>

#include <map>
#include <utility>

namespace bragg::internal
{
  namespace
  {
    /** On the reference cell: what is nearer to a side is on it. */
    constexpr double margin = 1e-3;

    /** A side of a sheet's element, as another part sees it. */
    struct Rim
    {
      Element      element;
      unsigned int side = 0;
      std::size_t  part = 0;

      Vector3
      point(const double t) const
      {
        return edge_point(element, side, t);
      }
    };

    /** The foot of the target on the element, or a little beyond it. */
    ReferencePoint
    project(const Element &element, const Vector3 &target)
    {
      ReferencePoint at = reference_center(element.shape);
      for (unsigned int step = 0; step < 10; ++step)
        {
          const SurfacePoint   point = element.evaluate(at);
          const Vector3        area  = point.area_vector();
          const Vector3        rest  = (1 / dot(area, area)) * (target - point.position);
          const ReferencePoint last  = at;
          at = {std::clamp(at.u + dot(cross(rest, point.tangent_v), area), -0.1, 1.1),
                std::clamp(at.v + dot(cross(point.tangent_u, rest), area), -0.1, 1.1)};
          if (std::abs(at.u - last.u) + std::abs(at.v - last.v) < 1e-8)
            break;
        }
      return at;
    }

    /** Points at which the rim stands on the element's interior. */
    std::vector<ReferencePoint>
    find_feet(const Element &element, const Rim &rim, const double tolerance)
    {
      constexpr unsigned int n_samples = 48;
      const Vector3          chord     = rim.point(1) - rim.point(0);
      const double middle = dot(element.center() - rim.point(0), chord) / dot(chord, chord);
      const double reach  = 1.5 * element.radius() / norm(chord);
      const double low    = std::max(0., middle - reach);
      const double high   = std::min(1., middle + reach);

      std::vector<ReferencePoint> feet;
      for (unsigned int i = 0; i < n_samples && low < high; ++i)
        {
          const Vector3        target = rim.point(low + (high - low) * (i + 0.5) / n_samples);
          const ReferencePoint at     = project(element, target);
          const SurfacePoint   foot   = element.evaluate(at);
          const double         farthest =
            element.shape == Shape::triangle ? at.u + at.v : std::max(at.u, at.v);
          if (norm(foot.position - target) <= tolerance && std::min(at.u, at.v) > margin &&
              farthest < 1 - margin &&
              std::abs(
                dot(normalized(foot.area_vector()),
                    normalized(rim.element.evaluate(project(rim.element, target)).area_vector()))) <
                0.999)
            feet.push_back(at);
        }
      return feet;
    }

    std::vector<Element>
    split(const Element &element, const bool along_u, const double position)
    {
      std::vector<Element> halves;
      for (const auto &[low, high] : {std::pair(0., position), std::pair(position, 1.)})
        {
          Element &half = halves.emplace_back(Element{element.shape, element.degree, {}});
          for (ReferencePoint node : geometry_nodes(element.shape, element.degree))
            {
              double &x = along_u ? node.u : node.v;
              x         = low + x * (high - low);
              half.nodes.push_back(element.evaluate(node).position);
            }
        }
      return halves;
    }

    /** Empty if the line is neither one of the element's own, nor straight on a polygon. */
    std::vector<Element>
    cut(const Element &element, const std::vector<ReferencePoint> &feet, const double tolerance)
    {
      const auto holds = [&](const auto &condition) {
        return std::all_of(feet.begin(), feet.end(), condition);
      };
      if (element.shape == Shape::quadrilateral)
        {
          const double play = tolerance / element.radius();
          if (holds([&](const ReferencePoint &at) { return std::abs(at.u - feet[0].u) < play; }))
            return split(element, true, feet[0].u);
          if (holds([&](const ReferencePoint &at) { return std::abs(at.v - feet[0].v) < play; }))
            return split(element, false, feet[0].v);
        }

      const BezierPatch patch(element);
      const Vector3     normal = patch.normal();
      const Outline     outline(element, tolerance);
      const Vector3     start = element.evaluate(feet.front()).position;
      const Vector3     along =
        4 * element.radius() * normalized(element.evaluate(feet.back()).position - start);
      const Vector3 across = cross(normal, along);
      if (!outline.is_straight ||
          patch.extent(normal).upper - patch.extent(normal).lower > tolerance ||
          !holds([&](const ReferencePoint &at) {
            return std::abs(dot(element.evaluate(at).position - start, normalized(across))) <
                   tolerance;
          }))
        return {};
      std::vector<Element> parts;
      for (const double sign : {1., -1.})
        {
          const Polygon half_plane = {start - sign * along, start + sign * along,
                                      start + sign * (along + across),
                                      start + sign * (across - along)};
          for (const Element &part :
               mesh_remainder(outline.polygon, {half_plane}, normal, tolerance))
            parts.push_back(part);
        }
      return parts;
    }

    /** For each element of a part, the rims that come near it. */
    std::map<unsigned int, std::vector<Rim>>
    find_rims(const Lattice           &lattice,
              const std::vector<Part> &parts,
              const std::size_t        p,
              const double             tolerance)
    {
      std::vector<Box> boxes;
      Box              whole;
      for (const Element &element : parts[p].elements)
        whole.include(boxes.emplace_back(BezierPatch(element).box().widened(tolerance)));
      const BoxTree      tree(boxes);
      const Index3       last = {lattice.cells[0] - 1, lattice.cells[1] - 1, lattice.cells[2] - 1};
      const OffsetSearch search(lattice, {-last[0], -last[1], -last[2]}, last);

      std::map<unsigned int, std::vector<Rim>> rims;
      for (std::size_t s = 0; s < parts.size(); ++s)
        if (parts[s].kind == Part::Kind::sheet)
          {
            std::set<std::pair<unsigned int, unsigned int>> open_sides;
            for (const Topology::ElementEdge &edge : Topology(parts[s].elements).open_edges)
              open_sides.emplace(edge.element, edge.number);
            for (unsigned int e = 0; e < parts[s].elements.size(); ++e)
              {
                const Box box = BezierPatch(parts[s].elements[e]).box();
                search.for_each_meeting(whole, box, [&](const Index3 &offset) {
                  Rim rim{parts[s].elements[e], 0, s};
                  for (Vector3 &node : rim.element.nodes)
                    node += lattice.translation(offset);
                  for (; rim.side < rim.element.corners().size(); ++rim.side)
                    if (s != p || offset != Index3{} || open_sides.count({e, rim.side}) > 0)
                      for (const unsigned int f : tree.overlapping(
                             Box::around({rim.point(0), rim.point(1)})
                               .widened(norm(rim.point(0) + rim.point(1) - 2 * rim.point(0.5)))))
                        rims[f].push_back(rim);
                });
              }
          }
      return rims;
    }
  } // namespace

  void
  cut_at_junctions(const Lattice &lattice, std::vector<Part> &parts)
  {
    const auto is_sheet = [](const Part &part) { return part.kind == Part::Kind::sheet; };
    if (std::none_of(parts.begin(), parts.end(), is_sheet))
      return;
    const std::vector<Part> drawn = parts;
    for (std::size_t p = 0; p < parts.size(); ++p)
      {
        const double tolerance = contact_tolerance * bounding_box(drawn[p].elements).diagonal();
        for (const auto &[e, rims] : find_rims(lattice, drawn, p, tolerance))
          {
            std::vector<Element> pieces = {drawn[p].elements[e]};
            for (const Rim &rim : rims)
              for (const Element &piece : std::exchange(pieces, {}))
                {
                  const std::vector<ReferencePoint> feet = find_feet(piece, rim, tolerance);
                  const std::vector<Element>        rest =
                    feet.size() < 2 ? std::vector{piece} : cut(piece, feet, tolerance);
                  if (rest.empty())
                    throw Error(
                      "The sheet '" + drawn[rim.part].name + "' ends on part '" + drawn[p].name +
                      "' along a curve that runs through an element, at " +
                      vector_text(piece.evaluate(feet[0]).position) +
                      " from the site. Draw both as one mesh, with edges along that curve.");
                  pieces.insert(pieces.end(), rest.begin(), rest.end());
                }
            parts[p].elements[e] = pieces[0];
            parts[p].elements.insert(parts[p].elements.end(), pieces.begin() + 1, pieces.end());
            parts[p].surfaces.resize(parts[p].elements.size(), drawn[p].surfaces[e]);
          }
      }
  }
} // namespace bragg::internal
