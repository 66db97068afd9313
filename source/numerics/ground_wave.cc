#include <bragg/numerics/ground_wave.h>
#include <bragg/numerics/quadrature.h>

#include <algorithm>
#include <tuple>

namespace bragg::internal
{
  namespace
  {
    using Factors = GroundWave::Factors;

    /** The principal root, several times as fast as std::sqrt() for ordinary numbers. */
    Complex
    root(const Complex &number)
    {
      const double larger = std::sqrt((std::sqrt(std::norm(number)) + std::abs(number.real())) / 2);
      const double smaller = number.imag() / (2 * larger);
      return number.real() >= 0 ? Complex(larger, smaller) :
                                  Complex(std::abs(smaller), std::copysign(larger, number.imag()));
    }

    /** Calls add(x, weight) on panels that double in length, from 0 to @p end. */
    template <typename Function>
    void
    integrate_outwards(const double    first_length,
                       const double    end,
                       const double    longest,
                       const LineRule &rule,
                       const Function &add)
    {
      for (double start = 0, length = first_length; start < end;
           start += length, length  = std::min(start, longest))
        for (std::size_t q = 0; q < rule.points.size(); ++q)
          add(start + length * rule.points[q], length * rule.weights[q]);
    }

    /** Near the imaginary axis, where exp(ikw) falls fastest, and clear of the branch points. */
    Complex
    path_direction(const std::array<Complex, 2> &to_branch_points)
    {
      Complex best;
      double  best_cosine = 2;
      for (int degrees = 90; degrees >= 30 && best_cosine > 0.8; degrees -= 10)
        {
          const Complex direction = std::polar(1., degrees * pi / 180);
          double        cosine    = -1;
          for (const Complex &way : to_branch_points)
            cosine = std::max(cosine, std::real(way * std::conj(direction)) / std::abs(way));
          if (cosine < best_cosine)
            std::tie(best, best_cosine) = std::pair(direction, cosine);
        }
      return best;
    }

    /** The largest differences of the given order along an axis, relative to the values. */
    double
    roughness(const GroundWave::Table &table,
              const unsigned int       axis,
              const unsigned int       order,
              const double             radial_scale)
    {
      const std::size_t row     = table.n_intervals[1] + 1;
      const std::size_t stride  = axis == 0 ? row : 1;
      double            largest = 0;
      for (std::size_t node = 0; node < table.nodes.size(); ++node)
        if ((axis == 0 ? node / row : node % row) + order <= table.n_intervals[axis])
          {
            Factors sum;
            double  binomial = 1;
            for (unsigned int i = 0; i <= order; binomial *= (1. * i - order) / (i + 1), ++i)
              {
                sum.value += binomial * table.nodes[node + i * stride].value;
                sum.radial += binomial * table.nodes[node + i * stride].radial;
              }
            largest =
              std::max(largest, std::max(std::abs(sum.value), std::abs(sum.radial) / radial_scale) /
                                  std::max(1., std::abs(table.nodes[node].value)));
          }
      return largest;
    }
  } // namespace

  GroundWave::GroundWave(const Complex  wavenumber,
                         const Complex  admittance,
                         const Vector3 &normal,
                         const double   tolerance)
    : wavenumber(wavenumber)
    , admittance(admittance)
    , normal(normal)
    , tolerance(std::max(tolerance, 1e-11))
    , stencil(tolerance < 5e-7 ? 8 : 4)
  {
  }

