#include <bragg/numerics/spherical_waves.h>

#include <algorithm>

// Highway compiles this file once for each instruction set.
#define HWY_DISABLED_TARGETS                                                                       \
  (HWY_SSSE3 | HWY_SSE4 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "source/numerics/wave_kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include "source/numerics/solid_harmonics-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bragg::internal::wave_kernels::HWY_NAMESPACE
{
  /** exp(ik length). */
  HWY_INLINE ComplexPack
  phase_factor(const Complex &k, const Pack &length)
  {
    const Pack        angle   = all(k.real()) * length;
    const Pack        reduced = angle - all(2 * pi) * hn::Round(angle * all(0.5 / pi));
    const ComplexPack phase{hn::Cos(Tag(), reduced), hn::Sin(Tag(), reduced)};
    return k.imag() == 0 ? phase : hn::Exp(Tag(), all(-k.imag()) * length) * phase;
  }

  struct WaveWriter
  {
    ByOrder<Dual> factors;
    double       *values;
    double       *derivatives;
    std::size_t   stride;

    HWY_INLINE void
    write(const std::size_t wave, const Dual &number) const
    {
      hn::StoreU(number.value, Tag(), values + wave * stride);
      hn::StoreU(number.slope, Tag(), derivatives + wave * stride);
    }

    template <bool is_zonal>
    HWY_INLINE void
    visit(const std::size_t      n,
          const std::size_t      cosine,
          const std::size_t      sine,
          const Dual            &legendre,
          const ComplexOf<Dual> &power) const
    {
      const Dual factor = factors[n] * legendre;
      write(cosine, factor * power.re);
      if (!is_zonal)
        write(sine, factor * power.im);
    }
  };

  void
  regular_waves(const SphericalWaves &waves,
                const unsigned int    order,
                const PointBatch     &batch,
                double               *values,
                double               *derivatives,
                const bool            imaginary_parts)
  {
    WaveWriter writer;
    writer.stride = padded(batch.size());
    for (std::size_t i = 0; i < batch.size(); i += width)
      {
        const Points points(batch, i, waves.center);
        writer.values      = values + i;
        writer.derivatives = derivatives + i;
        if (waves.wavenumber.imag() == 0)
          regular_factors<Dual>(waves.wavenumber.real(), waves.scale, order, points,
                                writer.factors);
        else
          {
            ByOrder<ComplexOf<Dual>> factors;
            regular_factors<Dual>(waves.wavenumber, waves.scale, order, points, factors);
            for (unsigned int n = 0; n <= order; ++n)
              writer.factors[n] = imaginary_parts ? factors[n].im : factors[n].re;
          }
        visit_harmonics<Dual>(order, points, all(1 / waves.scale), writer);
      }
  }

  /** For each n, the sum over m of coefficients times solid harmonics. */
  template <typename Number>
  struct AngularSums
  {
    const Complex             *coefficients;
    ByOrder<ComplexOf<Number>> sums;

    template <bool is_zonal>
    HWY_INLINE void
    visit(const std::size_t        n,
          const std::size_t        cosine_wave,
          const std::size_t        sine_wave,
          const Number            &legendre,
          const ComplexOf<Number> &power)
    {
      const Complex &cosine = coefficients[cosine_wave];
      const Complex &sine   = coefficients[sine_wave];
      if (is_zonal)
        sums[n] = {all(cosine.real()) * legendre, all(cosine.imag()) * legendre};
      else
        sums[n] = {
          sums[n].re + legendre * (all(cosine.real()) * power.re + all(sine.real()) * power.im),
          sums[n].im + legendre * (all(cosine.imag()) * power.re + all(sine.imag()) * power.im)};
    }
  };

  template <typename Number>
  HWY_INLINE void
  add_product(const ComplexOf<Number> &a, const ComplexOf<Number> &b, ComplexPack &sum)
  {
    sum.re += highest_derivative(a.re * b.re - a.im * b.im);
    sum.im += highest_derivative(a.re * b.im + a.im * b.re);
  }

  template <typename Number>
  class ExpansionEvaluator
  {
  public:
    explicit ExpansionEvaluator(const Expansion &expansion)
      : waves(expansion.waves)
      , order(expansion.order)
    {
      angular.coefficients = expansion.coefficients;
      decay[0]             = 1;
      for (unsigned int n = 1; n <= order + 1; ++n)
        decay[n] = wave_decay(n, std::sqrt(std::norm(waves.wavenumber)) * waves.scale);
    }

    HWY_INLINE ComplexPack
    regular(const Points &points)
    {
      ByOrder<ComplexOf<Number>> factors;
      regular_factors<Number>(waves.wavenumber, waves.scale, order, points, factors);
      visit_harmonics<Number>(order, points, all(1 / waves.scale), angular);
      ComplexPack sum{all(0.), all(0.)};
      for (unsigned int n = 0; n <= order; ++n)
        add_product<Number>(factors[n], angular.sums[n], sum);
      return sum;
    }

    HWY_INLINE ComplexPack
    outgoing(const Points &points)
    {
      const Complex k       = waves.wavenumber;
      const Pack    r       = hn::Sqrt(points.square);
      const Pack    inverse = all(1.) / r;
      visit_harmonics<Number>(order, points, inverse, angular);

      // The upward recurrence of ik h_n s_n, from n = -1 and 0.
      ComplexPack       current = inverse * phase_factor(k, r);
      ComplexPack       last{hn::Neg(current.im), current.re};
      ComplexPack       sum{all(0.), all(0.)};
      const ComplexPack inverse_argument = inverse * all(std::conj(k) / std::norm(k));
      const ComplexPack radial_slope     = inverse * points.along_normal * all(-k);
      for (unsigned int n = 0; n <= order; ++n)
        {
          const ComplexPack next = all(2. * n + 1) * inverse_argument * current + all(-1.) * last;
          add_product<Number>(make<Number>(current, radial_slope * next), angular.sums[n], sum);
          last    = all(decay[n + 1]) * current;
          current = all(decay[n + 1]) * next;
        }
      return sum;
    }

    HWY_INLINE ComplexPack
    far_field(const Points &directions)
    {
      visit_harmonics<Number>(order, directions, all(1.), angular);
      Pack path = all(0.);
      for (unsigned int d = 0; d < 3; ++d)
        path += all(waves.center[d]) * directions.position[d];
      ComplexPack factor = phase_factor(-waves.wavenumber, path);
      ComplexPack sum{all(0.), all(0.)};
      for (unsigned int n = 0; n <= order; ++n)
        {
          add_product<Number>(make<Number>(factor, all(Complex())), angular.sums[n], sum);
          factor = {all(decay[n + 1]) * factor.im, all(-decay[n + 1]) * factor.re};
        }
      return sum;
    }

  private:
    SphericalWaves      waves;
    unsigned int        order;
    ByOrder<double>     decay;
    AngularSums<Number> angular;
  };

  template <typename Number>
  void
  add_expansion(const Expansion &expansion, const PointBatch &batch, Complex *sums)
  {
    ExpansionEvaluator<Number> evaluator(expansion);
    const bool                 is_far_field = expansion.kind == WaveKind::far_field;
    for (std::size_t i = 0; i < batch.size(); i += width)
      {
        const Points      points(batch, i, is_far_field ? Vector3() : expansion.waves.center);
        const ComplexPack sum = is_far_field                        ? evaluator.far_field(points) :
                                expansion.kind == WaveKind::regular ? evaluator.regular(points) :
                                                                      evaluator.outgoing(points);
        std::array<double, width> re;
        std::array<double, width> im;
        hn::StoreU(sum.re, Tag(), re.data());
        hn::StoreU(sum.im, Tag(), im.data());
        for (std::size_t l = 0; l < std::min(width, batch.size() - i); ++l)
          sums[i + l] += Complex(re[l], im[l]);
      }
  }

  void
  add_values(const Expansion &expansion, const PointBatch &points, Complex *sums)
  {
    add_expansion<Pack>(expansion, points, sums);
  }

  void
  add_derivatives(const Expansion &expansion, const PointBatch &points, Complex *sums)
  {
    add_expansion<Dual>(expansion, points, sums);
  }
} // namespace bragg::internal::wave_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bragg::internal::wave_kernels
{
  HWY_EXPORT(regular_waves);
  HWY_EXPORT(add_values);
  HWY_EXPORT(add_derivatives);

  auto
  regular_waves_function()
  {
    return HWY_DYNAMIC_DISPATCH(regular_waves);
  }

  auto
  expansion_function(const bool derivative)
  {
    return derivative ? HWY_DYNAMIC_DISPATCH(add_derivatives) : HWY_DYNAMIC_DISPATCH(add_values);
  }
} // namespace bragg::internal::wave_kernels

namespace bragg::internal
{
  void
  regular_waves(const SphericalWaves &waves,
                const unsigned int    order,
                const PointBatch     &points,
                double               *values,
                double               *derivatives,
                const bool            imaginary_parts)
  {
    wave_kernels::regular_waves_function()(waves, order, points, values, derivatives,
                                           imaginary_parts);
  }

  void
  add_expansion_values(const Expansion &expansion, const PointBatch &points, Complex *sums)
  {
    wave_kernels::expansion_function(false)(expansion, points, sums);
  }

  void
  add_expansion_derivatives(const Expansion &expansion, const PointBatch &points, Complex *sums)
  {
    wave_kernels::expansion_function(true)(expansion, points, sums);
  }
} // namespace bragg::internal
#endif
