#include <bragg/assembly/plane_rules.h>
#include <bragg/numerics/quadrature.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    ReferencePoint
    collapse(const Shape shape, const double a, const double b)
    {
      return {shape == Shape::triangle ? a * (1 - b) : a, b};
    }

    /** The lowest polynomial degree along one side that the kernel has less than the tolerance of.
     */
    unsigned int
    first_negligible_degree(const double     half_length,
                            const PatchSize &size,
                            const Accuracy  &accuracy,
                            const double     distance)
    {
      // Legendre coefficients fall with the Bernstein ellipse through the nearest singularity,
      // of the kernel or of the mapping, and like spherical Bessel functions for the oscillation.
      const double gap   = std::min((distance - size.radius) / half_length + 0.4, 1e12);
      const double decay = 1 / (gap + std::sqrt(gap * gap + 1));
      const double phase = accuracy.wavenumber * half_length + size.bending + 2 * decay;
      const double cancellation =
        std::max(1., accuracy.hypersingular_length / (half_length * (1 + gap * gap)));
      double       pole        = cancellation;
      double       mapping     = 1;
      double       oscillation = 1;
      unsigned int degree      = 1;
      for (; degree < 2 * max_gauss_points; ++degree)
        {
          pole *= decay;
          mapping *= std::min(size.bending / 2.5, 0.5);
          oscillation *= phase / (2 * degree - 1);
          if (std::max({pole * degree * (1 + decay * degree), mapping, oscillation}) <
              accuracy.tolerance)
            break;
        }
      return degree;
    }

    std::array<double, 2>
    stretches_of(const ElementGeometry &element, const ReferenceBox &box)
    {
      std::array<double, 2> result = {1, 1};
      for (unsigned int d = 0; d < 2; ++d)
        if (const Grading grading = element.gradings[d]; grading != Grading::none)
          result[d] = 1.1 + (crowds(grading, 0) && box.corner[d] < box.size[d] / 2 ? 0.45 : 0) +
                      (crowds(grading, 1) && box.corner[d] + 1.5 * box.size[d] > 1 ? 0.45 : 0);
      return result;
    }

    void
    subdivide(const ElementGeometry &element,
              const Vector3         &point,
              const Accuracy        &accuracy,
              const ReferenceBox    &box,
              const SubTriangle     &triangle,
              PlaneRule             &rule)
    {
      const PatchSize size     = patch_size(element, box, triangle);
      const double    distance = norm(point - size.center);
      if (distance > subdivision_distance * size.radius)
        append_gauss_rule(element.shape, element.gradings, box,
                          gauss_points_needed(*element.basis, size, accuracy, distance), rule);
      // Beyond this the point is on the surface, as far as round-off can tell.
      else if (size.radius > 1e-11 * element.radius)
        for_each_part(box, size, [&](const ReferenceBox &part) {
          subdivide(element, point, accuracy, part, triangle, rule);
        });
    }

    /**
     * A sliver as two right triangles, each with its short side along u. Its own boxes would stay
     * slivers however often they are split. Empty for a triangle that is well shaped.
     */
    std::vector<SubTriangle>
    split_sliver(const ElementGeometry &element)
    {
      std::array<ReferencePoint, 3> corners = {{{0, 0}, {1, 0}, {0, 1}}};
      const SurfacePoint middle = element.evaluate_ungraded(reference_center(Shape::triangle));
      const auto         side   = [&](const ReferencePoint &from, const ReferencePoint &to) {
        return (to.u - from.u) * middle.tangent_u + (to.v - from.v) * middle.tangent_v;
      };
      for (unsigned int turn = 0; turn < 2; ++turn)
        if (norm(side(corners[0], corners[1])) <
            std::max(norm(side(corners[1], corners[2])), norm(side(corners[2], corners[0]))))
          std::rotate(corners.begin(), corners.begin() + 1, corners.end());
      const Vector3 base = side(corners[0], corners[1]);
      if (dot(base, base) < 5 * norm(middle.area_vector()))
        return {};

      const double             share = dot(side(corners[0], corners[2]), base) / dot(base, base);
      const ReferencePoint     foot{corners[0].u + share * (corners[1].u - corners[0].u),
                                corners[0].v + share * (corners[1].v - corners[0].v)};
      std::vector<SubTriangle> halves;
      for (const ReferencePoint &end : {corners[0], corners[1]})
        if (norm(side(foot, end)) > 1e-13 * norm(base))
          {
            SubTriangle &half =
              halves.emplace_back(SubTriangle{foot,
                                              {corners[2].u - foot.u, corners[2].v - foot.v},
                                              {end.u - foot.u, end.v - foot.v}});
            if (norm(side(foot, end)) < norm(side(foot, corners[2])))
              std::swap(half.u_side, half.v_side);
          }
      return halves;
    }
  } // namespace

  PatchSize
  patch_size(const ElementGeometry &element)
  {
    return {element.half_lengths, element.radius, element.bending, stretches_of(element, {}), {}};
  }

  PatchSize
  patch_size(const ElementGeometry &element, const ReferenceBox &box, const SubTriangle &part)
  {
    const double  a       = box.corner[0] + box.size[0] / 2;
    const double  b       = box.corner[1] + box.size[1] / 2;
    SurfacePoint  middle  = element.evaluate_ungraded(part(collapse(element.shape, a, b)));
    const Vector3 along_u = part.u_side.u * middle.tangent_u + part.u_side.v * middle.tangent_v;
    middle.tangent_v      = part.v_side.u * middle.tangent_u + part.v_side.v * middle.tangent_v;
    middle.tangent_u      = along_u;

    const bool    triangle = element.shape == Shape::triangle;
    Vector3       first = box.size[0] / 2 * (triangle ? 1 - box.corner[1] : 1.) * middle.tangent_u;
    const Vector3 second =
      box.size[1] / 2 * (triangle ? middle.tangent_v - a * middle.tangent_u : middle.tangent_v);
    // A quadrilateral that is collapsed at v = 1 is widest at the other end.
    if (!triangle && element.bending > 0.9)
      if (const Vector3 base =
            box.size[0] / 2 * element.evaluate_ungraded({a, box.corner[1]}).tangent_u;
          norm(base) > norm(first))
        first = base;
    const double bending = element.bending * std::max(box.size[0], box.size[1]);
    return {{norm(first), norm(second)},
            std::max(norm(first + second), norm(first - second)) * (1 + bending / 2),
            bending,
            stretches_of(element, box),
            middle.position};
  }

  std::array<double, 2>
  monomial_coordinates(const Shape shape, const ReferencePoint &point)
  {
    const ReferencePoint center = reference_center(shape);
    return {2 * (point.u - center.u), 2 * (point.v - center.v)};
  }

  void
  append_gauss_rule(const Shape                        shape,
                    const std::array<Grading, 2>      &gradings,
                    ReferenceBox                       box,
                    const std::array<unsigned int, 2> &n_points,
                    PlaneRule                         &rule)
  {
    for (unsigned int d = 0; d < 2; ++d)
      if (gradings[d] != Grading::none)
        {
          const double end = ungraded(gradings[d], box.corner[d] + box.size[d]);
          box.corner[d]    = ungraded(gradings[d], box.corner[d]);
          box.size[d]      = end - box.corner[d];
        }
    const LineRule             &first  = gauss_rule(n_points[0]);
    const LineRule             &second = gauss_rule(n_points[1]);
    const std::array<double, 2> origin = monomial_coordinates(shape, {0, 0});
    const std::size_t           start  = rule.s.size();
    for (std::vector<double> *array : {&rule.s, &rule.t, &rule.weights})
      array->resize(start + std::size_t{n_points[0]} * n_points[1]);
    for (std::size_t j = 0; j < n_points[1]; ++j)
      {
        const double b      = box.corner[1] + box.size[1] * second.points[j];
        const double width  = shape == Shape::triangle ? 1 - b : 1.;
        const double weight = 4 * width * box.size[0] * box.size[1] * second.weights[j];
        const double left   = origin[0] + 2 * width * box.corner[0];
        const double length = 2 * width * box.size[0];
        const double t      = origin[1] + 2 * b;
        for (std::size_t i = 0, q = start + j * n_points[0]; i < n_points[0]; ++i, ++q)
          {
            rule.s[q]       = left + length * first.points[i];
            rule.t[q]       = t;
            rule.weights[q] = weight * first.weights[i];
          }
      }
  }

  std::array<unsigned int, 2>
  gauss_points_needed(const LagrangeBasis &basis,
                      const PatchSize     &size,
                      const Accuracy      &accuracy,
                      const double         distance)
  {
    std::array<unsigned int, 2> result = {};
    for (unsigned int d = 0; d < 2; ++d)
      {
        const unsigned int jacobian = basis.shape == Shape::triangle ? d : 0;
        unsigned int       degree =
          first_negligible_degree(size.half_lengths[d], size, accuracy, distance);
        if (size.stretches[d] > 1)
          degree = static_cast<unsigned int>(size.stretches[d] * degree + 1);
        result[d] =
          std::min(max_gauss_points,
                   std::max(basis.degrees[d] + 1, (degree + basis.degrees[d] + jacobian + 1) / 2));
      }
    return result;
  }

  void
  append_subdivided_rule(const ElementGeometry &element,
                         const Vector3         &point,
                         const Accuracy        &accuracy,
                         const ReferenceBox    &box,
                         PlaneRule             &rule)
  {
    const std::vector<SubTriangle> halves =
      element.shape == Shape::triangle ? split_sliver(element) : std::vector<SubTriangle>();
    if (halves.empty())
      subdivide(element, point, accuracy, box, {}, rule);
    for (const SubTriangle &half : halves)
      {
        const std::size_t start = rule.s.size();
        subdivide(element, point, accuracy, box, half, rule);
        const ReferencePoint center = reference_center(Shape::triangle);
        const double area = std::abs(half.u_side.u * half.v_side.v - half.u_side.v * half.v_side.u);
        for (std::size_t q = start; q < rule.s.size(); ++q)
          {
            const auto [s, t] = monomial_coordinates(
              Shape::triangle, half({center.u + rule.s[q] / 2, center.v + rule.t[q] / 2}));
            rule.s[q] = s;
            rule.t[q] = t;
            rule.weights[q] *= area;
          }
      }
  }
} // namespace bragg::internal
