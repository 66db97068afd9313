#ifndef bragg_numerics_precision_h
#define bragg_numerics_precision_h

#include <complex>

namespace bragg::internal
{
  enum class Precision
  {
    single,
    full
  };

  using SingleComplex = std::complex<float>;

  /** Copies complex numbers of either precision. */
  template <typename From, typename To>
  void
  convert_numbers(const From *source, const std::size_t count, To *destination)
  {
    const auto *from = reinterpret_cast<const typename From::value_type *>(source);
    auto       *to   = reinterpret_cast<typename To::value_type *>(destination);
#pragma omp simd
    for (std::size_t i = 0; i < 2 * count; ++i)
      to[i] = static_cast<typename To::value_type>(from[i]);
  }

  /** Single precision halves memory and time, where its noise stays far below the tolerance. */
  inline Precision
  precision_for(const double tolerance)
  {
    return tolerance >= 5e-5 ? Precision::single : Precision::full;
  }

  inline double
  bytes_per_number(const Precision precision)
  {
    return precision == Precision::single ? 8 : 16;
  }
} // namespace bragg::internal

#endif
