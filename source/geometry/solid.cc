#include <bragg/geometry/solid.h>

namespace bragg::internal
{
  namespace
  {
    constexpr unsigned int n_directions = 32;

    /**
     * A hit this near an element's edge, on the reference cell, may have met a crack. From a point
     * right at an edge every ray does, so later attempts allow for round-off only.
     */
    double
    edge_margin_for(const unsigned int attempt)
    {
      return attempt < n_directions / 3 ? 1e-3 : 1e-8;
    }

    /** Spread over the sphere, and parallel to no plane that a mesh is likely to have. */
    const std::array<Vector3, n_directions> &
    ray_directions()
    {
      static const auto directions = []() {
        std::array<Vector3, n_directions> result;
        for (unsigned int i = 0; i < n_directions; ++i)
          {
            const double z     = 2 * std::fmod(0.7723 + 0.7548776662 * i, 1.) - 1;
            const double angle = 2 * pi * (0.1137 + 0.5698402910 * i);
            const double r     = std::sqrt(1 - z * z);
            result[i]          = {r * std::cos(angle), r * std::sin(angle), z};
          }
        return result;
      }();
      return directions;
    }

    /** Negative outside the reference cell. */
    double
    distance_from_edge(const Shape shape, const ReferencePoint &p)
    {
      return std::min({p.u, p.v, 1 - (shape == Shape::triangle ? p.u + p.v : std::max(p.u, p.v))});
    }
  } // namespace

  /**
   * Finds the first surface that a ray meets: the point is inside if the ray leaves a body there.
   * A ray that first grazes a facet or meets an edge proves nothing, and another has to be tried.
   */
  class Solid::Ray
  {
  public:
    Ray(const Vector3     &origin,
        const unsigned int attempt,
        const double       tolerance,
        const double       slack)
      : origin(origin)
      , direction(ray_directions()[attempt])
      , inverse{1 / direction.x, 1 / direction.y, 1 / direction.z}
      , right(normalized(cross(direction, {0, 0, 1})))
      , up(cross(direction, right))
      , tolerance(tolerance)
      , slack(slack)
      , edge_margin(edge_margin_for(attempt))
    {
    }

    bool
    meets(const Box &box) const
    {
      Interval inside{0, first_hit.distance + slack};
      for (unsigned int d = 0; d < 3; ++d)
        {
          const double a = (box.lower[d] - slack - origin[d]) * inverse[d];
          const double b = (box.upper[d] + slack - origin[d]) * inverse[d];
          inside = {std::max(inside.lower, std::min(a, b)), std::min(inside.upper, std::max(a, b))};
        }
      return inside.lower <= inside.upper && !surface_normal;
    }

    void
    test(const Facet &facet, const Element &element, const unsigned int body)
    {
      if (passes_beside(facet, right) || passes_beside(facet, up))
        return;
      if (std::abs(dot(facet.normal, direction)) >= facet.grazing_cosine &&
          intersect(element, facet.patch.reference_point(), body))
        return;
      const Interval ahead = facet.patch.extent(direction);
      if (ahead.upper >= dot(origin, direction) - slack)
        first_doubt = std::min(first_doubt, ahead.lower - dot(origin, direction));
    }

    bool
    is_conclusive() const
    {
      return surface_normal || first_doubt >= first_hit.distance;
    }

    Location
    location() const
    {
      if (surface_normal)
        return {Side::on_surface, *surface_normal};
      // Where two bodies of the part touch, round-off decides which face comes first.
      const bool leaves =
        first_exit.distance < infinity &&
        (first_exit.distance == first_hit.distance ||
         (first_exit.body != first_hit.body && first_exit.distance < first_hit.distance + slack));
      return {leaves ? Side::inside : Side::outside, {}};
    }

  private:
    struct Hit
    {
      double       distance = infinity;
      unsigned int body     = 0;
    };

    bool
    passes_beside(const Facet &facet, const Vector3 &across) const
    {
      const Interval extent = facet.patch.extent(across);
      const double   level  = dot(origin, across);
      return level < extent.lower - slack || level > extent.upper + slack;
    }

