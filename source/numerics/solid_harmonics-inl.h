// SIMD building blocks of wave_kernels.cc. Highway includes this once for each instruction set.
#if defined(bragg_numerics_solid_harmonics_inl_h) == defined(HWY_TARGET_TOGGLE)
#  ifdef bragg_numerics_solid_harmonics_inl_h
#    undef bragg_numerics_solid_harmonics_inl_h
#  else
#    define bragg_numerics_solid_harmonics_inl_h
#  endif

#  include <bragg/numerics/spherical_waves.h>

#  include <hwy/highway.h>

#  include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace bragg::internal::wave_kernels::HWY_NAMESPACE
{
  namespace hn = hwy::HWY_NAMESPACE;

  using Tag                   = hn::CappedTag<double, simd_padding>;
  using Pack                  = hn::Vec<Tag>;
  constexpr std::size_t width = hn::MaxLanes(Tag());

  template <typename Number>
  using ByOrder = std::array<Number, max_wave_order + 2>;

  HWY_INLINE Pack
  all(const double value)
  {
    return hn::Set(Tag(), value);
  }

  /** A value with its derivative along the normal. */
  struct Dual
  {
    Pack value;
    Pack slope;
  };

  HWY_INLINE Dual
  operator+(const Dual &a, const Dual &b)
  {
    return {a.value + b.value, a.slope + b.slope};
  }

  HWY_INLINE Dual
  operator-(const Dual &a, const Dual &b)
  {
    return {a.value - b.value, a.slope - b.slope};
  }

  HWY_INLINE Dual
  operator*(const Dual &a, const Dual &b)
  {
    return {a.value * b.value, a.value * b.slope + a.slope * b.value};
  }

  HWY_INLINE Dual
  operator*(const Pack &a, const Dual &b)
  {
    return {a * b.value, a * b.slope};
  }

  /** Drops the slope unless Number is Dual. */
  template <typename Number>
  HWY_INLINE Number
  make(const Pack &value, [[maybe_unused]] const Pack &slope)
  {
    if constexpr (std::is_same_v<Number, Dual>)
      return {value, slope};
    else
      return value;
  }

  HWY_INLINE Pack
  highest_derivative(const Pack &number)
  {
    return number;
  }

  HWY_INLINE Pack
  highest_derivative(const Dual &number)
  {
    return number.slope;
  }

  template <typename Number>
  struct ComplexOf
  {
    Number re;
    Number im;
  };

  using ComplexPack = ComplexOf<Pack>;

  HWY_INLINE ComplexPack
  all(const Complex &value)
  {
    return {all(value.real()), all(value.imag())};
  }

  HWY_INLINE ComplexPack
  operator+(const ComplexPack &a, const ComplexPack &b)
  {
    return {a.re + b.re, a.im + b.im};
  }

  HWY_INLINE ComplexPack
  operator*(const Pack &a, const ComplexPack &b)
  {
    return {a * b.re, a * b.im};
  }

  HWY_INLINE ComplexPack
  operator*(const ComplexPack &a, const ComplexPack &b)
  {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }

  template <typename Number>
  HWY_INLINE ComplexOf<Number>
             make(const ComplexPack &value, const ComplexPack &slope)
  {
    return {make<Number>(value.re, slope.re), make<Number>(value.im, slope.im)};
  }

  /** Points relative to a center. */
  struct Points
  {
    HWY_INLINE
    Points(const PointBatch &batch, const std::size_t first, const Vector3 &center)
      : square(all(0.))
      , along_normal(all(0.))
    {
      // The padding may hold anything.
      const auto is_point = hn::FirstN(Tag(), batch.size() - first);
      for (unsigned int d = 0; d < 3; ++d)
        {
          position[d] =
            hn::IfThenElseZero(is_point, hn::LoadU(Tag(), batch.array(d) + first) - all(center[d]));
          normal[d] = hn::LoadU(Tag(), batch.array(3 + d) + first);
          square += position[d] * position[d];
          along_normal += position[d] * normal[d];
        }
    }

    std::array<Pack, 3> position;
    std::array<Pack, 3> normal;
    Pack                square;
    Pack                along_normal;
  };

  template <bool is_zonal, typename Number, typename Visitor>
  HWY_INLINE void
  visit_column(const std::size_t        order,
               const std::size_t        m,
               const LegendreStep      *steps,
               const Number            &z,
               const Number            &square,
               const ComplexOf<Number> &power,
               Visitor                 &visitor)
  {
    auto        current = make<Number>(all(steps[m].previous), all(0.));
    auto        last    = make<Number>(all(0.), all(0.));
    std::size_t cosine  = m * (m + 2);
    for (std::size_t n = m; n <= order; ++n, cosine += 2 * n)
      {
        visitor.template visit<is_zonal>(n, cosine, cosine - 2 * m, current, power);
        const Number next = all(steps[n + 1].previous) * z * current -
                            all(steps[n + 1].second_previous) * square * last;
        last    = current;
        current = next;
      }
  }

  /**
   * Calls visit<m == 0>(n, index of the cosine wave, of the sine wave, Q_nm, (x + iy)^m) for the
   * solid harmonics r^n Y_nm at factor times the points.
   */
  template <typename Number, typename Visitor>
  HWY_INLINE void
  visit_harmonics(const unsigned int order,
                  const Points      &points,
                  const Pack        &factor,
                  Visitor           &visitor)
  {
    const auto x = factor * make<Number>(points.position[0], points.normal[0]);
    const auto y = factor * make<Number>(points.position[1], points.normal[1]);
    const auto z = factor * make<Number>(points.position[2], points.normal[2]);
    const auto square =
      factor * factor * make<Number>(points.square, points.along_normal + points.along_normal);

    ComplexOf<Number>   power{make<Number>(all(1.), all(0.)), make<Number>(all(0.), all(0.))};
    const LegendreStep *steps = legendre_steps();
    visit_column<true>(order, 0, steps, z, square, power, visitor);
    for (std::size_t m = 1; m <= order; ++m)
      {
        power = {power.re * x - power.im * y, power.re * y + power.im * x};
        visit_column<false>(order, m, steps + m * (max_wave_order + 2), z, square, power, visitor);
      }
  }

  /**
   * R_nm divided by the solid harmonic of x / scale: an entire function of r^2. The factors are
   * complex if @p k is.
   */
  template <typename Number, typename Scalar, typename Factor>
  HWY_INLINE void
  regular_factors(const Scalar       k,
                  const double       scale,
                  const unsigned int order,
                  const Points      &points,
                  ByOrder<Factor>   &factors)
  {
    // g_n = (2n + 1)!! j_n(z) / z^n recurs stably downwards from an n at which its Taylor series
    // does not cancel.
    const auto   square  = points.square * all(k * k);
    const double largest = std::norm(k) * hn::GetLane(hn::MaxOfLanes(Tag(), points.square));
    const auto   top     = std::max(order, static_cast<unsigned int>(largest / 8));
    auto         current = all(Scalar(1.));
    auto         above   = current;
    auto         term    = current;
    double       bound   = 1;
    for (double l = 1; bound > 1e-17; ++l)
      {
        const double ratio = 1 / (2 * l * (2 * (top + l) + 1));
        bound *= largest * ratio;
        term    = all(-ratio) * square * term;
        current = current + term;
        above   = above + all((2. * top + 3) / (2 * (top + l) + 3)) * term;
      }

    const double                 size = std::sqrt(std::norm(k)) * scale;
    thread_local ByOrder<Scalar> weights;
    weights[0] = 1;
    for (unsigned int n = 1; n <= order; ++n)
      weights[n] = weights[n - 1] * k * (scale / ((2 * n + 1) * wave_decay(n, size)));

    for (unsigned int n = top + 1; n-- > 0;)
      {
        const auto slope = all(-1 / (2. * n + 3)) * above;
        if (n <= order)
          factors[n] = make<Number>(all(weights[n]) * current,
                                    points.along_normal * all(weights[n] * k * k) * slope);
        above   = current;
        current = current + all(1 / (2. * n + 1)) * square * slope;
      }
  }
} // namespace bragg::internal::wave_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
