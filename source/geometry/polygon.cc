#include <bragg/geometry/polygon.h>
#include <bragg/geometry/topology.h>

#include <deal.II/base/exceptions.h>

namespace bragg::internal
{
  namespace
  {
    /** The part to the left of the line from @p from to @p to. */
    Polygon
    left_part(const Polygon &polygon, const Vector3 &from, const Vector3 &to, const Vector3 &normal)
    {
      const Vector3 left = cross(normal, to - from);
      Polygon       result;
      for (std::size_t i = 0; i < polygon.size(); ++i)
        {
          const Vector3 &a      = polygon[i];
          const Vector3 &b      = polygon[(i + 1) % polygon.size()];
          const double   side_a = dot(a - from, left);
          const double   side_b = dot(b - from, left);
          if (side_a >= 0)
            result.push_back(a);
          if ((side_a >= 0) != (side_b >= 0))
            result.push_back(a + side_a / (side_a - side_b) * (b - a));
        }
      return result;
    }

    /** Boost.Geometry takes five times as long, and does not leave the convex pieces needed here.
     */
    Polygon
    clip(Polygon polygon, const Polygon &convex, const Vector3 &normal)
    {
      for (std::size_t i = 0; i < convex.size() && !polygon.empty(); ++i)
        polygon = left_part(polygon, convex[i], convex[(i + 1) % convex.size()], normal);
      return polygon;
    }

    /** Set operations on convex polygons in one plane. */
    struct Plane
    {
      bool
      is_sliver(const Polygon &polygon) const
      {
        return polygon.size() < 3 ||
               polygon_area(polygon, normal) <= tolerance * Box::around(polygon).diagonal();
      }

      std::vector<Polygon>
      subtract(const std::vector<Polygon> &fragments, const Polygon &cover) const
      {
        std::vector<Polygon> result;
        for (Polygon rest : fragments)
          if (is_sliver(clip(rest, cover, normal)))
            result.push_back(rest);
          else
            for (std::size_t i = 0; i < cover.size(); ++i)
              {
                const Vector3 &next    = cover[(i + 1) % cover.size()];
                const Polygon  outside = left_part(rest, next, cover[i], normal);
                if (is_sliver(outside))
                  continue;
                result.push_back(outside);
                rest = left_part(rest, cover[i], next, normal);
              }
        return result;
      }

      /** Whether the way from @p a to @p c bends left at @p b by more than @p margin. */
      bool
      turns_left(const Vector3 &a, const Vector3 &b, const Vector3 &c, const double margin) const
      {
        return dot(cross(b - a, c - a), normal) > margin * norm(c - a);
      }

      /** Andrew's monotone chain, then without the corners that hardly turn. */
      Polygon
      convex_hull(Polygon points) const
      {
        const Vector3 along = cross(normal, {0.5377, 0.7193, 0.4397});
        std::sort(points.begin(), points.end(), [&](const Vector3 &a, const Vector3 &b) {
          return dot(a, along) < dot(b, along);
        });
        Polygon hull;
        for (unsigned int side = 0; side < 2; ++side)
          {
            const std::size_t start = hull.size();
            for (const Vector3 &point : points)
              {
                while (hull.size() >= start + 2 &&
                       !turns_left(hull[hull.size() - 2], hull.back(), point, 0))
                  hull.pop_back();
                hull.push_back(point);
              }
            hull.pop_back();
            std::reverse(points.begin(), points.end());
          }
        for (std::size_t i = hull.size(); i-- > 0 && hull.size() > 3;)
          if (!turns_left(hull[(i + hull.size() - 1) % hull.size()], hull[i],
                          hull[(i + 1) % hull.size()], tolerance / 100))
            hull.erase(hull.begin() + static_cast<std::ptrdiff_t>(i));
        return hull;
      }