    /** Newton's method. Returns whether it has settled that the ray hits or misses. */
    bool
    intersect(const Element &element, ReferencePoint at, const unsigned int body)
    {
      for (unsigned int iteration = 0; iteration < 12; ++iteration)
        {
          const SurfacePoint point   = element.evaluate(at);
          const Vector3      offset  = point.position - origin;
          const double       density = dot(point.area_vector(), direction);
          const double       du      = dot(cross(point.tangent_v, offset), direction) / density;
          const double       dv      = dot(cross(offset, point.tangent_u), direction) / density;
          if (!std::isfinite(du + dv))
            return false;
          if (std::abs(du) + std::abs(dv) < 1e-5)
            {
              record(dot(offset, point.area_vector()) / density, normalized(point.area_vector()),
                     distance_from_edge(element.shape, {at.u + du, at.v + dv}), body);
              return true;
            }
          const ReferencePoint next{std::clamp(at.u + du, -0.05, 1.05),
                                    std::clamp(at.v + dv, -0.05, 1.05)};
          if (std::abs(next.u - at.u) + std::abs(next.v - at.v) < 1e-3 * std::hypot(du, dv))
            return true;
          at = next;
        }
      return false;
    }

    void
    record(const double       distance,
           const Vector3     &normal,
           const double       from_edge,
           const unsigned int body)
    {
      const double cosine = dot(normal, direction);
      if (from_edge < -edge_margin || distance * std::abs(cosine) < -tolerance)
        return;
      if (from_edge >= -1e-9 && distance * std::abs(cosine) <= tolerance)
        surface_normal = normal;
      else if (from_edge < edge_margin)
        first_doubt = std::min(first_doubt, distance);
      else
        {
          if (distance < first_hit.distance)
            first_hit = {distance, body};
          if (cosine > 0 && distance < first_exit.distance)
            first_exit = {distance, body};
        }
    }

    Vector3 origin;
    Vector3 direction;
    Vector3 inverse;
    Vector3 right;
    Vector3 up;
    double  tolerance;
    double  slack;
    double  edge_margin;

    Hit                    first_hit;
    Hit                    first_exit;
    double                 first_doubt = infinity;
    std::optional<Vector3> surface_normal;
  };

  Solid::Solid(const std::vector<Element> &elements, const bool is_closed)
    : elements(elements)
    , is_closed(is_closed)
    , topology(elements)
    , patches(elements.begin(), elements.end())
  {
    std::vector<Box> boxes;
    for (const BezierPatch &patch : patches)
      {
        box.include(boxes.emplace_back(patch.box()));
        add_facets(patch, 0, facets.emplace_back());
      }
    tree = BoxTree(boxes);
  }

  void
  Solid::add_facets(const BezierPatch &patch, const unsigned int depth, std::vector<Facet> &facets)
  {
    const double bulge = patch.relative_bulge();
    if (bulge > 0.06 && depth < 8)
      for (const BezierPatch &half : patch.halves())
        add_facets(half, depth + 1, facets);
    else
      facets.push_back({patch, patch.normal(), std::min(0.05 + 6 * bulge, 0.6)});
  }

  Location
  Solid::locate(const Vector3                    &point,
                const double                      tolerance,
                const std::optional<unsigned int> ignored_body) const
  {
    Location location;
    if (!box.widened(tolerance).overlaps({point, point}))
      return location;
    for (unsigned int attempt = 0; attempt < n_directions; ++attempt)
      {
        Ray ray(point, attempt, tolerance, 4 * std::max(tolerance, this->tolerance()));
        tree.search([&](const Box &candidate) { return ray.meets(candidate); },
                    [&](const unsigned int e) {
                      if (topology.bodies[e] != ignored_body)
                        for (const Facet &facet : facets[e])
                          ray.test(facet, elements[e], topology.bodies[e]);
                    });
        location = ray.location();
        if (ray.is_conclusive())
          break;
      }
    return is_closed || location.side == Side::on_surface ? location : Location();
  }
} // namespace bragg::internal
