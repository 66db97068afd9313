#include <bragg/numerics/communicator.h>
#include <bragg/numerics/parallel.h>
#include <bragg/numerics/shared_fft.h>

#include <fftw3-mpi.h>

#include <algorithm>
#include <numeric>

namespace bragg::internal
{
  namespace
  {
    template <typename Number>
    struct FftwMpi;

    template <>
    struct FftwMpi<Complex>
    {
      using Plan                       = fftw_plan;
      static constexpr auto initialize = fftw_mpi_init;
      static constexpr auto local_size = fftw_mpi_local_size_many_transposed;
      static constexpr auto plan       = fftw_mpi_plan_many_transpose;
      static constexpr auto execute    = fftw_execute;
      static constexpr auto destroy    = fftw_destroy_plan;
    };

    template <>
    struct FftwMpi<SingleComplex>
    {
      using Plan                       = fftwf_plan;
      static constexpr auto initialize = fftwf_mpi_init;
      static constexpr auto local_size = fftwf_mpi_local_size_many_transposed;
      static constexpr auto plan       = fftwf_mpi_plan_many_transpose;
      static constexpr auto execute    = fftwf_execute;
      static constexpr auto destroy    = fftwf_destroy_plan;
    };

    std::size_t
    quotient_up(const std::size_t a, const std::size_t b)
    {
      return (a + b - 1) / b;
    }

    /** For each point of a line, address(place), or null if it has no place. */
    template <typename Value, typename Address>
    std::vector<Value *>
    by_point(const LineLayout &layout, const int length, const Address &address)
    {
      std::vector<Value *> points(length);
      for (std::size_t place = 0; place < layout.points.size(); ++place)
        if (layout.points[place] >= 0)
          points[layout.points[place]] = address(place);
      return points;
    }
  } // namespace

  LineLayout
  LineLayout::in_order(const int count, const Team &team)
  {
    const Deal deal(count, team);
    LineLayout layout{std::vector<int>(count), deal.per_rank, deal.first, deal.n_own};
    std::iota(layout.points.begin(), layout.points.end(), 0);
    return layout;
  }

  LineLayout
  LineLayout::in_opposite_pairs(const int length, const Team &team)
  {
    const Deal pairs(length / 2 + 1, team);
    LineLayout layout{{}, 2 * pairs.per_rank, 2 * pairs.first, 2 * pairs.n_own};
    for (int frequency = 0; frequency < pairs.count; ++frequency)
      layout.points.insert(layout.points.end(),
                           {frequency, 2 * frequency % length == 0 ? -1 : length - frequency});
    return layout;
  }

  /**
   * Between a matrix with a row for each own place, which holds `width` numbers for each rank, and
   * one with a row for every place, which holds this rank's. All go from `input` to `output`.
   */
  template <typename Number>
  class SharedFft<Number>::Transposes
  {
  public:
    Transposes(Team ranks, const std::array<LineLayout, 2> &layouts, const std::size_t n_numbers)
      : team(std::move(ranks))
      , width(choose_width(team, layouts, n_numbers))
    {
      using Real = typename Number::value_type;
      const std::lock_guard lock(fftw_planner_mutex);
      Fftw::initialize();
      const MPI_Comm handle  = team.communicator->handle;
      const auto     howmany = static_cast<std::ptrdiff_t>(2 * width);
      std::ptrdiff_t n_reals = 2;
      for (const LineLayout &layout : layouts)
        {
          const std::array<std::ptrdiff_t, 2> shape = {std::ptrdiff_t(layout.points.size()),
                                                       team.size};
          std::array<std::ptrdiff_t, 4>       own   = {};
          n_reals = std::max(n_reals, Fftw::local_size(2, shape.data(), howmany, layout.per_rank, 1,
                                                       handle, &own[0], &own[1], &own[2], &own[3]));
        }
      input.resize(n_reals / 2);
      output.resize(n_reals / 2);

      const auto plan = [&](const int n_rows, const int n_columns, const int rows_per_rank,
                            const int columns_per_rank) {
        return Fftw::plan(n_rows, n_columns, howmany, rows_per_rank, columns_per_rank,
                          reinterpret_cast<Real *>(input.data()),
                          reinterpret_cast<Real *>(output.data()), handle,
                          FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
      };
      for (unsigned int side = 0; side < 2; ++side)
        {
          const auto n_places = static_cast<int>(layouts[side].points.size());
          plans[side]         = {plan(n_places, team.size, layouts[side].per_rank, 1),
                                 plan(team.size, n_places, 1, layouts[side].per_rank)};
        }
    }

    ~Transposes()
    {
      const std::lock_guard lock(fftw_planner_mutex);
      if (is_mpi_running())
        for (const auto &pair : plans)
          std::for_each(pair.begin(), pair.end(), Fftw::destroy);
    }

    void
    to_whole_lines(const unsigned int side) const
    {
      Fftw::execute(plans[side][0]);
    }

    void
    to_own_places(const unsigned int side) const
    {
      Fftw::execute(plans[side][1]);
    }

    const Team          team;
    const std::size_t   width;
    std::vector<Number> input;
    std::vector<Number> output;

  private:
    using Fftw = FftwMpi<Number>;

    /** Equal rounds that fit the buffers, in whole lines of the cache. */
    static std::size_t
    choose_width(const Team                      &team,
                 const std::array<LineLayout, 2> &layouts,
                 const std::size_t                n_numbers)
    {
      constexpr std::size_t unit = 128 / sizeof(Number);
      const std::size_t n_places = std::max(layouts[0].per_rank, layouts[1].per_rank) * team.size;
      const std::size_t most =
        std::max<std::size_t>(1, static_cast<std::size_t>(shared_fft_bytes) / (2 * 128 * n_places));
      const std::size_t n_units = quotient_up(n_numbers, unit * team.size);
      return unit * quotient_up(n_units, quotient_up(n_units, most));
    }

    std::array<std::array<typename Fftw::Plan, 2>, 2> plans = {};
  };

