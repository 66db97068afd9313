#ifndef bragg_numerics_smooth_kernel_h
#define bragg_numerics_smooth_kernel_h

#include <bragg/numerics/types.h>

#include <algorithm>

namespace bragg::internal
{
  /**
   * The part of G = exp(ikr) / (4 pi r) that Ewald's method sums as plane waves. Its Fourier
   * transform is exp((k^2 - q^2) / (4 E^2)) / (q^2 - k^2), for the splitting parameter E. It has no
   * singularity, and equals G beyond the cutoff.
   */
  class SmoothKernel
  {
  public:
    /** For distances up to @p reach. Beyond E times the cutoff = 5, its series loses digits. */
    SmoothKernel(Complex wavenumber, double splitting, double cutoff, double reach);

    /** The value and the first two derivatives, as a function of the squared distance. */
    std::array<Complex, 3>
    operator()(const double square) const
    {
      const double       place   = square * inverse_step;
      const double       nearest = std::floor(place + 0.5);
      const double       h       = (place - nearest) * step;
      const Derivatives &node =
        nodes[std::min(static_cast<std::size_t>(nearest), nodes.size() - 1)];
      std::array<Complex, 3> result;
      for (unsigned int n = 0; n < 3; ++n)
        result[n] = node[n] + h * (node[n + 1] + h / 2 * (node[n + 2] + h / 3 * node[n + 3]));
      return result;
    }

  private:
    using Derivatives = std::array<Complex, 6>;

    const double             step;
    const double             inverse_step;
    std::vector<Derivatives> nodes;
  };
} // namespace bragg::internal

#endif
