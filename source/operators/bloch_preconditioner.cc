#include <bragg/geometry/slab.h>
#include <bragg/numerics/ground_wave.h>
#include <bragg/numerics/lapack.h>
#include <bragg/numerics/parallel.h>
#include <bragg/numerics/shared_fft.h>
#include <bragg/operators/bloch_preconditioner.h>

#include <algorithm>
#include <limits>
#include <utility>

namespace bragg::internal
{
  namespace
  {

    /** The rows across a barrier are solved together while they have no more moments than this. */
    constexpr std::size_t largest_block = 256;

    /** How the two axes across the posts are treated. */
    struct Layout
    {
      explicit Layout(const PostGrid &grid)
      {
        const Index3 &cells = grid.rings.lattice.cells;
        const Cut    &cut   = grid.rings.lattice.cut;
        along               = cells[1] >= cells[2] ? 1 : 2;
        if (cut.team.size > 1)
          along = cut.axis;
        else if (grid.rings.lattice.n_infinite() > 0)
          along = infinite_axis(grid.rings.lattice);
        length     = cells[along];
        width      = cells[3 - along];
        n_rows     = width * grid.ring.size() <= largest_block ? width : 1;
        block_size = n_rows * grid.ring.size();
      }

      /** The lattice's longer axis, or the one that is cut. */
      unsigned int along;
      int          length;
      int          width;

      /** In a block: all, or one if the waves run across the rows too. */
      int         n_rows;
      std::size_t block_size;
    };

    /** c = a b, where b is real. Taking a's rows for twice as many real ones halves the work. */
    template <typename Real>
    void
    multiply_by_real(const BasicMatrixView<const std::complex<Real>> a,
                     const std::vector<Real>                        &b,
                     const BasicMatrixView<std::complex<Real>>       c)
    {
      const auto gemm =
        std::get < std::is_same_v<Real, double> ? 0 : 1 > (std::pair(&cblas_dgemm, &cblas_sgemm));
      const auto inner = static_cast<int>(a.n_columns);
      gemm(CblasColMajor, CblasNoTrans, CblasNoTrans, static_cast<int>(2 * a.n_rows),
           static_cast<int>(c.n_columns), inner, 1, reinterpret_cast<const Real *>(a.data),
           static_cast<int>(2 * a.stride), b.data(), inner, 0, reinterpret_cast<Real *>(c.data),
           static_cast<int>(2 * c.stride));
    }

    template <typename Number>
    class BlochPreconditioner : public BlockOperator
    {
    public:
      BlochPreconditioner(const PostGrid &grid, const ConstMatrixView scattering)
        : team(grid.rings.lattice.cut.team)
        , lattice(Slab(grid.rings.lattice).own)
        , ring_size(grid.ring.size())
        , n_waves(grid.n_steps)
        , silent_share(
            0.01 * std::min(1., std::pow(grid.green.modulus() * grid.outline.perimeter / 38, 3)))
        , layout(grid)
        , steps(LineLayout::in_order(layout.length, team))
        , across(layout.width / layout.n_rows)
        , along(team, layout.length, {steps, steps}, n_waves * across.length * layout.block_size)
      {
        choose_waves(grid);
        const Matrix             responses    = average_scattering(scattering);
        const LargeArray<Number> interactions = average_interactions(grid);
        inverses = LargeArray<Number>(n_waves * n_blocks() * layout.block_size * layout.block_size);
        const Matrix energies = sum_energies(interactions);
        parallel_for(n_waves, [&](const std::size_t wave) {
          invert(wave,
                 without_silent_sources({&responses(0, wave), ring_size, ring_size, ring_size},
                                        {&energies(0, wave), ring_size, ring_size, ring_size}),
                 interactions);
        });
      }

      std::size_t
      size() const override
      {
        return ring_size * lattice.n_sites();
      }

      std::size_t
      memory_consumption() const override
      {
        return inverses.memory_consumption();
      }

    private:
      using Real = typename Number::value_type;

      std::size_t
      n_blocks() const
      {
        return static_cast<std::size_t>(steps.n_own) * across.length;
      }

      /** Of the blocks of K that a wave has on this rank. */
      std::size_t
      n_places() const
      {
        return static_cast<std::size_t>(steps.n_own) * n_differences();
      }

