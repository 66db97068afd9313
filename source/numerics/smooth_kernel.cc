#include <bragg/numerics/smooth_kernel.h>

namespace bragg::internal
{
  namespace
  {
    using Wide = std::complex<long double>;

    /** In powers of (E r)^2. It solves Helmholtz's equation with a Gaussian source. */
    std::vector<Wide>
    power_series(const Complex wavenumber, const double splitting)
    {
      constexpr int     n_terms = 130;
      const Wide        ratio   = Wide(wavenumber * wavenumber / (4 * splitting * splitting));
      const long double unit    = splitting / std::pow(pi, 1.5);

      Wide at_origin(imaginary_unit * wavenumber / (4 * pi));
      Wide term = unit / 2;
      for (int n = 0; n < n_terms; term *= ratio / (++n * 1.L))
        at_origin -= term / (2.L * n - 1);

      std::vector<Wide> series = {at_origin};
      Wide              source = unit * std::exp(ratio);
      for (int n = 0; n < n_terms; source /= -1.L * ++n)
        series.push_back(-(source + 4.L * ratio * series.back()) / ((n + 1) * (4.L * n + 6)));
      return series;
    }
  } // namespace

  SmoothKernel::SmoothKernel(const Complex wavenumber,
                             const double  splitting,
                             const double  cutoff,
                             const double  reach)
    : step(0.03 / std::max(splitting * splitting, std::norm(wavenumber) / 4))
    , inverse_step(1 / step)
    , nodes(static_cast<std::size_t>(reach * reach / step) + 2)
  {
    const std::size_t n_inside =
      std::min(nodes.size(), static_cast<std::size_t>(cutoff * cutoff / step) + 1);
    std::vector<Wide> series = power_series(wavenumber, splitting);
    for (unsigned int order = 0; order < Derivatives().size(); ++order)
      {
        for (std::size_t i = 0; i < n_inside; ++i)
          {
            const long double t = splitting * splitting * step * static_cast<double>(i);
            Wide              sum;
            for (auto term = series.rbegin(); term != series.rend(); ++term)
              sum = sum * t + *term;
            nodes[i][order] = Complex(sum);
          }
        series.erase(series.begin());
        for (std::size_t n = 0; n < series.size(); ++n)
          series[n] *= (n + 1.L) * splitting * splitting;
      }

    for (std::size_t i = n_inside; i < nodes.size(); ++i)
      {
        const double  square   = step * static_cast<double>(i);
        const double  distance = std::sqrt(square);
        const Complex ikr      = imaginary_unit * wavenumber * distance;
        Derivatives  &node     = nodes[i];
        node[0]                = std::exp(ikr) / (4 * pi * distance);
        node[1]                = node[0] * (ikr - 1.) / (2 * square);
        for (unsigned int n = 0; n + 2 < node.size(); ++n)
          node[n + 2] =
            -((4. * n + 6) * node[n + 1] + wavenumber * wavenumber * node[n]) / (4 * square);
      }
  }
} // namespace bragg::internal