      /** Joins fragments as long as they stay convex, which undoes most needless cuts. */
      std::vector<Polygon>
      merge(const std::vector<Polygon> &fragments) const
      {
        std::vector<Polygon> merged;
        for (const Polygon &fragment : fragments)
          {
            Polygon grown = convex_hull(fragment);
            for (auto other = merged.begin(); other != merged.end();)
              if (const std::optional<Polygon> both = convex_union(grown, *other))
                {
                  grown = *both;
                  merged.erase(other);
                  other = merged.begin();
                }
              else
                ++other;
            merged.push_back(grown);
          }
        return merged;
      }

      std::optional<Polygon>
      convex_union(const Polygon &a, const Polygon &b) const
      {
        if (!Box::around(a).widened(tolerance).overlaps(Box::around(b)))
          return {};
        Polygon both = a;
        both.insert(both.end(), b.begin(), b.end());
        both = convex_hull(both);
        const double excess =
          polygon_area(both, normal) - polygon_area(a, normal) - polygon_area(b, normal);
        if (excess > tolerance / 10 * Box::around(both).diagonal())
          return {};
        return both;
      }

      Vector3 normal;
      double  tolerance = 0;
    };
  } // namespace

  Outline::Outline(const Element &element, const double tolerance)
  {
    constexpr unsigned int segments_of_a_curve = 12;
    constexpr double       share_of_the_bulge  = 0.05;

    const std::vector<Vector3> corners = element.corners();
    for (unsigned int edge = 0; edge < corners.size(); ++edge)
      {
        const Vector3 chord = corners[(edge + 1) % corners.size()] - corners[edge];
        Polygon       points;
        double        bulge_area = 0;
        for (unsigned int i = 1; i < segments_of_a_curve && element.degree > 1; ++i)
          {
            points.push_back(edge_point(element, edge, 1. * i / segments_of_a_curve));
            bulge_area = std::max(bulge_area, norm(cross(points.back() - corners[edge], chord)));
          }
        polygon.push_back(corners[edge]);
        area_uncertainty += tolerance * norm(chord) / 2;
        if (bulge_area > tolerance * norm(chord))
          {
            polygon.insert(polygon.end(), points.begin(), points.end());
            is_straight = false;
            area_uncertainty += share_of_the_bulge * bulge_area;
          }
      }
  }

  double
  polygon_area(const Polygon &polygon, const Vector3 &normal)
  {
    double twice = 0;
    for (std::size_t i = 2; i < polygon.size(); ++i)
      twice += dot(cross(polygon[i - 1] - polygon[0], polygon[i] - polygon[0]), normal);
    return twice / 2;
  }

  double
  common_area(const Polygon &a, const Polygon &b, const Vector3 &normal)
  {
    // Any polygon is the signed sum of a fan of triangles.
    double area = 0;
    for (std::size_t i = 2; i < b.size(); ++i)
      if (const double share = polygon_area({b[0], b[i - 1], b[i]}, normal); share > 0)
        area += polygon_area(clip(a, {b[0], b[i - 1], b[i]}, normal), normal);
      else if (share < 0)
        area -= polygon_area(clip(a, {b[0], b[i], b[i - 1]}, normal), normal);
    return area;
  }

  std::vector<Element>
  mesh_remainder(const Polygon              &polygon,
                 const std::vector<Polygon> &covers,
                 const Vector3              &normal,
                 const double                tolerance)
  {
    Assert(polygon_area(polygon, normal) > 0, dealii::ExcMessage("The polygon runs clockwise."));
    const Plane          plane{normal, tolerance};
    std::vector<Polygon> fragments{polygon};
    for (const Polygon &cover : covers)
      fragments = plane.subtract(fragments, cover);

    std::vector<Element> elements;
    for (const Polygon &p : plane.merge(fragments))
      for (std::size_t i = 1; i + 1 < p.size(); i += 2)
        elements.push_back(i + 2 < p.size() ?
                             Element{Shape::quadrilateral, 1, {p[0], p[i], p[i + 2], p[i + 1]}} :
                             Element{Shape::triangle, 1, {p[0], p[i], p[i + 1]}});
    return elements;
  }
} // namespace bragg::internal
