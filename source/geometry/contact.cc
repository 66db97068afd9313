#include <bragg/geometry/contact.h>

namespace bragg::internal
{
  namespace
  {
    bool
    is_hidden(const Covers &covers, const unsigned int element)
    {
      const auto cover = covers.find(element);
      return cover != covers.end() && cover->second.is_whole;
    }

    /** No three are in line, so that bodies which touch along a line share at most two. */
    std::array<SurfacePoint, 5>
    sample(const Element &element)
    {
      const auto at = [&](const double u, const double v) {
        return element.evaluate({element.shape == Shape::triangle ? (1 - v) * u : u, v});
      };
      return {at(0.47, 0.52), at(0.07, 0.11), at(0.91, 0.06), at(0.94, 0.83), at(0.13, 0.92)};
    }

    /** Looks from the elements of one solid at another. */
    class Inspection
    {
    public:
      /** Reports to @p contact, which sees the solid @p own at @p own_position. */
      Inspection(const Solid   &own,
                 const Solid   &other,
                 const Vector3 &shift,
                 const Vector3 &own_position,
                 Contact       &contact)
        : own(own)
        , other(other)
        , shift(shift)
        , own_position(own_position)
        , contact(contact)
        , is_within_part(&own == &other && norm(shift) == 0)
        , tolerance(std::min(own.tolerance(), other.tolerance()))
        , reach(tolerance * suspicious_gap / contact_tolerance)
        , nearby(own.tree.overlapping(other.box.shifted(shift).widened(reach)))
      {
        std::sort(nearby.begin(), nearby.end());
      }

      Covers
      find_covers()
      {
        Covers covers;
        if (is_within_part && own.topology.n_bodies == 1)
          return covers;
        for (const unsigned int e : nearby)
          {
            Cover cover = find_cover(e);
            if (contact.overlap)
              {
                contact.is_enclosed = is_within_part && is_enclosed(own.topology.bodies[e]);
                break;
              }
            if (cover.is_whole || !cover.faces.empty())
              {
                hidden_area += cover.is_whole ? own.elements[e].area() : cover.area;
                covers.emplace(e, std::move(cover));
              }
          }
        return covers;
      }

      std::optional<Vector3>
      find_crossing_elements(const Covers &own_covers, const Covers &other_covers) const
      {
        for (const unsigned int e : nearby)
          if (!is_hidden(own_covers, e))
            {
              const BezierPatch patch = own.patches[e].shifted(-1. * shift);
              for (const unsigned int f : other.tree.overlapping(patch.box()))
                if (!is_hidden(other_covers, f) &&
                    !(is_within_part && (f <= e || may_adjoin(e, f))))
                  if (const auto place = find_crossing(patch, other.patches[f], tolerance))
                    return *place + shift;
            }
        return {};
      }

      double hidden_area = 0;

      /** Where an element was found to lie on a curved face that is meshed differently. */
      std::optional<Vector3> sampled_place;

    private:
      /** The cosine between two normals. An open sheet has two sides, and one faces the other. */
      double
      facing(const Vector3 &a, const Vector3 &b) const
      {
        return own.is_closed && other.is_closed ? dot(a, b) : -std::abs(dot(a, b));
      }

      bool
      may_adjoin(const unsigned int e, const unsigned int f) const
      {
        const Topology &topology = own.topology;
        const auto     &a        = topology.vertices[e];
        const auto     &b        = topology.vertices[f];
        return topology.bodies[e] == topology.bodies[f] &&
               ((topology.has_hanging_edge[e] && topology.has_hanging_edge[f]) ||
                std::find_first_of(a.begin(), a.end(), b.begin(), b.end()) != a.end());
      }

      std::optional<unsigned int>
      ignored_body(const unsigned int e) const
      {
        return is_within_part ? std::optional(own.topology.bodies[e]) : std::nullopt;
      }

      /** Whether a body is inside another, and clear of its surface. */
      bool
      is_enclosed(const unsigned int body) const
      {
        const std::vector<unsigned int> &bodies = own.topology.bodies;
        for (unsigned int e = 0; e < bodies.size(); ++e)
          if (bodies[e] == body)
            {
              if (own.locate(own.elements[e].center(), tolerance, body).side != Side::inside)
                return false;
              for (const unsigned int f : own.tree.overlapping(own.patches[e].box()))
                if (bodies[f] != body && find_crossing(own.patches[e], own.patches[f], tolerance))
                  return false;
            }
        return true;
      }

      Cover
      find_cover(const unsigned int e)
      {
        const BezierPatch        &patch = own.patches[e];
        std::vector<unsigned int> candidates;
        for (const unsigned int f :
             other.tree.overlapping(patch.box().shifted(-1. * shift).widened(reach)))
          if (other.topology.bodies[f] != ignored_body(e))
            candidates.push_back(f);

        Cover cover;
        cover.is_whole = std::any_of(candidates.begin(), candidates.end(),
                                     [&](const auto f) { return are_back_to_back(e, f); });
        if (!cover.is_whole)
          cover = find_flat_cover(e, candidates);
        if (!cover.is_whole && cover.faces.empty())
          cover.is_whole = lies_on_other(e);
        return cover;
      }

      /** The usual case: the faces that touch are meshed alike. */
      bool
      are_back_to_back(const unsigned int e, const unsigned int f) const
      {
        const std::vector<Vector3> &a = own.elements[e].nodes;
        const std::vector<Vector3> &b = other.elements[f].nodes;
        return a.size() == b.size() &&
               facing(own.patches[e].normal(), other.patches[f].normal()) < 0 &&
               std::all_of(a.begin(), a.end(), [&](const Vector3 &p) {
                 return std::any_of(b.begin(), b.end(), [&](const Vector3 &q) {
                   return norm(q + shift - p) <= tolerance;
                 });
               });
      }

