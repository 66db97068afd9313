#ifndef bragg_numerics_spherical_waves_h
#define bragg_numerics_spherical_waves_h

#include <bragg/numerics/kernels.h>

#include <optional>
#include <vector>

namespace bragg::internal
{
  constexpr unsigned int max_wave_order = 160;

  /**
   * The number of waves up to an order. Wave n^2 + n + m has the real orthonormal spherical
   * harmonic Y_nm, which varies as cos(m phi) for m >= 0 and as sin(-m phi) for m < 0.
   */
  constexpr std::size_t
  n_waves(const unsigned int order)
  {
    return std::size_t{order + 1} * (order + 1);
  }

  /** Debye's estimate of j_n(z) / j_{n-1}(z) and of |h_{n-1}(z) / h_n(z)|. */
  inline double
  wave_decay(const double n, const double z)
  {
    return n <= z ? 1. : z / (n + std::sqrt((n - z) * (n + z)));
  }

  /**
   * Scaled spherical waves. With s_n the product of wave_decay(l, |k| scale) for l = 1 ... n, the
   * regular ones are R_nm = j_n(kr) Y_nm / s_n and the outgoing ones S_nm = ik h_n(kr) s_n Y_nm,
   * so that G(x, y) is the sum of S_nm(x) R_nm(y). For r near the scale, neither grows or falls
   * exponentially with n.
   */
  struct SphericalWaves
  {
    Complex wavenumber = 1.;
    double  scale      = 1;
    Vector3 center;
  };

  /**
   * The lowest order at which the expansion of G between points within @p radius of the center and
   * points at least @p distance from it, which may be infinite, has about the given relative
   * error. Empty if that takes more than @p max_order.
   */
  std::optional<unsigned int>
  expansion_order(double       wavenumber,
                  double       radius,
                  double       distance,
                  double       tolerance,
                  unsigned int max_order = max_wave_order);

  /**
   * Writes the regular waves at the points, and their derivatives along the points' normals. Wave
   * w at point i is at w * padded(points.size()) + i. They are complex only if the wavenumber is,
   * and then take a second call for their imaginary parts.
   */
  void
  regular_waves(const SphericalWaves &waves,
                unsigned int          order,
                const PointBatch     &points,
                double               *values,
                double               *derivatives,
                bool                  imaginary_parts = false);

  enum class WaveKind
  {
    regular,
    outgoing,

    /** The factor of exp(ikr) / r in the outgoing waves. The points are unit directions. */
    far_field
  };

  struct Expansion
  {
    SphericalWaves waves;
    WaveKind       kind         = WaveKind::outgoing;
    unsigned int   order        = 0;
    const Complex *coefficients = nullptr;
  };

  /** Adds the expansion's value at each point to @p sums. The normals are not used. */
  void
  add_expansion_values(const Expansion &expansion, const PointBatch &points, Complex *sums);

  /** Adds the derivatives along the normals of an expansion that is not a far field. */
  void
  add_expansion_derivatives(const Expansion &expansion, const PointBatch &points, Complex *sums);

  /**
   * Y_nm is Q_nm(z) times the real or imaginary part of (x + iy)^m, where for n > m
   * Q_nm = previous z Q_{n-1,m} - second_previous r^2 Q_{n-2,m}. For n = m, previous is Q_nm.
   */
  struct LegendreStep
  {
    double previous        = 0;
    double second_previous = 0;
  };

  /** Entry m (max_wave_order + 2) + n. */
  const LegendreStep *
  legendre_steps();
} // namespace bragg::internal

#endif
