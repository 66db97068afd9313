#ifndef bragg_numerics_line_fft_h
#define bragg_numerics_line_fft_h

#include <bragg/numerics/precision.h>
#include <bragg/numerics/types.h>

#include <mutex>

namespace bragg::internal
{
  /** The smallest length from @p minimum on whose prime factors FFTW is fast for. */
  int
  fast_fft_length(int minimum);

  /** FFTW's planner is not thread-safe. */
  inline std::mutex fftw_planner_mutex;

  enum class FftDirection
  {
    forward,
    backward
  };

  /** Unnormalized Fourier transforms along a line whose points each hold many numbers. */
  template <typename Number>
  class LineFft
  {
  public:
    explicit LineFft(int length);

    LineFft(const LineFft &) = delete;
    LineFft &
    operator=(const LineFft &) = delete;

    ~LineFft();

    /**
     * The lists give each point's @p count numbers, and may be the same. A null source is zero, and
     * a null destination is not wanted, so that padding is never stored.
     */
    template <typename From, typename To>
    void
    transform(const std::vector<From *> &sources,
              const std::vector<To *>   &destinations,
              std::size_t                count,
              FftDirection               direction) const;

    const int length;

  private:
    std::array<void *, 2> plans = {};
  };
} // namespace bragg::internal

#endif