      Cover
      find_flat_cover(const unsigned int e, const std::vector<unsigned int> &candidates)
      {
        const Vector3  normal = own.patches[e].normal();
        const Interval level  = own.patches[e].extent(normal);
        Cover          cover;
        if (candidates.empty() || level.upper - level.lower > tolerance)
          return cover;

        const Outline outline(own.elements[e], tolerance);
        const double  area = polygon_area(outline.polygon, normal);
        for (const unsigned int f : candidates)
          add_face(e, outline, f, cover);
        cover.area_uncertainty =
          std::min(cover.area_uncertainty + outline.area_uncertainty, 0.05 * area);
        cover.is_whole = cover.area >= area - cover.area_uncertainty;
        if (cover.is_whole || cover.area <= cover.area_uncertainty)
          cover.faces.clear();
        return cover;
      }

      /** Adds element @p f of the other solid to the cover if it lies flat on element @p e. */
      void
      add_face(const unsigned int e, const Outline &outline, const unsigned int f, Cover &cover)
      {
        const Vector3  normal = own.patches[e].normal();
        const Interval level  = other.patches[f].extent(normal);
        const double   height =
          (level.lower + level.upper) / 2 + dot(shift - outline.polygon[0], normal);
        const double cosine = facing(other.patches[f].normal(), normal);
        if (level.upper - level.lower > 2 * tolerance || std::abs(cosine) < 0.9 ||
            height < -tolerance || height > reach)
          return;

        Outline face(other.elements[f], tolerance);
        for (Vector3 &point : face.polygon)
          point += shift;
        if (dot(other.patches[f].normal(), normal) < 0)
          std::reverse(face.polygon.begin(), face.polygon.end());
        const double area           = common_area(outline.polygon, face.polygon, normal);
        const bool   is_substantial = area > outline.area_uncertainty + face.area_uncertainty;
        if (height > tolerance)
          {
            if (cosine < 0 && is_substantial)
              contact.gap = {own_position + own.elements[e].center(), height};
          }
        else if (cosine > 0)
          {
            if (is_substantial)
              contact.overlap = own_position + own.elements[e].center();
          }
        else if (area > 1e-3 * outline.area_uncertainty)
          {
            cover.faces.push_back(std::move(face.polygon));
            cover.area += area;
            cover.is_straight = cover.is_straight && face.is_straight;
            if (!face.is_straight)
              cover.area_uncertainty += face.area_uncertainty;
          }
      }

      /** Tells by samples. Also finds elements inside the other solid, which cross no face. */
      bool
      lies_on_other(const unsigned int e)
      {
        const Element &element = own.elements[e];
        for (const SurfacePoint &point : sample(element))
          {
            const Location location =
              other.locate(point.position - shift, tolerance, ignored_body(e));
            const double cosine = facing(location.normal, normalized(point.area_vector()));
            if (location.side == Side::inside || cosine > 0.99)
              contact.overlap = own_position + point.position;
            if (location.side != Side::on_surface || cosine > -0.9)
              return false;
          }
        sampled_place = own_position + element.center();
        return true;
      }

      const Solid  &own;
      const Solid  &other;
      const Vector3 shift;
      const Vector3 own_position;
      Contact      &contact;
      const bool    is_within_part;
      const double  tolerance;
      const double  reach;

      std::vector<unsigned int> nearby;
    };
  } // namespace

  Contact
  find_contact(const Solid &first, const Solid &second, const Vector3 &shift)
  {
    Contact    contact;
    Inspection forwards(first, second, shift, {}, contact);
    contact.covers[0]         = forwards.find_covers();
    const bool is_within_part = &first == &second && norm(shift) == 0;
    if (!is_within_part && !contact.overlap)
      {
        Inspection backwards(second, first, -1. * shift, shift, contact);
        contact.covers[1] = backwards.find_covers();
        // Samples miss a curved element that is partly hidden, but the areas then disagree.
        if (std::abs(forwards.hidden_area - backwards.hidden_area) > 1e-3 * forwards.hidden_area)
          contact.unresolved =
            forwards.sampled_place ? forwards.sampled_place : backwards.sampled_place;
      }
    if (!contact.overlap)
      contact.overlap =
        forwards.find_crossing_elements(contact.covers[0], contact.covers[is_within_part ? 0 : 1]);
    return contact;
  }

  std::optional<Covers>
  find_nesting(const Solid &inner, const Solid &host, const Vector3 &shift)
  {
    const double tolerance = std::min(inner.tolerance(), host.tolerance());
    Covers       flush;
    for (unsigned int e = 0; e < inner.elements.size(); ++e)
      {
        unsigned int n_on_surface = 0;
        for (const SurfacePoint &point : sample(inner.elements[e]))
          if (const Side side = host.locate(point.position - shift, tolerance).side;
              side == Side::outside)
            return std::nullopt;
          else if (side == Side::on_surface)
            ++n_on_surface;
        const BezierPatch patch = inner.patches[e].shifted(-1. * shift);
        if (n_on_surface > 2)
          flush[e].is_whole = true;
        else
          for (const unsigned int f : host.tree.overlapping(patch.box()))
            if (find_crossing(patch, host.patches[f], tolerance))
              return std::nullopt;
      }
    const auto is_in_inner = [&](const Element &element) {
      return inner.locate(element.center() + shift, tolerance).side == Side::inside;
    };
    if (flush.size() == inner.elements.size() ||
        std::any_of(host.elements.begin(), host.elements.end(), is_in_inner))
      return std::nullopt;
    return flush;
  }
} // namespace bragg::internal
