#include <bragg/assembly/side_point.h>

namespace bragg::internal
{
  Box
  box_around(const Element &element)
  {
    return Box::around(element.nodes).widened(element.degree > 1 ? 0.1 * element.radius() : 0);
  }

  SidePoint::SidePoint(const ElementGeometry &element, const unsigned int side, const double t)
    : t(t)
  {
    const std::array<ReferencePoint, 4> square      = {{{t, 0}, {1, t}, {1 - t, 1}, {0, 1 - t}}};
    const std::array<ReferencePoint, 4> triangle    = {{{t, 0}, {1 - t, t}, {0, 1 - t}}};
    const bool                          is_triangle = element.shape == Shape::triangle;
    reference                                       = (is_triangle ? triangle : square)[side];
    const SurfacePoint point                        = element.evaluate_ungraded(reference);
    position                                        = element.center + point.position;
    velocity                                        = side == 0 ? point.tangent_u :
                                                      side == 1 ? (is_triangle ? point.tangent_v - point.tangent_u : point.tangent_v) :
                                                      side == 2 && !is_triangle ? -1 * point.tangent_u :
                                                                                  -1 * point.tangent_v;
    normal                                          = normalized(point.area_vector());
    inward                                          = cross(normal, normalized(velocity));
    depth                                           = norm(point.area_vector()) / norm(velocity);
  }

  SidePoint
  SidePoint::nearest(const ElementGeometry &element, const unsigned int side, const Vector3 &target)
  {
    SidePoint point(element, side, 0.5);
    for (unsigned int step = 0; step < 8; ++step)
      {
        const double t = std::clamp(point.t + dot(target - point.position, point.velocity) /
                                                dot(point.velocity, point.velocity),
                                    0., 1.);
        if (!(std::abs(t - point.t) > 1e-13))
          break;
        point = SidePoint(element, side, t);
      }
    return point;
  }
} // namespace bragg::internal
