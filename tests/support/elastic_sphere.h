#ifndef bragg_tests_support_elastic_sphere_h
#define bragg_tests_support_elastic_sphere_h

#include <support/layered_sphere.h>

namespace bragg::tests
{
  /** The series for a solid sphere about the origin, in a fluid under exp(ikx). */
  struct ElasticSphere
  {
    using Complex = std::complex<double>;

    static constexpr double radius = 0.1;

    double modulus       = 0;
    double poisson_ratio = 0;
    double density       = 0;
    double loss_factor   = 0;
    double fluid_speed   = 1480;
    double fluid_density = 1000;

    /** z j_n'(z) / j_n(z), from the continued fraction of j_(n + 1) / j_n. */
    static Complex
    logarithmic_slope(const int n, const Complex z)
    {
      Complex ratio;
      for (int m = n + 40 + static_cast<int>(2 * std::abs(z)); m > n; --m)
        ratio = z / (2. * m + 1 - z * ratio);
      return 1. * n - z * ratio;
    }

    /** The outward displacement of order n for a unit of pressure, with no shear on the surface. */
    Complex
    compliance(const int n, const double omega) const
    {
      const Complex mu    = modulus * Complex(1, -loss_factor) / (2 + 2 * poisson_ratio);
      const Complex shear = omega * radius * std::sqrt(density / mu);
      const Complex x =
        logarithmic_slope(n, shear * std::sqrt((0.5 - poisson_ratio) / (1 - poisson_ratio)));
      const Complex y     = logarithmic_slope(n, shear);
      const double  order = n * (n + 1.);
      const Complex half  = shear * shear / 2.;

      // The amplitudes of the two potentials.
      const Complex a = order - 1 - half - y;
      const Complex b = 1. - x;
      return -radius * (a * x + b * order) /
             (2. * mu * (a * (order - half - 2. * x) + b * order * (y - 1.)));
    }

    LayeredSphere
    series(const double frequency) const
    {
      const double omega = 2 * M_PI * frequency;
      return {omega / fluid_speed, {{radius}}, [omega, *this](const int n) {
                return fluid_density * omega * omega * compliance(n, omega);
              }};
    }

    Complex
    scattered(const double frequency, const double x, const double y, const double z) const
    {
      const LayeredSphere sphere = series(frequency);
      return sphere.pressure(x, y, z) - std::polar(1., sphere.k * x);
    }

    /** At an angle to the x axis, by Euler's equation in the fluid. */
    Complex
    outward_displacement(const double frequency, const double cosine) const
    {
      const double        step   = 1e-6 * radius;
      const LayeredSphere sphere = series(frequency);
      const auto          at     = [&](const double r) {
        return sphere.pressure(r * cosine, r * std::sqrt(1 - cosine * cosine), 0);
      };
      return (at(radius + 2 * step) - at(radius + step)) /
             (step * fluid_density * std::pow(2 * M_PI * frequency, 2));
    }
  };
} // namespace bragg::tests

#endif
