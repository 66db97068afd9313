#ifndef bragg_numerics_shared_fft_h
#define bragg_numerics_shared_fft_h

#include <bragg/numerics/line_fft.h>
#include <bragg/numerics/team.h>

namespace bragg::internal
{
  /** Which rank holds each point of a line. The places are dealt out, some at a time. */
  struct LineLayout
  {
    /** The first @p count points in their order. Those beyond are padding. */
    static LineLayout
    in_order(int count, const Team &team);

    /** Each frequency beside its opposite, which the same rank holds. */
    static LineLayout
    in_opposite_pairs(int length, const Team &team);

    /** The point at each place, or -1. */
    std::vector<int> points;

    int per_rank;
    int first;
    int n_own;
  };

  /**
   * Fourier transforms along lines that run through all ranks of a team. FFTW's MPI transposes give
   * each rank some whole lines, a few megabytes at a time, and take the results to their places.
   *
   * FFTW's own distributed transform would send the padding too, transpose three times, and part
   * opposite frequencies.
   */
  template <typename Number>
  class SharedFft
  {
  public:
    /**
     * A forward transform goes from the first layout to the second. @p n_numbers is what a point
     * holds in a typical call, in all its lines.
     */
    SharedFft(Team team, int length, std::array<LineLayout, 2> layouts, std::size_t n_numbers);

    SharedFft(const SharedFft &) = delete;
    SharedFft &
    operator=(const SharedFft &) = delete;

    ~SharedFft();

    /** Where a line has its numbers for the own place of a number, counted from the rank's first.
     */
    template <typename Value>
    using Address = std::function<Value *(std::size_t, std::size_t)>;

    /** Each line has @p count numbers at a point. Sources and destinations may be the same. */
    template <typename From, typename To>
    void
    transform(std::size_t          n_lines,
              std::size_t          count,
              const Address<From> &source,
              const Address<To>   &destination,
              FftDirection         direction) const;

    const std::array<LineLayout, 2> layouts;

  private:
    class Transposes;

    const LineFft<Number>       fft;
    std::unique_ptr<Transposes> transposes;
  };

  /** What the transposes of a SharedFft hold at most, unless a line is very long. */
  constexpr double shared_fft_bytes = 8e6;
} // namespace bragg::internal

#endif
