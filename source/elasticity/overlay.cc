#include <bragg/base/text.h>
#include <bragg/elasticity/overlay.h>
#include <bragg/error.h>

namespace bragg::internal
{
  namespace
  {
    /** Edges are placed to this share of an element. The displacement is continuous across them. */
    constexpr double resolution = 2e-6;

    /** How far the two meshes may lie apart, over the size of a face. */
    constexpr double largest_gap = 0.05;

    ReferencePoint
    nearest_inside(const Shape shape, const ReferencePoint &point)
    {
      const double excess = shape == Shape::triangle ? std::max(0., point.u + point.v - 1) / 2 : 0;
      return {std::clamp(point.u - excess, 0., 1.), std::clamp(point.v - excess, 0., 1.)};
    }

    struct Projection
    {
      /** By Gauss and Newton, from @p start. */
      Projection(const Element &face, const SurfacePoint &target, const ReferencePoint &start)
        : point(start)
      {
        for (unsigned int step = 0; step < 20; ++step)
          {
            const SurfacePoint here = face.evaluate(point);
            const Vector3      miss = target.position - here.position;
            const Vector3      area = here.area_vector();
            const Vector3      dual = (1 / dot(area, area)) * area;

            const ReferencePoint wanted{point.u + dot(cross(miss, here.tangent_v), dual),
                                        point.v + dot(cross(here.tangent_u, miss), dual)};
            const ReferencePoint next = nearest_inside(face.shape, wanted);
            const double         move = std::abs(next.u - point.u) + std::abs(next.v - point.v);
            is_inside = std::abs(next.u - wanted.u) + std::abs(next.v - wanted.v) < resolution / 10;
            distance =
              dot(area, target.area_vector()) > 0.5 * norm(area) * norm(target.area_vector()) ?
                norm(miss) :
                infinity;
            point = next;
            if (move < 1e-8)
              break;
          }
      }

      ReferencePoint point;
      bool           is_inside = false;

      /** Infinite if the face is turned another way. */
      double distance = infinity;
    };

    /** Calls visit(x, weight), with x in the pressure's coordinate and the ends in the element's.
     */
    template <typename Visitor>
    void
    integrate(const std::array<double, 2> &ends,
              const Grading                grading,
              const unsigned int           n_points,
              const Visitor               &visit)
    {
      const double    low  = ungraded(grading, ends[0]);
      const double    high = ungraded(grading, ends[1]);
      const LineRule &rule = gauss_rule(n_points);
      for (unsigned int q = 0; q < n_points; ++q)
        visit(low + (high - low) * rule.points[q], (high - low) * rule.weights[q]);
    }
  } // namespace

  /** Follows lines across one element, which if it is a triangle counts as a collapsed square. */
  class Overlay::Walk
  {
  public:
    struct Segment
    {
      std::array<double, 2> ends;
      Place                 place;
    };

    Walk(const Overlay &overlay, const ElementGeometry &element, const Vector3 &shift)
      : overlay(overlay)
      , element(element)
      , shift(shift)
      , middle(search(point_at({0.5, 0.4})))
    {
    }

    ReferencePoint
    collapsed(const ReferencePoint &point) const
    {
      return {element.shape == Shape::triangle ? point.u * (1 - point.v) : point.u, point.v};
    }

    SurfacePoint
    point_at(const ReferencePoint &point) const
    {
      SurfacePoint result = element.evaluate_ungraded(collapsed(point));
      result.position += element.center + shift;
      return result;
    }