  template <typename Number>
  SharedFft<Number>::SharedFft(Team                      team,
                               const int                 length,
                               std::array<LineLayout, 2> both_layouts,
                               const std::size_t         n_numbers)
    : layouts(std::move(both_layouts))
    , fft(length)
    , transposes(team.size > 1 ? std::make_unique<Transposes>(std::move(team), layouts, n_numbers) :
                                 nullptr)
  {
  }

  template <typename Number>
  SharedFft<Number>::~SharedFft() = default;

  template <typename Number>
  template <typename From, typename To>
  void
  SharedFft<Number>::transform(const std::size_t    n_lines,
                               const std::size_t    count,
                               const Address<From> &source,
                               const Address<To>   &destination,
                               const FftDirection   direction) const
  {
    const unsigned int side = direction == FftDirection::forward ? 0 : 1;
    // Cuts the lines into runs, for the threads.
    const auto transform_here = [&](const std::size_t n_whole, const std::size_t n_numbers,
                                    const std::size_t run, const auto &from, const auto &to) {
      const std::size_t n_runs = quotient_up(n_numbers, run);
      parallel_for(
        n_whole * n_runs,
        [&](const std::size_t task) {
          const std::size_t first = task % n_runs * run;
          const auto        line  = [&](const LineLayout &layout, const auto &address) {
            return by_point<std::remove_pointer_t<decltype(address(0, 0))>>(
              layout, fft.length,
              [&](const std::size_t place) { return address(task / n_runs, place) + first; });
          };
          fft.transform(line(layouts[side], from), line(layouts[1 - side], to),
                        std::min(run, n_numbers - first), direction);
        },
        n_whole * n_numbers * fft.length > 20000);
    };
    if (!transposes)
      return transform_here(n_lines, count, 4096, source, destination);

    Number *const     input    = transposes->input.data();
    Number *const     output   = transposes->output.data();
    const std::size_t width    = transposes->width;
    const std::size_t row_size = width * transposes->team.size;
    for (std::size_t start = 0; start < n_lines * count; start += row_size)
      {
        const std::size_t n_used = std::min(row_size, n_lines * count - start);
        // Calls copy(line, first number in it, first in the row, length).
        const auto for_each_run = [&](const auto &copy) {
          for (std::size_t done = 0, length = 0; done < n_used; done += length)
            {
              const std::size_t first = (start + done) % count;
              length                  = std::min(count - first, n_used - done);
              copy((start + done) / count, first, done, length);
            }
        };

        const LineLayout &from = layouts[side];
#pragma omp parallel for
        for (int place = 0; place < from.n_own; ++place)
          {
            Number *const row      = input + place * row_size;
            const bool    is_point = from.points[from.first + place] >= 0;
            if (is_point)
              for_each_run([&](const auto line, const auto first, const auto done, const auto n) {
                convert_numbers(source(line, place) + first, n, row + done);
              });
            std::fill(row + (is_point ? n_used : 0), row + row_size, Number());
          }

        transposes->to_whole_lines(side);
        transform_here(
          1, width, 32,
          [&](std::size_t, const std::size_t place) { return output + place * width; },
          [&](std::size_t, const std::size_t place) { return input + place * width; });
        transposes->to_own_places(1 - side);

        const LineLayout &to = layouts[1 - side];
#pragma omp parallel for
        for (int place = 0; place < to.n_own; ++place)
          if (to.points[to.first + place] >= 0)
            for_each_run([&](const auto line, const auto first, const auto done, const auto n) {
              convert_numbers(output + place * row_size + done, n,
                              destination(line, place) + first);
            });
      }
  }

#define BRAGG_INSTANTIATE(Number, From, To)                                                        \
  template void SharedFft<Number>::transform(std::size_t, std::size_t, const Address<From> &,      \
                                             const Address<To> &, FftDirection) const

  template class SharedFft<Complex>;
  template class SharedFft<SingleComplex>;
  BRAGG_INSTANTIATE(Complex, Complex, Complex);
  BRAGG_INSTANTIATE(Complex, const Complex, Complex);
  BRAGG_INSTANTIATE(SingleComplex, SingleComplex, SingleComplex);
  BRAGG_INSTANTIATE(SingleComplex, const Complex, SingleComplex);
  BRAGG_INSTANTIATE(SingleComplex, SingleComplex, Complex);
} // namespace bragg::internal