      /** Standing waves along the posts. Slow ones all but vanish at a free end and on soft ground.
       */
      void
      choose_waves(const PostGrid &grid)
      {
        const bool is_on_hard_ground =
          grid.rings.mirror_axis() == 0U && !grid.green.ground_wave &&
          grid.green.ground.value_or(Ground()).reflection_coefficient.real() > 0;
        const double shift   = is_on_hard_ground ? 0.5 : 1;
        const int    n_rings = lattice.cells[0];
        analysis.resize(n_rings * n_waves);
        synthesis.resize(n_rings * n_waves);
        for (std::size_t wave = 0; wave < n_waves; ++wave)
          {
            const double phase_step =
              pi * (static_cast<double>(wave) + shift) / static_cast<double>(n_waves);
            const auto value = [&](const int z) {
              return std::cos(phase_step * (z - PostGrid::margin + 0.5) -
                              (is_on_hard_ground ? 0 : pi / 2));
            };
            double square = 0;
            for (int z = PostGrid::margin; z < n_rings - PostGrid::margin; ++z)
              square += value(z) * value(z);
            for (int z = 0; z < n_rings; ++z)
              {
                const bool is_inside = z >= PostGrid::margin && z < n_rings - PostGrid::margin;
                analysis[z + n_rings * wave] = static_cast<Real>(is_inside ? value(z) / square : 0);
                synthesis[wave + n_waves * z] = static_cast<Real>(value(z));
              }
            phase_steps.push_back(phase_step);
          }
        reach = (is_on_hard_ground ? 2 : 1) * static_cast<double>(n_waves);
      }

      /** A block for each wave, as a column. */
      Matrix
      average_scattering(const ConstMatrixView scattering) const
      {
        const int n_rings = lattice.cells[0];
        Matrix    diagonals(ring_size * ring_size, n_rings);
        for (int to = 0; to < n_rings; ++to)
          for (int from = 0; from < n_rings; ++from)
            add(scattering.block(to * ring_size, from * ring_size, ring_size, ring_size),
                {&diagonals(0, std::abs(to - from)), ring_size, ring_size, ring_size});
        std::vector<double> cosines;
        for (const double phase_step : phase_steps)
          for (int distance = 0; distance < n_rings; ++distance)
            cosines.push_back(std::cos(phase_step * distance) / static_cast<double>(n_waves));
        Matrix result(ring_size * ring_size, n_waves);
        multiply_by_real<double>(diagonals.view(), cosines, result.view());
        return result;
      }

      /** Of the offsets across the rows, those that a block tells apart. */
      int
      n_differences() const
      {
        return layout.n_rows > 1 ? 2 * layout.width - 1 : layout.width;
      }

      /**
       * By wave, place along the rows and difference across them, a block of K that is wrapped
       * round. Each offset counts as often as it occurs, which also damps the endless lattice's
       * resonances.
       */
      LargeArray<Number>
      average_interactions(const PostGrid &grid) const
      {
        const std::size_t n_entries   = ring_size * ring_size;
        const auto        n_distances = static_cast<std::size_t>(reach);
        std::vector<Real> cosines;
        for (const double phase_step : phase_steps)
          for (std::size_t distance = 0; distance < n_distances; ++distance)
            cosines.push_back(static_cast<Real>(
              (distance == 0 ? 1 : 2) * (1 - static_cast<double>(distance) / reach) *
              std::cos(phase_step * static_cast<double>(distance))));

        LargeArray<Number> result(n_entries * n_places() * n_waves);
        parallel_for(n_places(), [&](const std::size_t place) {
          const auto         step       = steps.first + static_cast<int>(place % steps.n_own);
          const auto         difference = static_cast<int>(place / steps.n_own);
          LargeArray<Number> sums(n_entries * n_distances);
          Matrix             block(ring_size, ring_size);
          std::fill_n(sums.data(), n_entries * n_distances, Number());
          for (const int a : {step, step - layout.length})
            for (const int b : layout.n_rows > 1 ?
                                 std::vector{difference - layout.width + 1} :
                                 std::vector{difference, difference - layout.width})
              {
                const double weight = (1 - 1. * std::abs(a) / layout.length) *
                                      (layout.n_rows > 1 ? 1 : 1 - 1. * std::abs(b) / layout.width);
                Offset offset;
                offset.index[layout.along]     = a;
                offset.index[3 - layout.along] = b;
                for (std::size_t distance = 0; distance < n_distances && weight > 0; ++distance)
                  {
                    offset.index[0] = static_cast<int>(distance);
                    grid.add_translation(offset, block.view(), false);
                    for (std::size_t i = 0; i < n_entries; ++i)
                      sums.data()[distance * n_entries + i] +=
                        Number(weight * std::exchange(block.view().data[i], 0.));
                  }
              }
          multiply_by_real<Real>(
            {sums.data(), n_entries, n_distances, n_entries}, cosines,
            {result.data() + place * n_entries, n_entries, n_waves, n_entries * n_places()});
        });
        transform_along(result.data(), n_differences(), n_entries, FftDirection::forward);
        parallel_for(n_waves, [&](const std::size_t wave) {
          transform_across(
            {result.data() + wave * n_entries * n_places(), n_entries, n_places(), n_entries},
            FftDirection::forward);
        });
        return result;
      }

