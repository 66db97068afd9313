#include <bragg/assembly/plane_rules.h>
#include <bragg/numerics/quadrature.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** Weights at the Gauss points for a smooth function g on (0, 1). */
    struct RadialRule
    {
      /** The finite part of the integral of g / x^2. */
      std::vector<double> finite_part;

      /** g'(0). */
      std::vector<double> slope;
    };

    /** Expands g in Legendre polynomials, for which both functionals are known. */
    RadialRule
    make_radial_rule(const unsigned int n_points)
    {
      const LineRule &gauss = gauss_rule(n_points);
      RadialRule      rule{std::vector<double>(n_points), std::vector<double>(n_points)};
      double          harmonic = 0;
      for (unsigned int n = 0; n < n_points; ++n)
        {
          harmonic += n > 0 ? 1. / n : 0.;
          const double sign        = n % 2 == 0 ? 1 : -1;
          const double eigenvalue  = n * (n + 1.);
          const double finite_part = sign * (2 * eigenvalue * (harmonic - 1) - 1);
          for (unsigned int i = 0; i < n_points; ++i)
            {
              const double coefficient =
                (2 * n + 1) * gauss.weights[i] * std::legendre(n, 2 * gauss.points[i] - 1);
              rule.finite_part[i] += coefficient * finite_part;
              rule.slope[i] -= coefficient * sign * eigenvalue;
            }
        }
      return rule;
    }

    const RadialRule &
    radial_rule(const unsigned int n_points)
    {
      thread_local std::array<RadialRule, max_gauss_points + 1> rules;
      if (rules[n_points].slope.empty())
        rules[n_points] = make_radial_rule(n_points);
      return rules[n_points];
    }

    unsigned int
    clamp_points(const double count)
    {
      return std::min(max_gauss_points, static_cast<unsigned int>(std::ceil(count)));
    }

    /** For each direction, how far a box reaches below and above a point. */
    using Reach = std::array<std::array<double, 2>, 2>;

    /** The largest box in which the mapping is close enough to its tangent at the point. */
    Reach
    nearly_linear_box(const ElementGeometry &element, const ReferencePoint &point)
    {
      Reach reach = {{{-point.u, 1 - point.u}, {-point.v, 1 - point.v}}};
      if (!element.is_graded() && element.bending < 0.9)
        return reach;
      const auto at = [&](const double u, const double v) {
        return element.evaluate({point.u + u, point.v + v});
      };
      const SurfacePoint middle       = at(0, 0);
      const double       u_length     = norm(middle.tangent_u);
      const double       v_length     = norm(middle.tangent_v);
      const auto         is_stretched = [&](const unsigned int d, const double way) {
        // Half way too, since a grading at both ends is steepest in between.
        for (const double step : {way, way / 2})
          if (const SurfacePoint end = d == 0 ? at(step, 0) : at(0, step);
              norm(end.tangent_u) > 3.01 * u_length || norm(end.tangent_v) > 3.01 * v_length)
            return true;
        return false;
      };
      for (unsigned int d = 0; d < 2; ++d)
        for (double &way : reach[d])
          while (is_stretched(d, way))
            way *= 0.75;

      // Where the tangents are nearly parallel, a little twist or grading spoils the distances.
      const double sine      = norm(middle.area_vector()) / (u_length * v_length);
      const auto   is_spoilt = [&](double u, double v) {
        // The tangents cancel most where both reach equally far.
        const double length = std::min(std::abs(u) * u_length, std::abs(v) * v_length);
        u                   = std::copysign(length / u_length, u);
        v                   = std::copysign(length / v_length, v);
        return norm(at(u, v).position - middle.position - u * middle.tangent_u -
                      v * middle.tangent_v) > 0.5 * sine * length;
      };
      for (double &u : reach[0])
        for (double &v : reach[1])
          while (sine < 0.7 && is_spoilt(u, v))
            {
              u *= 0.75;
              v *= 0.75;
            }
      return reach;
    }

    /** In the element's own coordinates. */
    std::vector<ReferenceBox>
    boxes_around(const ElementGeometry &element, const ReferencePoint &point, const Reach &reach)
    {
      const auto end = [&](const unsigned int d, const unsigned int side) {
        return graded(element.gradings[d], (d == 0 ? point.u : point.v) + reach[d][side]).value;
      };
      const double              width = end(0, 1) - end(0, 0);
      std::vector<ReferenceBox> boxes;
      for (const ReferenceBox &box :
           {ReferenceBox{{0, 0}, {end(0, 0), 1}}, ReferenceBox{{end(0, 1), 0}, {1 - end(0, 1), 1}},
            ReferenceBox{{end(0, 0), 0}, {width, end(1, 0)}},
            ReferenceBox{{end(0, 0), end(1, 1)}, {width, 1 - end(1, 1)}}})
        if (std::min(box.size[0], box.size[1]) > 1e-14)
          boxes.push_back(box);
      return boxes;
    }
  } // namespace

  // The element is cut into triangles that meet at the point. In each, x runs from the point to
  // the edge and a sinh map along the edge evens out 1 / r. The terms that depend on the shape of
  // the excluded neighbourhood are odd in the angle, and cancel because the point is interior.
  std::vector<ReferenceBox>
  make_finite_part_rule(const ElementGeometry &element,
                        const ReferencePoint  &point,
                        const Accuracy        &accuracy,
                        PlaneRule             &rule)
  {
    const bool                  is_triangle = element.shape == Shape::triangle;
    const Reach                 reach   = is_triangle ? Reach() : nearly_linear_box(element, point);
    std::vector<ReferencePoint> corners = {{0, 0}, {1, 0}, {0, 1}};
    if (!is_triangle)
      corners = {{point.u + reach[0][0], point.v + reach[1][0]},
                 {point.u + reach[0][1], point.v + reach[1][0]},
                 {point.u + reach[0][1], point.v + reach[1][1]},
                 {point.u + reach[0][0], point.v + reach[1][1]}};

    const double       degree   = std::max(element.basis->degrees[0], element.basis->degrees[1]);
    const SurfacePoint tangents = element.evaluate(point);
    const double       shortest = std::min(element.half_lengths[0], element.half_lengths[1]);
    const double       digits =
      std::log10(std::max(1., accuracy.hypersingular_length / shortest) / accuracy.tolerance);
    const double phase   = 2 * accuracy.wavenumber * element.radius;
    const double bending = std::min(element.bending + (element.is_graded() ? 1 : 0), 1.5);

    const unsigned int n_radial =
      clamp_points((element.basis->degrees[0] + element.basis->degrees[1]) + 2.1 +
                   digits * (0.3 + 1.2 * std::sqrt(bending) + 0.25 * std::sqrt(phase)) + phase / 2);
    const LineRule   &along_ray = gauss_rule(n_radial);
    const RadialRule &radial    = radial_rule(n_radial);

    rule.clear();
    for (std::size_t c = 0; c < corners.size(); ++c)
      {
        const ReferencePoint &next = corners[(c + 1) % corners.size()];
        const ReferencePoint  start{corners[c].u - point.u, corners[c].v - point.v};
        const ReferencePoint  edge{next.u - corners[c].u, next.v - corners[c].v};
        const Vector3 to_start   = start.u * tangents.tangent_u + start.v * tangents.tangent_v;
        const Vector3 along_edge = edge.u * tangents.tangent_u + edge.v * tangents.tangent_v;

        // The foot of the perpendicular and its length, in units of the edge.
        const double foot   = -dot(to_start, along_edge) / dot(along_edge, along_edge);
        const double height = norm(to_start + foot * along_edge) / norm(along_edge);
        const double first  = std::asinh(-foot / height);
        const double range  = std::asinh((1 - foot) / height) - first;
        const double area   = 4 * (start.u * edge.v - start.v * edge.u);

        // The integrand has poles at +-i pi / 2, which call for panels where the range is long.
        const double    n_panels = std::ceil(range / 4.37);
        const double    panel    = range / n_panels;
        const LineRule &angular  = gauss_rule(
           clamp_points(0.6 + degree / 2. + phase / 2 +
                        (digits + 0.7) * (1.15 / std::asinh(pi / panel) + 0.5 * bending)));
        const std::size_t n_angles = angular.points.size();
        for (std::size_t ray = 0; ray < static_cast<std::size_t>(n_panels) * n_angles; ++ray)
          {
            const std::size_t before = ray / n_angles;
            const std::size_t j      = ray % n_angles;
            const double      growth =
              std::exp(first + panel * (static_cast<double>(before) + angular.points[j]));
            const double position   = foot + height * (growth - 1 / growth) / 2;
            const double distance   = height * (growth + 1 / growth) / 2;
            const double weight     = area * distance * panel * angular.weights[j];
            const double log_length = std::log(distance * norm(along_edge) / element.radius);
            for (unsigned int i = 0; i < n_radial; ++i)
              {
                const double x = along_ray.points[i];
                rule.add(
                  2 * x * (start.u + position * edge.u), 2 * x * (start.v + position * edge.v),
                  weight * x * x * x * (radial.finite_part[i] + log_length * radial.slope[i]));
              }
          }
      }
    rule.pad();
    return is_triangle ? std::vector<ReferenceBox>() : boxes_around(element, point, reach);
  }
} // namespace bragg::internal
