#ifndef bragg_tests_support_layered_sphere_h
#define bragg_tests_support_layered_sphere_h

#include <array>
#include <cmath>
#include <complex>
#include <functional>
#include <vector>

namespace bragg::tests
{
  /** The series for concentric fluids and sheets about the origin, under exp(ikx). */
  class LayeredSphere
  {
  public:
    using Complex = std::complex<double>;

    /** The fluid inside a radius, relative to the medium, and the sheet that bounds it. */
    struct Layer
    {
      double  radius     = 0;
      Complex wavenumber = 1.;
      Complex density    = 1.;
      Complex impedance  = 0.;
    };

    double k = 0;

    /** From the inside out. */
    std::vector<Layer> layers;

    /** If set, the first layer is opaque. For an order, its dp/dr over p and the relative density.
     */
    std::function<Complex(int)> core = {};

    Complex
    pressure(const double x, const double y, const double z) const
    {
      const double r   = std::hypot(x, y, z);
      Complex      sum = r > layers.back().radius ? std::polar(1., k * x) : 0.;
      for (int n = 0; n < 14; ++n)
        sum += std::pow(Complex(0, 1), n) * (2. * n + 1) * std::legendre(n, x / r) * radial(n, r);
      return sum;
    }

  private:
    /** The regular and the outgoing spherical Bessel function. */
    static std::array<Complex, 2>
    bessel(const int n, const Complex z)
    {
      Complex term = 1.;
      for (int m = 1; m <= n; ++m)
        term *= z / (2. * m + 1);
      Complex regular;
      for (int m = 1; m < 80; ++m)
        {
          regular += term;
          term *= -z * z / (2. * m * (2 * (n + m) + 1));
        }
      Complex below    = std::exp(Complex(0, 1) * z) / z;
      Complex outgoing = Complex(0, -1) * below;
      for (int m = 0; m < n; ++m)
        {
          const Complex above = (2. * m + 1) / z * outgoing - below;
          below               = outgoing;
          outgoing            = above;
        }
      return {regular, outgoing};
    }

    /** For each of the two, the pressure and its derivative over the density. */
    std::array<std::array<Complex, 2>, 2>
    waves(const int n, const Layer &layer, const double r) const
    {
      const Complex z     = k * layer.wavenumber * r;
      const auto    own   = bessel(n, z);
      const auto    above = bessel(n + 1, z);
      const auto    wave  = [&](const unsigned int kind) {
        return std::array{own[kind], (1. * n * own[kind] - z * above[kind]) / (r * layer.density)};
      };
      return {wave(0), wave(1)};
    }

    /** Outside, without the incident wave. */
    Complex
    radial(const int n, const double r) const
    {
      std::array<Complex, 2> amplitudes = {1., 0.};
      Complex                value;
      for (std::size_t l = 0; l < layers.size(); ++l)
        {
          const auto state_at = [&](const double radius) {
            const auto [j, h] = waves(n, layers[l], radius);
            return std::array{amplitudes[0] * j[0] + amplitudes[1] * h[0],
                              amplitudes[0] * j[1] + amplitudes[1] * h[1]};
          };
          if (r < layers[l].radius && (l == 0 || r > layers[l - 1].radius))
            value = state_at(r)[0];
          auto [p, u] =
            l == 0 && core ? std::array{Complex(1), core(n)} : state_at(layers[l].radius);
          p -= layers[l].impedance * u / Complex(0, k);
          const auto [j, h] =
            waves(n, l + 1 < layers.size() ? layers[l + 1] : Layer(), layers[l].radius);
          const Complex wronskian = j[0] * h[1] - j[1] * h[0];
          amplitudes = {(p * h[1] - u * h[0]) / wronskian, (u * j[0] - p * j[1]) / wronskian};
        }
      return (r > layers.back().radius ? amplitudes[1] * bessel(n, k * r)[1] : value) /
             amplitudes[0];
    }
  };
} // namespace bragg::tests

#endif