  // With w = R(s) + beta (z + s), the integrand is exp(ik (w - beta z)) / W, where
  // W^2 = w^2 - b^2 and b^2 = r^2 (1 - beta^2). The path runs straight from s = 0 to where the
  // exponential vanishes. If it ends on the other sheet of W, a loop round b is missing, and that
  // is the surface wave.
  Factors
  GroundWave::integrate(const double distance, const double cosine) const
  {
    const Complex ik     = imaginary_unit * wavenumber;
    const Complex beta   = admittance;
    const double  z      = distance * cosine;
    const double  r      = distance * std::sqrt(std::max(0., 1 - cosine * cosine));
    const Complex gamma  = std::sqrt(1. - beta * beta);
    const Complex b      = r * gamma;
    const Complex start  = distance + beta * z;
    const Complex first  = beta * distance + z + 1e-13 * distance;
    const Complex from_b = first * first / (start + b);

    const double    digits = -std::log10(tolerance) + 1;
    const LineRule &rule   = gauss_rule(static_cast<unsigned int>(1.1 * digits + 1.5));
    const double    k      = std::abs(wavenumber);

    const Complex direction = path_direction({-from_b, -start - b});
    const Complex lower     = direction / from_b;
    const Complex upper     = direction / (start + b);
    const double  end       = (2.3 * digits + 2) / -std::real(ik * direction);
    Complex       value;
    Complex       radial;
    integrate_outwards(0.5 / std::max({std::abs(lower), std::abs(upper), k / 2}), end, 6 / k, rule,
                       [&](const double x, const double weight) {
                         const Complex inverse =
                           1. / (first * root(1. + x * lower) * root(1. + x * upper));
                         const Complex term = weight * std::exp(ik * direction * x) * inverse;
                         value += term;
                         radial += term * (ik - (beta * first + x * direction) * inverse * inverse);
                       });
    value *= direction;
    radial *= direction;

    if (std::real(first * root(lower) * root(upper) / direction) < 0 && r > 0)
      {
        // Along w = b + i x^2, on both sides of the cut.
        const Complex factor = 4. * std::polar(1., pi / 4) * std::exp(-ik * from_b);
        integrate_outwards(std::min(std::sqrt(std::abs(b)), 1 / std::sqrt(k)),
                           std::sqrt((2.3 * digits + 2) / wavenumber.real()), 1 / std::sqrt(k),
                           rule, [&](const double x, const double weight) {
                             const Complex inverse = 1. / root(Complex(0, x * x) + 2. * b);
                             const Complex term =
                               factor * weight * std::exp(-wavenumber * x * x) * inverse;
                             value += term;
                             radial += term * (ik - inverse * inverse) * gamma * distance / r;
                           });
      }
    const Complex scale = 2. * ik * beta * distance;
    return {scale * value, scale * radial};
  }

  const GroundWave::Table &
  GroundWave::make_table(const int exponent) const
  {
    const std::lock_guard   lock(mutex);
    const int               place = (exponent + n_tables / 2) & (n_tables - 1);
    std::unique_ptr<Table> &table = tables[place];
    if (table)
      return *table;

    // Near grazing, the factors change over a Fresnel zone.
    const double shortest = std::ldexp(1., exponent);
    const double k        = std::abs(wavenumber);
    table                 = std::make_unique<Table>();
    table->inverse_start  = 1 / shortest;
    table->clustering     = std::min(2., std::max(2 / std::sqrt(k * shortest), admittance.real()));

    constexpr std::size_t       most_nodes = 50000;
    std::array<unsigned int, 2> factors    = {stencil, 2 * stencil};
    for (table->n_intervals = {1, 1}; factors[0] * factors[1] > 1;)
      {
        const Table coarse                  = *table;
        const auto [n_distances, n_cosines] = table->n_intervals = {
          coarse.n_intervals[0] * factors[0], coarse.n_intervals[1] * factors[1]};
        table->nodes.clear();
        if (std::size_t{n_distances} * n_cosines > most_nodes)
          break;
        for (unsigned int i = 0; i <= n_distances; ++i)
          for (unsigned int j = 0; j <= n_cosines; ++j)
            {
              const double t = 1. * j / n_cosines;
              table->nodes.push_back(
                !coarse.nodes.empty() && i % factors[0] == 0 && j % factors[1] == 0 ?
                  coarse.nodes[i / factors[0] * (coarse.n_intervals[1] + 1) + j / factors[1]] :
                  integrate(shortest * (1 + 1. * i / n_distances),
                            table->clustering * t / (1 + table->clustering - t)));
            }
        for (unsigned int axis = 0; axis < 2; ++axis)
          factors[axis] =
            roughness(*table, axis, stencil, k + 1 / shortest) / (6 * stencil) <= tolerance ? 1 : 2;
      }
    ready[place] = table.get();
    return *table;
  }

  FieldValue
  GroundWave::evaluate(const Vector3 &from_image) const
  {
    const double  distance     = norm(from_image);
    const double  height       = dot(from_image, normal);
    const Vector3 horizontal   = from_image - height * normal;
    const auto [value, radial] = simd::interpolate(*this, distance, std::abs(height) / distance);

    const Complex ik       = imaginary_unit * wavenumber;
    const Complex g        = std::exp(ik * distance) / distance;
    const Complex vertical = -ik * admittance * (2. + value);
    FieldValue    result{g * value, {}};
    for (unsigned int d = 0; d < 3; ++d)
      result.gradient[d] = g * (radial * (horizontal[d] / distance) + vertical * normal[d]);
    return result;
  }
} // namespace bragg::internal