      /** Each wave has @p n_rows lines, and each of those @p count numbers for an own step. */
      void
      transform_along(Number *const      data,
                      const std::size_t  n_rows,
                      const std::size_t  count,
                      const FftDirection direction) const
      {
        const auto address = [&](const std::size_t line, const std::size_t step) {
          return data + (line * steps.n_own + step) * count;
        };
        if (layout.length > 1)
          along.template transform<Number, Number>(n_waves * n_rows, count, address, address,
                                                   direction);
      }

      /** The columns are places along the rows, and then across them. */
      void
      transform_across(const BasicMatrixView<Number> plane, const FftDirection direction) const
      {
        std::vector<Number *> points(across.length);
        for (int step = 0; step < steps.n_own && across.length > 1; ++step)
          {
            for (int i = 0; i < across.length; ++i)
              points[i] = &plane(0, step + i * steps.n_own);
            across.transform(points, points, plane.n_rows, direction);
          }
      }

      /** For each wave a column, with the sum of adjoint(K) K over all places. */
      Matrix
      sum_energies(const LargeArray<Number> &interactions) const
      {
        const auto   n   = static_cast<int>(ring_size);
        const Number one = 1;
        Matrix       result(ring_size * ring_size, n_waves);
        parallel_for(n_waves, [&](const std::size_t wave) {
          std::vector<Number> sums(result.n_rows());
          for (std::size_t place = 0; place < n_places(); ++place)
            {
              const Number *block = interactions.data() + (wave * n_places() + place) * sums.size();
              Lapack<Number>::gemm(CblasColMajor, CblasConjTrans, CblasNoTrans, n, n, n, &one,
                                   block, n, block, n, &one, sums.data(), n);
            }
          std::copy(sums.begin(), sums.end(), &result(0, wave));
        });
        team.sum(result.view());
        return result;
      }

      /**
       * Some mixtures of a ring's sources are all but silent, and the fit may make them strong. In
       * the averaged K they leak, so they are filtered out of a wave's T.
       */
      std::vector<Number>
      without_silent_sources(const ConstMatrixView response, const ConstMatrixView energy) const
      {
        Matrix filter(ring_size, ring_size);
        copy(energy, filter.view());
        Matrix       damped = filter;
        const double floor =
          silent_share * frobenius_norm(filter.view()) + std::numeric_limits<double>::min();
        for (std::size_t i = 0; i < ring_size; ++i)
          damped(i, i) += floor;
        LUFactorization(std::move(damped)).solve(filter.view());

        Matrix half(ring_size, ring_size);
        Matrix filtered(ring_size, ring_size);
        multiply(filter.view(), response, half.view());
        multiply(half.view(), filter.view(), filtered.view(), 1., 0., Transposition::none,
                 Transposition::transpose);
        return {filtered.view().data, filtered.view().data + ring_size * ring_size};
      }

      /** Stores the inverses less the identity, with the transforms' factor in them. */
      void
      invert(const std::size_t          wave,
             const std::vector<Number> &response,
             const LargeArray<Number>  &interactions)
      {
        const std::size_t   size      = layout.block_size;
        const auto          n         = static_cast<int>(size);
        const std::size_t   n_entries = ring_size * ring_size;
        std::vector<Number> products(n_entries * n_places());
        for (std::size_t place = 0; place < n_places(); ++place)
          add_square_product(false, ring_size, ring_size,
                             interactions.data() + (wave * n_places() + place) * n_entries,
                             response.data(), &products[place * n_entries]);

        std::vector<Number> matrix(size * size);
        std::vector<int>    pivots(size);
        for (std::size_t number = 0; number < n_blocks(); ++number)
          {
            const BasicMatrixView<Number> block{
              inverses.data() + (wave * n_blocks() + number) * size * size, size, size, size};
            for (std::size_t j = 0; j < size; ++j)
              {
                for (int row = 0; row < layout.n_rows; ++row)
                  std::copy_n(
                    &products[(number + steps.n_own * (row + layout.n_rows - 1 - j / ring_size)) *
                                n_entries +
                              j % ring_size * ring_size],
                    ring_size, &block(row * ring_size, j));
                block(j, j) += 1;
              }
            // A singular block stays without a preconditioner.
            const bool is_regular =
              Lapack<Number>::getrf(LAPACK_COL_MAJOR, n, n, block.data, n, pivots.data()) == 0;
            Lapack<Number>::getri(LAPACK_COL_MAJOR, n, block.data, n, pivots.data(), matrix.data(),
                                  n * n);
            for (std::size_t j = 0; j < size; ++j)
              block(j, j) -= 1;
            std::transform(
              block.data, block.data + size * size, block.data, [&](const Number &value) {
                return is_regular ? value / static_cast<Real>(layout.length * across.length) :
                                    Number();
              });
          }
      }

