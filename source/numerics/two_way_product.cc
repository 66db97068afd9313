#include <bragg/numerics/two_way_product.h>

// Highway compiles this file once for each instruction set.
#define HWY_DISABLED_TARGETS                                                                       \
  (HWY_SSSE3 | HWY_SSE4 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "source/numerics/two_way_product.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace bragg::internal::simd::HWY_NAMESPACE
{
  namespace hn = hwy::HWY_NAMESPACE;

  /**
   * A column is taken as real numbers, so that the loop needs no shuffles. The scratch space holds
   * its factors for the real and the imaginary part of the transposed product, and then the sums of
   * the columns times the real and the imaginary parts of x.
   */
  template <std::size_t n_columns, typename Real>
  HWY_INLINE void
  add_columns(const std::size_t                        size,
              const Real                              *entries,
              const std::size_t                        first,
              const TwoWayVectors<std::complex<Real>> &vectors,
              const std::array<Real *, 4>             &scratch)
  {
    const hn::CappedTag<Real, 2 * simd_padding> tag;
    using Packs = std::array<hn::Vec<decltype(tag)>, n_columns>;
    Packs x_re;
    Packs x_im;
    Packs sum_re;
    Packs sum_im;
#pragma GCC unroll 4
    for (std::size_t j = 0; j < n_columns; ++j)
      {
        x_re[j]   = hn::Set(tag, vectors.x[first + j].real());
        x_im[j]   = hn::Set(tag, vectors.x[first + j].imag());
        sum_re[j] = sum_im[j] = hn::Zero(tag);
      }
    for (std::size_t i = 0; i < 2 * size; i += hn::Lanes(tag))
      {
        const auto for_re   = hn::LoadU(tag, scratch[0] + i);
        const auto for_im   = hn::LoadU(tag, scratch[1] + i);
        auto       times_re = hn::LoadU(tag, scratch[2] + i);
        auto       times_im = hn::LoadU(tag, scratch[3] + i);
#pragma GCC unroll 4
        for (std::size_t j = 0; j < n_columns; ++j)
          {
            const Real *place = entries + 2 * size * (first + j) + i;
            __builtin_prefetch(place + 2 * size * n_columns + 1024 / sizeof(Real));
            const auto entry = hn::LoadU(tag, place);
            times_re         = hn::MulAdd(entry, x_re[j], times_re);
            times_im         = hn::MulAdd(entry, x_im[j], times_im);
            sum_re[j]        = hn::MulAdd(entry, for_re, sum_re[j]);
            sum_im[j]        = hn::MulAdd(entry, for_im, sum_im[j]);
          }
        hn::StoreU(times_re, tag, scratch[2] + i);
        hn::StoreU(times_im, tag, scratch[3] + i);
      }
#pragma GCC unroll 4
    for (std::size_t j = 0; j < n_columns; ++j)
      vectors.y_transposed[first + j] += std::complex<Real>(
        hn::GetLane(hn::SumOfLanes(tag, sum_re[j])), hn::GetLane(hn::SumOfLanes(tag, sum_im[j])));
  }

  template <typename Real>
  HWY_INLINE void
  add_products(const std::size_t                        size,
               const std::complex<Real>                *matrix,
               const TwoWayVectors<std::complex<Real>> &vectors)
  {
    const std::size_t              length = 2 * padded(size);
    thread_local std::vector<Real> storage;
    storage.resize(4 * length);
    std::memset(storage.data(), 0, 4 * length * sizeof(Real));
    const std::array<Real *, 4> scratch = {storage.data(), &storage[length], &storage[2 * length],
                                           &storage[3 * length]};
    for (std::size_t i = 0; i < size; ++i)
      {
        scratch[0][2 * i] = scratch[1][2 * i + 1] = vectors.x_transposed[i].real();
        scratch[1][2 * i]                         = vectors.x_transposed[i].imag();
        scratch[0][2 * i + 1]                     = -vectors.x_transposed[i].imag();
      }

    const auto *entries = reinterpret_cast<const Real *>(matrix);
    std::size_t j       = 0;
    for (; j + 4 <= size; j += 4)
      add_columns<4>(size, entries, j, vectors, scratch);
    for (; j < size; ++j)
      add_columns<1>(size, entries, j, vectors, scratch);
    for (std::size_t i = 0; i < size; ++i)
      vectors.y[i] += std::complex<Real>(scratch[2][2 * i] - scratch[3][2 * i + 1],
                                         scratch[2][2 * i + 1] + scratch[3][2 * i]);
  }

  void
  add_full_products(const std::size_t             size,
                    const Complex                *matrix,
                    const TwoWayVectors<Complex> &vectors)
  {
    add_products(size, matrix, vectors);
  }

  void
  add_single_products(const std::size_t                   size,
                      const SingleComplex                *matrix,
                      const TwoWayVectors<SingleComplex> &vectors)
  {
    add_products(size, matrix, vectors);
  }
} // namespace bragg::internal::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bragg::internal::simd
{
  HWY_EXPORT(add_full_products);
  HWY_EXPORT(add_single_products);

  void
  add_two_way_product(const std::size_t             size,
                      const Complex                *matrix,
                      const TwoWayVectors<Complex> &vectors)
  {
    HWY_DYNAMIC_DISPATCH(add_full_products)(size, matrix, vectors);
  }

  void
  add_two_way_product(const std::size_t                   size,
                      const SingleComplex                *matrix,
                      const TwoWayVectors<SingleComplex> &vectors)
  {
    HWY_DYNAMIC_DISPATCH(add_single_products)(size, matrix, vectors);
  }
} // namespace bragg::internal::simd
#endif
