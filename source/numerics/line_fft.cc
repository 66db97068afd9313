#include <bragg/numerics/large_array.h>
#include <bragg/numerics/line_fft.h>

#include <fftw3.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** So many numbers of each point are copied out at a time: two lines of the cache. */
    template <typename Number>
    constexpr int batch = 128 / sizeof(Number);

    template <typename Number>
    struct Fftw;

    template <>
    struct Fftw<Complex>
    {
      using Value                   = fftw_complex;
      using Plan                    = fftw_plan;
      static constexpr auto plan    = fftw_plan_many_dft;
      static constexpr auto execute = fftw_execute_dft;
      static constexpr auto destroy = fftw_destroy_plan;
    };

    template <>
    struct Fftw<SingleComplex>
    {
      using Value                   = fftwf_complex;
      using Plan                    = fftwf_plan;
      static constexpr auto plan    = fftwf_plan_many_dft;
      static constexpr auto execute = fftwf_execute_dft;
      static constexpr auto destroy = fftwf_destroy_plan;
    };

    template <typename Number>
    auto
    as_fftw(Number *values)
    {
      return reinterpret_cast<typename Fftw<Number>::Value *>(values);
    }

    /** The calling thread's room for a batch and its transform. */
    template <typename Number>
    Number *
    buffers(const int length)
    {
      thread_local LargeArray<Number> storage;
      if (const std::size_t size = std::size_t{2} * batch<Number> * length;
          storage.memory_consumption() < size * sizeof(Number))
        storage = LargeArray<Number>(size);
      return storage.data();
    }

    /** A whole batch has a constant length, which the compiler unrolls. */
    template <std::size_t whole, typename From, typename To>
    void
    convert(const From *source, const std::size_t count, To *destination)
    {
      if (count == whole)
        convert_numbers(source, whole, destination);
      else
        convert_numbers(source, count, destination);
    }
  } // namespace

  int
  fast_fft_length(const int minimum)
  {
    for (int length = minimum;; ++length)
      {
        int rest = length;
        for (const int factor : {2, 3, 5, 7})
          while (rest % factor == 0)
            rest /= factor;
        // FFTW's vector code wants an even length, once it has to split it.
        if (rest == 1 && (length < 16 || length % 2 == 0))
          return length;
      }
  }

  template <typename Number>
  LineFft<Number>::LineFft(const int length)
    : length(length)
  {
    constexpr int         width  = batch<Number>;
    Number *const         buffer = buffers<Number>(length);
    const std::lock_guard lock(fftw_planner_mutex);
    for (unsigned int d = 0; d < 2; ++d)
      plans[d] = Fftw<Number>::plan(1, &length, width, as_fftw(buffer), nullptr, width, 1,
                                    as_fftw(buffer + width * length), nullptr, width, 1,
                                    d == 0 ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE);
  }

  template <typename Number>
  LineFft<Number>::~LineFft()
  {
    const std::lock_guard lock(fftw_planner_mutex);
    for (void *plan : plans)
      Fftw<Number>::destroy(static_cast<typename Fftw<Number>::Plan>(plan));
  }

  template <typename Number>
  template <typename From, typename To>
  void
  LineFft<Number>::transform(const std::vector<From *> &sources,
                             const std::vector<To *>   &destinations,
                             const std::size_t          count,
                             const FftDirection         direction) const
  {
    constexpr std::size_t width  = batch<Number>;
    Number *const         input  = buffers<Number>(length);
    Number *const         output = input + width * length;
    const auto            plan =
      static_cast<typename Fftw<Number>::Plan>(plans[direction == FftDirection::forward ? 0 : 1]);
    std::fill_n(input, width * length, Number());
    for (std::size_t first = 0; first < count; first += width)
      {
        const std::size_t size = std::min(width, count - first);
        for (int j = 0; j < length; ++j)
          if (sources[j] != nullptr)
            {
              __builtin_prefetch(sources[j] + first + width);
              __builtin_prefetch(sources[j] + first + width + width / 2);
              convert<width>(sources[j] + first, size, input + j * width);
            }
        Fftw<Number>::execute(plan, as_fftw(input), as_fftw(output));
        for (int j = 0; j < length; ++j)
          if (destinations[j] != nullptr)
            convert<width>(output + j * width, size, destinations[j] + first);
      }
  }

  template <typename Number>
  using Points = const std::vector<Number *> &;

  template class LineFft<Complex>;
  template class LineFft<SingleComplex>;
  template void
    LineFft<Complex>::transform(Points<Complex>, Points<Complex>, std::size_t, FftDirection) const;
  template void LineFft<Complex>::transform(Points<const Complex>,
                                            Points<Complex>,
                                            std::size_t,
                                            FftDirection) const;
  template void LineFft<SingleComplex>::transform(Points<SingleComplex>,
                                                  Points<SingleComplex>,
                                                  std::size_t,
                                                  FftDirection) const;
  template void LineFft<SingleComplex>::transform(Points<const Complex>,
                                                  Points<SingleComplex>,
                                                  std::size_t,
                                                  FftDirection) const;
  template void LineFft<SingleComplex>::transform(Points<SingleComplex>,
                                                  Points<Complex>,
                                                  std::size_t,
                                                  FftDirection) const;
} // namespace bragg::internal
