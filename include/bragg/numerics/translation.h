#ifndef bragg_numerics_translation_h
#define bragg_numerics_translation_h

#include <bragg/numerics/spherical_waves.h>

namespace bragg::internal
{
  /** The scale of SphericalWaves, and the highest order that is kept of them. */
  struct ScaledOrder
  {
    double       scale = 1;
    unsigned int order = 0;
  };

  /**
   * Re-expands waves about the source's center as regular waves about the target's, which lies up
   * the z axis. That keeps m, so there is one small matrix for each |m|. For outgoing waves it is
   * M2L; for regular ones it is L2L, whose transpose is M2M. It serves all lower orders too.
   */
  template <typename Real>
  struct CoaxialTranslation
  {
    CoaxialTranslation() = default;

    CoaxialTranslation(WaveKind           source_kind,
                       Complex            wavenumber,
                       double             distance,
                       const ScaledOrder &source,
                       const ScaledOrder &target);

    unsigned int source_order = 0;
    unsigned int target_order = 0;

    /** For each m in turn: rows m ... target_order, each with columns m ... source_order. */
    std::vector<std::complex<Real>> entries;
  };

  constexpr std::size_t
  n_coaxial_entries(const std::size_t source_order, const std::size_t target_order)
  {
    const std::size_t lower = std::min(source_order, target_order) + 1;
    const std::size_t upper = std::max(source_order, target_order) + 1;
    return lower * (lower + 1) * (3 * upper - lower + 1) / 6;
  }

  /** How a target's center and axes lie as seen from a source's. */
  struct Displacement
  {
    Vector3 vector;

    /** If not zero, the target's axes are mirrored in the plane with this unit normal. */
    Vector3 mirror_normal = {};

    /** Multiplies the translation. */
    Complex factor = 1.;
  };

  /** Several expansions side by side: wave w of expansion c is data[w * stride + c]. */
  template <typename Number>
  struct ExpansionRows
  {
    Number      *data   = nullptr;
    unsigned int order  = 0;
    std::size_t  stride = 1;
  };

  /**
   * Adds the translation of @p n_columns expansions to @p output in O(order^3) operations each, by
   * turning the displacement into the z axis and back. The transpose takes the input at the
   * target and leaves the output at the source.
   */
  template <typename Real>
  void
  translate(const CoaxialTranslation<Real>                &coaxial,
            const Displacement                            &displacement,
            bool                                           transposed,
            std::size_t                                    n_columns,
            const ExpansionRows<const std::complex<Real>> &input,
            const ExpansionRows<std::complex<Real>>       &output);

  /**
   * What exchanging x and z does to the harmonics of each degree n up to @p order. Entry
   * m (n + 2) + l of matrix n takes cos(l phi) to cos(m phi) if n + m + l is even, and
   * sin(l phi) to sin(m phi) if not. All other couplings vanish.
   */
  template <typename Real>
  const std::vector<Real> *
  axis_exchange_matrices(unsigned int order);
} // namespace bragg::internal

#endif
