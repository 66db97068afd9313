#include <bragg/numerics/ground_wave.h>
#include <bragg/numerics/kernels.h>

#include <algorithm>
#include <cstring>

// Highway compiles this file once for each instruction set.
#define HWY_DISABLED_TARGETS                                                                       \
  (HWY_SSSE3 | HWY_SSE4 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "source/numerics/kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bragg::internal::simd::HWY_NAMESPACE
{
  namespace hn = hwy::HWY_NAMESPACE;

  using Tag                   = hn::CappedTag<double, simd_padding>;
  using Pack                  = hn::Vec<Tag>;
  constexpr std::size_t width = hn::MaxLanes(Tag());

  struct ComplexPack
  {
    Pack re;
    Pack im;
  };

  struct VectorPack
  {
    Pack x;
    Pack y;
    Pack z;
  };

  HWY_INLINE Pack
  all(const double value)
  {
    return hn::Set(Tag(), value);
  }

  HWY_INLINE Pack
  load(const double *values)
  {
    return hn::LoadU(Tag(), values);
  }

  HWY_INLINE void
  store(const Pack &pack, double *values)
  {
    hn::StoreU(pack, Tag(), values);
  }

  HWY_INLINE VectorPack
  all(const Vector3 &vector)
  {
    return {all(vector.x), all(vector.y), all(vector.z)};
  }

  HWY_INLINE VectorPack
  load(const PointBatch &batch, const unsigned int first_array, const std::size_t i)
  {
    return {load(batch.array(first_array) + i), load(batch.array(first_array + 1) + i),
            load(batch.array(first_array + 2) + i)};
  }

  HWY_INLINE Pack
  dot(const VectorPack &a, const VectorPack &b)
  {
    return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, a.z * b.z));
  }

  HWY_INLINE VectorPack
  multiply_add(const Pack &factor, const VectorPack &a, const VectorPack &b)
  {
    return {hn::MulAdd(factor, a.x, b.x), hn::MulAdd(factor, a.y, b.y),
            hn::MulAdd(factor, a.z, b.z)};
  }

  /** exp(2 pi i turns): Taylor series at a quarter of the reduced angle, squared twice. */
  HWY_INLINE ComplexPack
  phase_factor(const Pack &turns)
  {
    const Pack x      = (turns - hn::Round(turns)) * all(pi / 2);
    const Pack square = x * x;
    Pack       sine   = all(-1. / 1307674368000.);
    Pack       cosine = all(-1. / 87178291200.);
    sine              = hn::MulAdd(sine, square, all(1. / 6227020800.));
    cosine            = hn::MulAdd(cosine, square, all(1. / 479001600.));
    sine              = hn::MulAdd(sine, square, all(-1. / 39916800.));
    cosine            = hn::MulAdd(cosine, square, all(-1. / 3628800.));
    sine              = hn::MulAdd(sine, square, all(1. / 362880.));
    cosine            = hn::MulAdd(cosine, square, all(1. / 40320.));
    sine              = hn::MulAdd(sine, square, all(-1. / 5040.));
    cosine            = hn::MulAdd(cosine, square, all(-1. / 720.));
    sine              = hn::MulAdd(sine, square, all(1. / 120.));
    cosine            = hn::MulAdd(cosine, square, all(1. / 24.));
    sine              = hn::MulAdd(sine, square, all(-1. / 6.));
    cosine            = hn::MulAdd(cosine, square, all(-1. / 2.));
    sine              = hn::MulAdd(sine, square, all(1.)) * x;
    cosine            = hn::MulAdd(cosine, square, all(1.));

    const Pack twice_sine  = sine + sine;
    const Pack half_sine   = twice_sine * cosine;
    const Pack half_cosine = hn::NegMulAdd(twice_sine, sine, all(1.));
    const Pack twice_half  = half_sine + half_sine;
    return {hn::NegMulAdd(twice_half, half_sine, all(1.)), twice_half * half_cosine};
  }

  template <bool is_damped>
  HWY_INLINE ComplexPack
  evaluate_in_medium(const Kernel     &kernel,
                     const VectorPack &x,
                     const VectorPack &normal_x,
                     const VectorPack &y,
                     const VectorPack &normal_y)
  {
    const VectorPack difference{x.x - y.x, x.y - y.y, x.z - y.z};
    const Pack       r       = hn::Sqrt(dot(difference, difference));
    const Pack       inverse = all(1.) / r;
    const Pack       k       = all(kernel.wavenumber.real());
    const Pack       decay   = inverse + all(kernel.wavenumber.imag());

    // With g = ik - 1/r, the derivatives are G g a, -G g b and G (k^2 a b + g c).
    const Pack a  = dot(normal_x, difference) * inverse;
    const Pack b  = dot(normal_y, difference) * inverse;
    const Pack ab = a * b;
    const Pack c  = hn::MulSub(all(3.), ab, dot(normal_x, normal_y)) * inverse;

    const Pack    both_re   = all(kernel.both_derivatives.real());
    const Pack    both_im   = all(kernel.both_derivatives.imag());
    const Pack    with_g_re = hn::MulAdd(both_re, c,
                                         hn::MulSub(all(kernel.target_derivative.real()), a,
                                                    all(kernel.source_derivative.real()) * b));
    const Pack    with_g_im = hn::MulAdd(both_im, c,
                                         hn::MulSub(all(kernel.target_derivative.imag()), a,
                                                    all(kernel.source_derivative.imag()) * b));
    const Complex wave      = kernel.both_derivatives * kernel.wavenumber * kernel.wavenumber;
    const Pack    re        = hn::NegMulAdd(
                decay, with_g_re,
                hn::NegMulAdd(k, with_g_im, hn::MulAdd(all(wave.real()), ab, all(kernel.plain.real()))));
    const Pack im = hn::NegMulAdd(
      decay, with_g_im,
      hn::MulAdd(k, with_g_re, hn::MulAdd(all(wave.imag()), ab, all(kernel.plain.imag()))));

    const ComplexPack phase = phase_factor(r * all(kernel.wavenumber.real() / (2 * pi)));
    Pack              scale = inverse * all(1. / (4 * pi));
    if constexpr (is_damped)
      scale *= hn::Exp(Tag(), r * all(-kernel.wavenumber.imag()));
    return {scale * hn::MulSub(phase.re, re, phase.im * im),
            scale * hn::MulAdd(phase.re, im, phase.im * re)};
  }

  using Lanes = std::array<double, width>;

  /** The first of @p size nodes at the whole numbers up to @p last, and their weights at x. */
  template <int size>
  HWY_INLINE Pack
  lagrange_weights(const Pack &x, const Pack &last, std::array<Lanes, size> &weights)
  {
    const Pack first =
      hn::Max(all(0.), hn::Min(hn::Floor(x) + all(1 - size / 2.), last + all(1. - size)));
    const Pack             t = x - first;
    std::array<Pack, size> left;
    left[0] = all(1.);
#pragma GCC unroll 8
    for (int i = 1; i < size; ++i)
      left[i] = left[i - 1] * (t - all(i - 1.));
    Pack   right  = all(1.);
    double factor = size == 4 ? 1. / 6 : 1. / 5040;
#pragma GCC unroll 8
    for (int i = size - 1; i >= 0; --i)
      {
        store(left[i] * right * all(factor), weights[i].data());
        right *= t - all(1. * i);
        factor *= -1. * i / (size - i);
      }
    return first;
  }

  /** Fills in the first @p count lanes. */
  template <int size>
  HWY_INLINE void
  look_up(const GroundWave    &wave,
          const Pack          &distance,
          const Pack          &cosine,
          const std::size_t    count,
          GroundWave::Factors *results)
  {
    std::array<Lanes, 2>                         arguments;
    std::array<Lanes, 4>                         layout = {};
    std::array<const GroundWave::Table *, width> tables;
    store(distance, arguments[0].data());
    store(cosine, arguments[1].data());
    for (std::size_t l = 0; l < count; ++l)
      {
        std::uint64_t bits = 0;
        std::memcpy(&bits, &arguments[0][l], sizeof(bits));
        tables[l]    = &wave.table(static_cast<int>(bits >> 52U) - 1023);
        layout[0][l] = tables[l]->inverse_start;
        layout[1][l] = tables[l]->clustering;
        layout[2][l] = tables[l]->n_intervals[0];
        layout[3][l] = tables[l]->n_intervals[1];
      }

    const Pack              clustering  = load(layout[1].data());
    const Pack              n_distances = load(layout[2].data());
    const Pack              n_cosines   = load(layout[3].data());
    std::array<Lanes, size> outer;
    std::array<Lanes, size> inner;
    const Pack              i = lagrange_weights<size>(
      hn::MulSub(distance, load(layout[0].data()), all(1.)) * n_distances, n_distances, outer);
    const Pack j = lagrange_weights<size>(n_cosines * hn::MulAdd(cosine, clustering, cosine) /
                                            (cosine + clustering + all(1e-300)),
                                          n_cosines, inner);
    Lanes      starts;
    store(hn::MulAdd(i, n_cosines + all(1.), j), starts.data());

    const hn::CappedTag<double, 4> tag;
    for (std::size_t l = 0; l < count; ++l)
      if (HWY_UNLIKELY(tables[l]->nodes.empty()))
        results[l] = wave.integrate(arguments[0][l], arguments[1][l]);
      else
        for (std::size_t part = 0; part < 4; part += hn::MaxLanes(tag))
          {
            const auto *row =
              reinterpret_cast<const double *>(&tables[l]->nodes[static_cast<int>(starts[l])]) +
              part;
            auto sum = hn::Zero(tag);
#pragma GCC unroll 8
            for (int a = 0; a < size; ++a, row += 4 * (tables[l]->n_intervals[1] + 1))
              {
                auto line = hn::Zero(tag);
#pragma GCC unroll 8
                for (int b = 0; b < size; ++b)
                  line = hn::MulAdd(hn::Set(tag, inner[b][l]), hn::LoadU(tag, row + 4 * b), line);
                sum = hn::MulAdd(hn::Set(tag, outer[a][l]), line, sum);
              }
            hn::StoreU(sum, tag, reinterpret_cast<double *>(results + l) + part);
          }
  }

  GroundWave::Factors
  interpolate(const GroundWave &wave, const double distance, const double cosine)
  {
    GroundWave::Factors result;
    if (wave.stencil == 4)
      look_up<4>(wave, all(distance), all(cosine), 1, &result);
    else
      look_up<8>(wave, all(distance), all(cosine), 1, &result);
    return result;
  }

  HWY_INLINE ComplexPack
  all(const Complex &value)
  {
    return {all(value.real()), all(value.imag())};
  }

  HWY_INLINE ComplexPack
  times(const ComplexPack &a, const ComplexPack &b)
  {
    return {hn::MulSub(a.re, b.re, a.im * b.im), hn::MulAdd(a.re, b.im, a.im * b.re)};
  }

  HWY_INLINE ComplexPack
  times(const Pack &factor, const ComplexPack &a)
  {
    return {factor * a.re, factor * a.im};
  }

  HWY_INLINE ComplexPack
  plus(const ComplexPack &a, const ComplexPack &b)
  {
    return {a.re + b.re, a.im + b.im};
  }

  /** The ground wave's derivatives follow from its boundary condition and Helmholtz's equation. */
  HWY_NOINLINE void
  evaluate_over_ground(const Kernel                    &kernel,
                       const std::array<VectorPack, 3> &difference_and_normals,
                       ComplexPack                     &result)
  {
    const auto &[difference, normal_x, normal_y] = difference_and_normals;
    const GroundWave &wave                       = *kernel.ground_wave;
    const VectorPack  up                         = all(wave.normal);
    const Pack        r                          = hn::Sqrt(dot(difference, difference));
    const Pack        inverse                    = all(1.) / r;
    const Pack        height                     = dot(difference, up) * inverse;
    const Pack        cosine                     = hn::Abs(height);

    // The lanes that only pad a batch hold anything.
    const auto                             is_sound = hn::And(r > all(1e-20), r < all(1e20));
    const Pack                             distance = hn::IfThenElse(is_sound, r, all(1.));
    std::array<GroundWave::Factors, width> factors;
    if (wave.stencil == 4)
      look_up<4>(wave, distance, hn::IfThenElseZero(is_sound, cosine), width, factors.data());
    else
      look_up<8>(wave, distance, hn::IfThenElseZero(is_sound, cosine), width, factors.data());
    ComplexPack value;
    ComplexPack radial;
    hn::LoadInterleaved4(Tag(), reinterpret_cast<const double *>(factors.data()), value.re,
                         value.im, radial.re, radial.im);

    // All are divided by G. The normals' parts are along the height and the horizontal offset.
    const Complex     k         = kernel.wavenumber;
    const ComplexPack impedance = all(-imaginary_unit * k * wave.admittance);
    const ComplexPack slope{all(-k.imag()) - inverse, all(k.real())};
    const ComplexPack twice_slope = times(all(2.), slope);
    const ComplexPack vertical    = times(impedance, plus(all(Complex(2.)), value));

    const Pack  sign  = hn::CopySign(all(1.), height);
    const Pack  a     = dot(normal_x, difference) * inverse;
    const Pack  b     = dot(normal_y, difference) * inverse;
    const Pack  a_z   = sign * dot(normal_x, up);
    const Pack  b_z   = sign * dot(normal_y, up);
    const Pack  a_r   = a - cosine * a_z;
    const Pack  b_r   = b - cosine * b_z;
    const Pack  point = all(kernel.is_ground_wave_alone ? 0. : 1.);
    ComplexPack sum =
      plus(times(all(kernel.plain), ComplexPack{value.re + point, value.im}),
           times(all(-kernel.source_derivative),
                 plus(plus(times(b_r, radial), times(b_z, vertical)), times(point * b, slope))));
    if (kernel.target_derivative != 0. || kernel.both_derivatives != 0.)
      {
        const ComplexPack mixed = times(impedance, plus(twice_slope, radial));
        const ComplexPack bend  = times(impedance, plus(times(cosine, twice_slope), vertical));
        const ComplexPack ring  = times(inverse, radial);
        const ComplexPack rest  = plus(plus(times(all(2.), ring), bend), times(all(k * k), value));
        const Pack        both  = dot(normal_x, normal_y);
        const Pack sine_squared = hn::Max(hn::NegMulAdd(cosine, cosine, all(1.)), all(1e-14));
        const ComplexPack first =
          plus(plus(times(a_r, radial), times(a_z, vertical)), times(point * a, slope));
        const ComplexPack of_wave =
          plus(plus(times(both - a_z * b_z, ring), times(hn::Neg(a_r * b_r / sine_squared), rest)),
               plus(times(a_r * b_z + a_z * b_r, mixed), times(a_z * b_z, bend)));
        const ComplexPack of_point =
          plus(times(a * b, all(-k * k)), times((both - all(3.) * a * b) * inverse, slope));
        sum = plus(
          sum, plus(times(all(kernel.target_derivative), first),
                    times(all(-kernel.both_derivatives), plus(of_wave, times(point, of_point)))));
      }

    Pack scale = inverse * all(1. / (4 * pi));
    if (k.imag() != 0)
      scale *= hn::Exp(Tag(), r * all(-k.imag()));
    result = times(scale, times(phase_factor(r * all(k.real() / (2 * pi))), sum));
  }

  /** The exponential function would cost a lossless medium a third more. */
  HWY_INLINE ComplexPack
  evaluate(const Kernel     &kernel,
           const VectorPack &x,
           const VectorPack &normal_x,
           const VectorPack &y,
           const VectorPack &normal_y)
  {
    if (HWY_UNLIKELY(kernel.ground_wave != nullptr))
      {
        ComplexPack result;
        evaluate_over_ground(kernel, {{{x.x - y.x, x.y - y.y, x.z - y.z}, normal_x, normal_y}},
                             result);
        return result;
      }
    return HWY_LIKELY(kernel.wavenumber.imag() == 0) ?
             evaluate_in_medium<false>(kernel, x, normal_x, y, normal_y) :
             evaluate_in_medium<true>(kernel, x, normal_x, y, normal_y);
  }

  struct MappedPack
  {
    VectorPack position;
    VectorPack normal;
    Pack       area_weight;
  };

  HWY_INLINE MappedPack
  map(const PolynomialSurface &surface, const PlaneRule &rule, const std::size_t q)
  {
    Pack       s       = load(&rule.s[q]);
    Pack       t       = load(&rule.t[q]);
    Pack       weight  = load(&rule.weights[q]);
    const auto stretch = [&weight](const Cubic &c, Pack &x) HWY_ATTR {
      weight *= hn::MulAdd(hn::MulAdd(all(3 * c[3]), x, all(2 * c[2])), x, all(c[1]));
      x = hn::MulAdd(hn::MulAdd(hn::MulAdd(all(c[3]), x, all(c[2])), x, all(c[1])), x, all(c[0]));
    };
    if (surface.stretches != nullptr)
      {
        stretch(surface.stretches[0], s);
        stretch(surface.stretches[1], t);
      }
    const VectorPack zero     = all(Vector3());
    VectorPack       position = zero;
    VectorPack       along_s  = zero;
    VectorPack       along_t  = zero;
    for (std::size_t j = surface.degrees[1] + 1; j-- > 0;)
      {
        const Vector3 *coefficients = surface.coefficients + (surface.degrees[0] + 1) * j;
        VectorPack     row          = all(coefficients[surface.degrees[0]]);
        VectorPack     slope        = zero;
        for (std::size_t i = surface.degrees[0]; i-- > 0;)
          {
            slope = multiply_add(s, slope, row);
            row   = multiply_add(s, row, all(coefficients[i]));
          }
        along_t  = multiply_add(t, along_t, position);
        position = multiply_add(t, position, row);
        along_s  = multiply_add(t, along_s, slope);
      }
    const VectorPack area{hn::MulSub(along_s.y, along_t.z, along_s.z * along_t.y),
                          hn::MulSub(along_s.z, along_t.x, along_s.x * along_t.z),
                          hn::MulSub(along_s.x, along_t.y, along_s.y * along_t.x)};
    const Pack       jacobian = hn::Sqrt(dot(area, area));
    return {position, multiply_add(all(1.) / jacobian, area, zero), jacobian * weight};
  }

  void
  add_point_interactions(const Kernel     &given_kernel,
                         const PointBatch &targets,
                         const PointBatch &sources,
                         const MatrixView  block,
                         const bool        only_lower_triangle)
  {
    const Kernel kernel = given_kernel;
    for (std::size_t j = 0; j < sources.size(); ++j)
      {
        const VectorPack y        = all(sources.position(j));
        const VectorPack normal_y = all(sources.normal(j));
        for (std::size_t i = only_lower_triangle ? j / width * width : 0; i < targets.size();
             i += width)
          {
            const ComplexPack value =
              evaluate(kernel, load(targets, 0, i), load(targets, 3, i), y, normal_y);
            std::array<double, 2 * width> values;
            hn::StoreInterleaved2(value.re, value.im, Tag(), values.data());
            auto *destination = reinterpret_cast<double *>(&block(i, j));
            if (i + width <= targets.size())
              for (std::size_t l = 0; l < 2 * width; l += width)
                store(load(destination + l) + load(&values[l]), destination + l);
            else
              for (std::size_t l = 0; l < 2 * (targets.size() - i); ++l)
                destination[l] += values[l];
          }
      }
  }

  /** Adds to @p count sums at once, which hides the latency of the additions. */
  template <std::size_t count>
  HWY_INLINE void
  accumulate(const ComplexPack *values,
             const std::size_t  n_values,
             const double      *weights,
             const std::size_t  n_sums,
             const bool         is_first,
             double            *sums,
             const std::size_t  stride)
  {
    std::array<Pack, 2 * count> total;
#pragma GCC unroll 8
    for (std::size_t j = 0; j < 2 * count; ++j)
      total[j] = is_first ? all(0.) : load(sums + j * stride);
    for (std::size_t q = 0; q < n_values; ++q)
      {
#pragma GCC unroll 4
        for (std::size_t j = 0; j < count; ++j)
          {
            const Pack weight = all(weights[q * n_sums + j]);
            total[2 * j]      = hn::MulAdd(weight, values[q].re, total[2 * j]);
            total[2 * j + 1]  = hn::MulAdd(weight, values[q].im, total[2 * j + 1]);
          }
      }
#pragma GCC unroll 8
    for (std::size_t j = 0; j < 2 * count; ++j)
      store(total[j], sums + j * stride);
  }

  void
  sum_over_sources(const Kernel      &given_kernel,
                   const PointBatch  &targets,
                   const PointBatch  &sources,
                   const double      *weights,
                   const unsigned int n_sums,
                   double            *sums)
  {
    const Kernel                   kernel = given_kernel;
    constexpr std::size_t          chunk  = 64;
    const std::size_t              stride = padded(targets.size());
    std::array<ComplexPack, chunk> values;
    for (std::size_t i = 0; i < targets.size(); i += width)
      {
        const VectorPack x        = load(targets, 0, i);
        const VectorPack normal_x = load(targets, 3, i);
        for (std::size_t first = 0; first < sources.size(); first += chunk)
          {
            const std::size_t count = std::min(chunk, sources.size() - first);
            for (std::size_t q = 0; q < count; ++q)
              values[q] = evaluate(kernel, x, normal_x, all(sources.position(first + q)),
                                   all(sources.normal(first + q)));
            std::size_t j = 0;
            for (; j + 4 <= n_sums; j += 4)
              accumulate<4>(values.data(), count, weights + first * n_sums + j, n_sums, first == 0,
                            sums + 2 * j * stride + i, stride);
            for (; j < n_sums; ++j)
              accumulate<1>(values.data(), count, weights + first * n_sums + j, n_sums, first == 0,
                            sums + 2 * j * stride + i, stride);
          }
      }
  }

  void
  map_points(const PolynomialSurface &surface,
             const PlaneRule         &rule,
             PointBatch              &points,
             double                  *area_weights)
  {
    for (std::size_t q = 0; q < points.size(); q += width)
      {
        const MappedPack point = map(surface, rule, q);
        store(point.position.x, points.array(0) + q);
        store(point.position.y, points.array(1) + q);
        store(point.position.z, points.array(2) + q);
        store(point.normal.x, points.array(3) + q);
        store(point.normal.y, points.array(4) + q);
        store(point.normal.z, points.array(5) + q);
        store(point.area_weight, area_weights + q);
      }
  }

  void
  integrate_moments(const Kernel                      &given_kernel,
                    const Vector3                     &position,
                    const Vector3                     &normal,
                    const PolynomialSurface           &surface,
                    const PlaneRule                   &rule,
                    const std::array<double, 2>       &origin,
                    const std::array<unsigned int, 2> &degrees,
                    Complex                           *moments)
  {
    const Kernel       kernel    = given_kernel;
    const unsigned int n_moments = (degrees[0] + 1) * (degrees[1] + 1);
    std::array<ComplexPack, std::size_t{max_moment_degree + 1} * (max_moment_degree + 1)> sums;
    for (unsigned int m = 0; m < n_moments; ++m)
      sums[m] = {all(0.), all(0.)};
    for (std::size_t q = 0; q < rule.s.size(); q += width)
      {
        const MappedPack  y = map(surface, rule, q);
        const ComplexPack value =
          evaluate(kernel, all(position), all(normal), y.position, y.normal);
        const Pack s   = load(&rule.s[q]) + all(origin[0]);
        const Pack t   = load(&rule.t[q]) + all(origin[1]);
        Pack       row = y.area_weight;
        for (unsigned int m = 0; m < n_moments; row *= t)
          {
            Pack monomial = row;
            for (unsigned int i = 0; i <= degrees[0]; ++i, ++m, monomial *= s)
              sums[m] = {hn::MulAdd(monomial, value.re, sums[m].re),
                         hn::MulAdd(monomial, value.im, sums[m].im)};
          }
      }
    for (unsigned int m = 0; m < n_moments; ++m)
      moments[m] = {hn::GetLane(hn::SumOfLanes(Tag(), sums[m].re)),
                    hn::GetLane(hn::SumOfLanes(Tag(), sums[m].im))};
  }

  const char *
  instruction_set()
  {
    if (HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX3_DL)
      return "AVX-512";
    return width == 1 ? "portable" : hwy::TargetName(HWY_TARGET);
  }
} // namespace bragg::internal::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bragg::internal::simd
{
  HWY_EXPORT(add_point_interactions);
  HWY_EXPORT(sum_over_sources);
  HWY_EXPORT(map_points);
  HWY_EXPORT(integrate_moments);
  HWY_EXPORT(instruction_set);
  HWY_EXPORT(interpolate);

  GroundWave::Factors
  interpolate(const GroundWave &wave, const double distance, const double cosine)
  {
    return HWY_DYNAMIC_DISPATCH(interpolate)(wave, distance, cosine);
  }

  void
  add_point_interactions(const Kernel     &kernel,
                         const PointBatch &targets,
                         const PointBatch &sources,
                         const MatrixView  block,
                         const bool        only_lower_triangle)
  {
    HWY_DYNAMIC_DISPATCH(add_point_interactions)
    (kernel, targets, sources, block, only_lower_triangle);
  }

  void
  sum_over_sources(const Kernel      &kernel,
                   const PointBatch  &targets,
                   const PointBatch  &sources,
                   const double      *weights,
                   const unsigned int n_sums,
                   double            *sums)
  {
    HWY_DYNAMIC_DISPATCH(sum_over_sources)(kernel, targets, sources, weights, n_sums, sums);
  }

  void
  map_points(const PolynomialSurface &surface,
             const PlaneRule         &rule,
             PointBatch              &points,
             double                  *area_weights)
  {
    HWY_DYNAMIC_DISPATCH(map_points)(surface, rule, points, area_weights);
  }

  void
  integrate_moments(const Kernel                      &kernel,
                    const Vector3                     &position,
                    const Vector3                     &normal,
                    const PolynomialSurface           &surface,
                    const PlaneRule                   &rule,
                    const std::array<double, 2>       &origin,
                    const std::array<unsigned int, 2> &degrees,
                    Complex                           *moments)
  {
    HWY_DYNAMIC_DISPATCH(integrate_moments)
    (kernel, position, normal, surface, rule, origin, degrees, moments);
  }

  std::string
  instruction_set()
  {
    return HWY_DYNAMIC_DISPATCH(instruction_set)();
  }
} // namespace bragg::internal::simd
#endif