      void
      apply_to_columns(const MatrixView      dst,
                       const ConstMatrixView src,
                       const Transposition /*op*/) const override
      {
        const std::size_t  n_rows = layout.block_size * src.n_columns;
        const std::size_t  plane  = n_rows * n_blocks();
        const std::size_t  rank   = ring_size * lattice.cells[0];
        LargeArray<Number> waves(plane * n_waves);
        // Calls the function with a post's first moment, its vector, its waves and room for its
        // rings.
        const auto for_each_post = [&](const auto &function) {
          parallel_for(
            static_cast<std::size_t>(steps.n_own) * layout.width, [&](const std::size_t post) {
              const Index3 index =
                lattice.index(static_cast<unsigned int>(post * lattice.cells[0]));
              const std::size_t row = index[3 - layout.along];
              const std::size_t start =
                n_rows * index[layout.along] +
                (layout.n_rows > 1 ? ring_size : n_rows * steps.n_own) * row;
              LargeArray<Number> rings(rank);
              for (std::size_t j = 0; j < src.n_columns; ++j)
                function(
                  post * rank, j,
                  BasicMatrixView<Number>{waves.data() + start + j * layout.block_size, ring_size,
                                          n_waves, plane},
                  BasicMatrixView<Number>{rings.data(), ring_size, rank / ring_size, ring_size});
            });
        };

        for_each_post([&](const std::size_t first, const std::size_t j, const auto own_waves,
                          const auto rings) {
          std::transform(&src(first, j), &src(first, j) + rank, rings.data,
                         [](const Complex &value) { return Number(value); });
          multiply_by_real<Real>(rings, analysis, own_waves);
        });
        transform_along(waves.data(), across.length, n_rows, FftDirection::forward);
        parallel_for(n_waves, [&](const std::size_t wave) {
          const BasicMatrixView<Number> x{waves.data() + wave * plane, n_rows, n_blocks(), n_rows};
          std::vector<Number>           product(n_rows);
          transform_across(x, FftDirection::forward);
          for (std::size_t number = 0; number < n_blocks(); ++number)
            {
              std::fill(product.begin(), product.end(), Number());
              add_square_product(false, layout.block_size, src.n_columns,
                                 inverses.data() + (wave * n_blocks() + number) *
                                                     layout.block_size * layout.block_size,
                                 &x(0, number), product.data());
              std::copy(product.begin(), product.end(), &x(0, number));
            }
          transform_across(x, FftDirection::backward);
        });
        transform_along(waves.data(), across.length, n_rows, FftDirection::backward);
        for_each_post([&](const std::size_t first, const std::size_t j, const auto own_waves,
                          const auto rings) {
          multiply_by_real<Real>(own_waves, synthesis, rings);
          for (std::size_t i = 0; i < rank; ++i)
            dst(first + i, j) = src(first + i, j) + Complex(rings.data[i]);
        });
      }

      const Team team;

      /** Counts the own rings. */
      const Lattice     lattice;
      const std::size_t ring_size;
      const std::size_t n_waves;

      /** Of K's energy. Only posts that are wide against the wavelength have silent mixtures. */
      const double silent_share;

      const Layout layout;

      /** A rank has the same range of the Bloch waves as of the posts along the rows. */
      const LineLayout        steps;
      const LineFft<Number>   across;
      const SharedFft<Number> along;

      /** Of each wave, from ring to ring. */
      std::vector<double> phase_steps;

      /** The steps over which a post and its image act on a ring. */
      double reach = 0;

      /** From the rings to the waves, and back. */
      std::vector<Real> analysis;
      std::vector<Real> synthesis;

      /** By wave along the posts, and by Bloch wave. */
      LargeArray<Number> inverses;
    };
  } // namespace

  std::unique_ptr<Operator>
  make_bloch_preconditioner(const PostGrid       &grid,
                            const ConstMatrixView scattering,
                            const Precision       precision)
  {
    if (precision == Precision::single)
      return std::make_unique<BlochPreconditioner<SingleComplex>>(grid, scattering);
    return std::make_unique<BlochPreconditioner<Complex>>(grid, scattering);
  }

  Cost
  bloch_preconditioner_cost(const PostGrid &grid, const Precision precision)
  {
    const Layout layout(grid);
    const double n_moments = static_cast<double>(grid.ring.size()) * grid.n_steps * layout.length *
                             layout.width * largest_share(grid.rings.lattice);
    const double entries = n_moments * static_cast<double>(layout.block_size);
    const double bytes   = entries * bytes_per_number(precision);
    return {8 * entries * static_cast<double>(layout.block_size) /
                machine::factorization_flops_per_second +
              6 * n_moments * static_cast<double>(grid.ring.size()) /
                machine::kernel_values_per_second,
            bytes / machine::bytes_per_second + n_moments * machine::seconds_per_transformed_number,
            bytes};
  }
} // namespace bragg::internal