    /** What each face has of the line along a direction, at a coordinate across it. */
    std::vector<Segment>
    segments(const unsigned int direction, const double across) const
    {
      const auto locate = [&](const double x, const Place &hint) {
        const SurfacePoint target =
          point_at(direction == 0 ? ReferencePoint{x, across} : ReferencePoint{across, x});
        const Projection found(overlay.faces[hint.face], target, hint.point);
        return found.is_inside && found.distance < largest_gap * element.radius ?
                 Place{hint.face, found.point} :
                 search(target);
      };
      constexpr double     margin = 5 * resolution;
      std::vector<Segment> result = {{{0, 1}, locate(margin, middle)}};
      for (Place last = locate(1 - margin, result[0].place); last.face != result.back().place.face;)
        {
          Place  here = result.back().place;
          Place  next = last;
          double low  = result.back().ends[0];
          double high = 1 - margin;
          while (high - low > resolution)
            {
              const double x          = (low + high) / 2;
              const Place  found      = locate(x, here);
              const bool   is_same    = found.face == here.face;
              (is_same ? low : high)  = x;
              (is_same ? here : next) = found;
            }
          result.back().ends[1] = high;
          result.push_back({{high, 1}, next});
        }
      return result;
    }

  private:
    Place
    search(const SurfacePoint &target) const
    {
      Place  best;
      double distance = infinity;
      for (const unsigned int f : overlay.tree.overlapping({target.position, target.position}))
        if (const Projection found(overlay.faces[f], target,
                                   reference_center(overlay.faces[f].shape));
            found.distance < distance)
          {
            distance = found.distance;
            best     = {f, found.point};
          }
      if (distance == infinity)
        throw Error("The volume mesh does not reach the surface at " +
                    vector_text(target.position) +
                    ". Fill every solid of an elastic part with cells.");
      return best;
    }

    const Overlay         &overlay;
    const ElementGeometry &element;
    const Vector3          shift;
    const Place            middle;
  };

  Overlay::Overlay(std::vector<Element> all_faces)
    : faces(std::move(all_faces))
  {
    std::vector<Box> boxes;
    for (const Element &face : faces)
      {
        const Box box = Box::around(face.nodes);
        boxes.push_back(box.widened((face.degree == 2 ? 3 : 1) * largest_gap * box.diagonal()));
      }
    tree = BoxTree(boxes);
  }

  std::vector<Overlay::QuadraturePoint>
  Overlay::rule(const ElementGeometry &element,
                const Vector3         &shift,
                const unsigned int     face_degree) const
  {
    const Walk          walk(*this, element, shift);
    std::vector<double> cuts = {0, 1};
    for (const double u : {5 * resolution, 1 - 5 * resolution})
      for (const Walk::Segment &segment : walk.segments(1, u))
        if (std::none_of(cuts.begin(), cuts.end(), [&](const double cut) {
              return std::abs(cut - segment.ends[0]) < 4 * resolution;
            }))
          cuts.push_back(segment.ends[0]);
    std::sort(cuts.begin(), cuts.end());

    const auto n_points = [&](const unsigned int d) {
      return std::max(element.basis->degrees[d], face_degree) + 2 +
             (element.gradings[d] == Grading::none ? 0 : 1 + face_degree / 2);
    };
    std::vector<QuadraturePoint> points;
    for (std::size_t c = 1; c < cuts.size(); ++c)
      integrate({cuts[c - 1], cuts[c]}, element.gradings[1], n_points(1),
                [&](const double v, const double dv) {
                  const double y = graded(element.gradings[1], v).value;
                  for (Walk::Segment &segment : walk.segments(0, y))
                    integrate(
                      segment.ends, element.gradings[0], n_points(0),
                      [&](const double u, const double du) {
                        const ValueAndSlope x      = graded(element.gradings[0], u);
                        const SurfacePoint  target = walk.point_at({x.value, y});
                        Place              &place  = segment.place;
                        place.point = Projection(faces[place.face], target, place.point).point;
                        points.push_back({walk.collapsed({u, v}), place,
                                          du * dv * x.slope * graded(element.gradings[1], v).slope *
                                            walk.collapsed({1, v}).u * norm(target.area_vector())});
                      });
                });
    return points;
  }

  void
  Overlay::add_areas(const Element &element, std::vector<double> &areas) const
  {
    for (const QuadraturePoint &point : rule(ElementGeometry(element, {0, 0}), {}, element.degree))
      areas[point.on_face.face] += point.weight;
  }
} // namespace bragg::internal
