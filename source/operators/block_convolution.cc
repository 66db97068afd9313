#include <bragg/geometry/slab.h>
#include <bragg/numerics/lapack.h>
#include <bragg/numerics/parallel.h>
#include <bragg/numerics/shared_fft.h>
#include <bragg/numerics/two_way_product.h>
#include <bragg/operators/block_convolution.h>

#include <omp.h>

#include <algorithm>
#include <set>
#include <utility>

namespace bragg::internal
{
  namespace
  {
    /** From this many vectors on, BLAS's two passes over a block beat one pass for each vector. */
    constexpr std::size_t many_vectors = 5;

    /** The lattice's axes. Last is the one that is cut, or the mirror axis, or the longest. */
    std::array<unsigned int, 3>
    order_axes(const Periodicity &periodicity)
    {
      std::array<unsigned int, 3> axes = {0, 1, 2};
      const Cut                  &cut  = periodicity.lattice.cut;
      const auto                  key  = [&](const unsigned int axis) {
        return std::tuple(cut.team.size > 1 && cut.axis == axis, periodicity.mirror_axis() == axis,
                                            periodicity.lattice.cells[axis]);
      };
      std::stable_sort(axes.begin(), axes.end(), [&](auto a, auto b) { return key(a) < key(b); });
      std::swap(axes[0], axes[1]);
      return axes;
    }

    int
    circulant_length(const int cells)
    {
      return fast_fft_length(2 * cells - 1);
    }

    /**
     * A product is transformed along the last axis first. Each pair of opposite frequencies of that
     * axis is then a task on two planes, which stay in the cache. Ranks share the tasks, and each
     * computes and stores only the blocks of its own. Planes are numbered from a rank's first.
     */
    template <typename Number>
    class BlockConvolution : public BlockOperator
    {
    public:
      BlockConvolution(const Periodicity   &periodicity,
                       const std::size_t    block_size,
                       const BlockSymmetry  symmetry,
                       const BlockFunction &add_block)
        : periodicity(periodicity)
        , block_size(block_size)
        , is_reciprocal(symmetry == BlockSymmetry::reciprocal)
        , n_entries(block_size * (is_reciprocal ? block_size + 1 : 2 * block_size) / 2)
        , axes(order_axes(periodicity))
        , cells({periodicity.lattice.cells[axes[0]], periodicity.lattice.cells[axes[1]],
                 periodicity.lattice.cells[axes[2]]})
        , lengths(
            {circulant_length(cells[0]), circulant_length(cells[1]), circulant_length(cells[2])})
        , ffts{LineFft<Number>(lengths[0]), LineFft<Number>(lengths[1])}
        , plane_size(static_cast<std::size_t>(lengths[0]) * lengths[1])
        , slab(periodicity.lattice)
        , planes(LineLayout::in_opposite_pairs(lengths[2], team()))
        , last_fft(team(),
                   lengths[2],
                   {LineLayout::in_order(cells[2], team()), planes},
                   block_size * cells[0] * cells[1])
      {
        const std::vector<std::vector<std::size_t>> starts = lay_out_blocks();
        for (std::size_t kind = 0; kind < starts.size(); ++kind)
          {
            compute_blocks(kind == 1, starts[kind], add_block);
            transform_blocks(starts[kind]);
          }
        if (is_reciprocal)
          join_triangles();
      }

      std::size_t
      size() const override
      {
        return block_size * slab.own.n_sites();
      }

      std::size_t
      memory_consumption() const override
      {
        return entries.memory_consumption();
      }

    private:
      /** A transformed block. Its vectors are at places in a task's two planes. */
      struct Block
      {
        std::size_t start;

        /** For the block and for its transpose. */
        std::array<std::size_t, 2> from;
        std::array<std::size_t, 2> to;
      };

      const Team &
      team() const
      {
        return periodicity.lattice.cut.team;
      }

      std::size_t
      n_tasks() const
      {
        return planes.n_own / 2;
      }

      /** Negative for the second plane of a task whose frequency is its own opposite. */
      int
      frequency(const std::size_t plane) const
      {
        return planes.points[planes.first + plane];
      }

      std::size_t
      n_planes(const std::size_t task) const
      {
        return frequency(2 * task + 1) < 0 ? 1 : 2;
      }

      /** The place in a task's planes whose frequency is opposite along one axis, or along all. */
      std::size_t
      negated(const std::size_t                 task,
              const std::size_t                 place,
              const std::optional<unsigned int> axis = {}) const
      {
        std::size_t result = 0;
        for (std::size_t d = 0, stride = 1; d < 3; stride *= lengths[d++])
          {
            const std::size_t count = d < 2 ? lengths[d] : n_planes(task);
            const std::size_t index = place / stride % count;
            const std::size_t other = d < 2 ? (count - index) % count : count - 1 - index;
            result += stride * (!axis || *axis == axes[d] ? other : index);
          }
        return result;
      }

      // A Hankel matrix is a Toeplitz matrix times a reversal, and a reversal negates the
      // frequency. The transposed matrix has the transposed blocks at the opposite frequencies, so
      // a reciprocal one needs only half of them.
      std::vector<std::vector<std::size_t>>
      lay_out_blocks()
      {
        const std::optional<unsigned int>     mirror = periodicity.mirror_axis();
        std::vector<std::vector<std::size_t>> starts(
          mirror ? 2 : 1, std::vector<std::size_t>(plane_size * planes.n_own));
        std::size_t end = 0;
        for (std::size_t task = 0; task < n_tasks(); ++task)
          for (std::size_t first = 0; first < plane_size; ++first)
            {
              const auto source = [&](const std::size_t kind, const std::size_t place) {
                return kind == 0 ? place : negated(task, place, mirror);
              };
              std::set<std::size_t> group;
              for (std::size_t side = 0; side < n_planes(task); ++side)
                for (std::size_t kind = 0; kind < starts.size(); ++kind)
                  {
                    const std::size_t place = source(kind, first + side * plane_size);
                    group.insert({place, negated(task, place)});
                  }
              if (*group.begin() < first)
                continue;
              for (const std::size_t place : group)
                for (std::size_t kind = 0; kind < starts.size(); ++kind)
                  {
                    const Block block{end,
                                      {source(kind, place), negated(task, place)},
                                      {place, negated(task, source(kind, place))}};
                    if (is_reciprocal && block.to[1] < block.to[0])
                      continue;
                    blocks.push_back(block);
                    if (is_reciprocal)
                      starts[kind][2 * task * plane_size + block.to[1]] = end + n_entries;
                    starts[kind][2 * task * plane_size + place] = end;
                    end += is_reciprocal ? 2 * n_entries + simd_padding : n_entries;
                  }
              group_starts.push_back(blocks.size());
            }
        entries = LargeArray<Number>(end);
        return starts;
      }

      /** The relative position stored at a place of the circulant, unless that is padding. */
      std::optional<Offset>
      offset_at(std::size_t position, const bool is_hankel) const
      {
        Offset offset{{}, is_hankel};
        for (unsigned int d = 0; d < 3; position /= lengths[d++])
          {
            int &index = offset.index[axes[d]] =
              d < 2 ? static_cast<int>(position % lengths[d]) : frequency(position);
            if (!(is_hankel && periodicity.mirror_axis() == axes[d]) && index >= cells[d])
              index -= lengths[d];
            if (index <= -cells[d] || index > 2 * cells[d] - 2)
              return std::nullopt;
          }
        return offset;
      }

      /** Of reciprocal blocks, only the lower triangles. */
      void
      compute_blocks(const bool                      is_hankel,
                     const std::vector<std::size_t> &starts,
                     const BlockFunction            &add_block)
      {
        const double scale = 1. / static_cast<double>(plane_size * lengths[2]);
        // With few blocks, the threads do better inside each of them.
#pragma omp parallel if (starts.size() >= 8 * static_cast <std::size_t>(omp_get_max_threads()))
        {
          Matrix block(block_size, block_size);
#pragma omp for schedule(dynamic, 1 + starts.size() / 256)
          for (std::size_t position = 0; position < starts.size(); ++position)
            {
              if (frequency(position / plane_size) < 0)
                continue;
              if (const std::optional<Offset> offset = offset_at(position, is_hankel))
                {
                  add_block(*offset, block.view());
                  if (periodicity.ground && !periodicity.mirror_axis())
                    add_block({offset->index, true}, block.view());
                }
              Number *entry = entries.data() + starts[position];
              for (std::size_t j = 0; j < block_size; ++j)
                for (std::size_t i = is_reciprocal ? j : 0; i < block_size; ++i)
                  *entry++ = Number(scale * std::exchange(block(i, j), 0.));
            }
        }
      }

      void
      transform_blocks(const std::vector<std::size_t> &starts)
      {
        constexpr std::size_t run    = 4096;
        const std::size_t     n_runs = (n_entries + run - 1) / run;
        for (unsigned int d = 0; d < 2; ++d)
          if (const std::size_t length = lengths[d]; length > 1)
            parallel_for(starts.size() / length * n_runs, [&](const std::size_t task) {
              const std::size_t stride = d == 0 ? 1 : lengths[0];
              const std::size_t line   = task / n_runs;
              const std::size_t origin = line % stride + stride * length * (line / stride);
              const std::size_t first  = task % n_runs * run;
              if (frequency(origin / plane_size) < 0)
                return;
              std::vector<Number *> points(length);
              for (std::size_t i = 0; i < length; ++i)
                points[i] = entries.data() + starts[origin + stride * i] + first;
              ffts[d].transform(points, points, std::min(run, n_entries - first),
                                FftDirection::forward);
            });

        const auto block = [&](const std::size_t place, const std::size_t plane) {
          return entries.data() + starts[place + plane * plane_size];
        };
        if (lengths[2] > 1)
          SharedFft<Number>(team(), lengths[2], {planes, planes}, plane_size * n_entries)
            .template transform<Number, Number>(plane_size, n_entries, block, block,
                                                FftDirection::forward);
      }

      /** A block's upper triangle is the transposed lower one of the opposite frequency. */
      void
      join_triangles()
      {
#pragma omp parallel
        {
          std::vector<Number> triangles(2 * n_entries);
#pragma omp for schedule(static)
          for (std::size_t b = 0; b < blocks.size(); ++b)
            {
              Number *const     block = entries.data() + blocks[b].start;
              const std::size_t upper = blocks[b].to[0] == blocks[b].to[1] ? 0 : n_entries;
              std::copy_n(block, n_entries + upper, triangles.begin());
              std::fill(block + block_size * block_size, block + 2 * n_entries + simd_padding,
                        Number());
              for (std::size_t j = 0, entry = 0; j < block_size; ++j)
                for (std::size_t i = j; i < block_size; ++i, ++entry)
                  {
                    block[j + i * block_size] = triangles[upper + entry];
                    block[i + j * block_size] = triangles[entry];
                  }
            }
        }
      }

      void
      multiply(const Block                  &block,
               const BasicMatrixView<Number> x,
               const BasicMatrixView<Number> y,
               const Transposition           op) const
      {
        const Number     *matrix     = entries.data() + block.start;
        const std::size_t n_vectors  = x.n_rows / block_size;
        const bool        is_two_way = is_reciprocal && block.to[0] != block.to[1];
        if (is_two_way && n_vectors < many_vectors)
          for (std::size_t i = 0; i < x.n_rows; i += block_size)
            simd::add_two_way_product(
              block_size, matrix,
              {&x(i, block.from[0]), &y(i, block.to[0]), &x(i, block.from[1]), &y(i, block.to[1])});
        else
          for (unsigned int way = 0; way < 2; ++way)
            if (is_two_way || way == (op == Transposition::none ? 0 : 1))
              add_square_product(way == 1, block_size, n_vectors, matrix, &x(0, block.from[way]),
                                 &y(0, block.to[way]));
      }

      /** Between a plane's sites and its frequencies, which each have a column. */
      void
      transform_plane(const BasicMatrixView<Number> sites,
                      const BasicMatrixView<Number> plane,
                      const FftDirection            direction,
                      const bool                    is_parallel) const
      {
        const bool is_forward = direction == FftDirection::forward;
        for (const unsigned int d : {is_forward ? 0U : 1U, is_forward ? 1U : 0U})
          if (d == 0 || ffts[1].length > 1)
            parallel_for(
              d == 0 ? cells[1] : ffts[0].length,
              [&](const std::size_t line) {
                std::vector<Number *> padded(ffts[d].length);
                std::vector<Number *> unpadded(ffts[d].length);
                for (int i = 0; i < ffts[d].length; ++i)
                  padded[i] = &plane(0, d == 0 ? i + ffts[0].length * line :
                                                 line + ffts[0].length * std::size_t(i));
                for (int i = 0; i < cells[d]; ++i)
                  unpadded[i] = d == 0 ? &sites(0, i + cells[0] * line) : padded[i];
                ffts[d].transform(is_forward ? unpadded : padded, is_forward ? padded : unpadded,
                                  plane.n_rows, direction);
              },
              is_parallel);
      }

      /** @p spectrum has a column for each site of a plane and each own plane. */
      void
      run_task(const std::size_t             task,
               const BasicMatrixView<Number> spectrum,
               Number                       *scratch,
               const Transposition           op,
               const bool                    is_parallel) const
      {
        const std::size_t             n_rows = spectrum.n_rows;
        const BasicMatrixView<Number> x{scratch, n_rows, n_planes(task) * plane_size, n_rows};
        const BasicMatrixView<Number> y{scratch + n_rows * x.n_columns, n_rows, x.n_columns,
                                        n_rows};
        const auto                    transform = [&](const BasicMatrixView<Number> vectors,
                                   const FftDirection            direction) {
          const std::size_t n_sites = static_cast<std::size_t>(cells[0]) * cells[1];
          for (std::size_t side = 0; side < n_planes(task); ++side)
            transform_plane(spectrum.columns((2 * task + side) * n_sites, n_sites),
                                               vectors.columns(side * plane_size, plane_size), direction, is_parallel);
        };
        transform(x, FftDirection::forward);
        std::fill_n(y.data, n_rows * y.n_columns, Number());
        const std::size_t n_groups = (group_starts.size() - 1) / n_tasks();
        parallel_for(
          n_groups,
          [&](const std::size_t group) {
            const std::size_t *range = &group_starts[task * n_groups + group];
            for (std::size_t b = range[0]; b < range[1]; ++b)
              multiply(blocks[b], x, y, op);
          },
          is_parallel && n_groups > 1);
        transform(y, FftDirection::backward);
      }

      /** Along the last axis, to or from the columns of @p spectrum. */
      template <typename Value>
      void
      transform_vectors(const BasicMatrixView<Value>  vectors,
                        const BasicMatrixView<Number> spectrum) const
      {
        const std::size_t n_sites = static_cast<std::size_t>(cells[0]) * cells[1];
        const Index3     &own     = slab.own.cells;
        const Index3      strides = {1, own[0], own[0] * own[1]};
        // A line belongs to one site of a plane and one vector.
        const auto of_site = [&](const std::size_t line, const std::size_t row) {
          const std::size_t site = line / vectors.n_columns;
          return &vectors(block_size *
                            (site % cells[0] * strides[axes[0]] +
                             site / cells[0] * strides[axes[1]] + row * strides[axes[2]]),
                          line % vectors.n_columns);
        };
        const auto of_plane = [&](const std::size_t line, const std::size_t plane) {
          return &spectrum(line * block_size, plane * n_sites);
        };
        if constexpr (std::is_const_v<Value>)
          last_fft.template transform<Value, Number>(n_sites * vectors.n_columns, block_size,
                                                     of_site, of_plane, FftDirection::forward);
        else
          last_fft.template transform<Number, Value>(n_sites * vectors.n_columns, block_size,
                                                     of_plane, of_site, FftDirection::backward);
      }

      void
      apply_to_columns(const MatrixView      dst,
                       const ConstMatrixView src,
                       const Transposition   op) const override
      {
        const std::size_t  n_rows    = block_size * src.n_columns;
        const std::size_t  n_columns = static_cast<std::size_t>(cells[0]) * cells[1] * planes.n_own;
        LargeArray<Number> storage(n_rows * n_columns);
        const BasicMatrixView<Number> spectrum{storage.data(), n_rows, n_columns, n_rows};
        transform_vectors(src, spectrum);

        // With few tasks, the threads do better inside each of them.
        const auto n_threads = static_cast<std::size_t>(omp_get_max_threads());
        const bool is_by_task =
          n_tasks() >= 4 * n_threads || group_starts.size() <= n_threads * n_tasks() + 1;
        LargeArray<Number> scratch(4 * plane_size * n_rows * (is_by_task ? n_threads : 1));
        parallel_for(
          n_tasks(),
          [&](const std::size_t task) {
            const std::size_t thread = is_by_task && n_tasks() > 1 ? omp_get_thread_num() : 0;
            run_task(task, spectrum, scratch.data() + 4 * plane_size * n_rows * thread, op,
                     !is_by_task);
          },
          is_by_task && n_tasks() > 1);
        transform_vectors(dst, spectrum);
      }

      const Periodicity periodicity;
      const std::size_t block_size;
      const bool        is_reciprocal;

      /** What is computed and transformed of a block. */
      const std::size_t n_entries;

      /** The cells and the transforms are in this order. */
      const std::array<unsigned int, 3>    axes;
      const Index3                         cells;
      const Index3                         lengths;
      const std::array<LineFft<Number>, 2> ffts;
      const std::size_t                    plane_size;

      const Slab              slab;
      const LineLayout        planes;
      const SharedFft<Number> last_fft;

      /** By task, in groups that share no vectors. */
      std::vector<Block>       blocks;
      std::vector<std::size_t> group_starts = {0};
      LargeArray<Number>       entries;
    };
  } // namespace

  std::unique_ptr<Operator>
  make_block_convolution(const Periodicity   &periodicity,
                         const std::size_t    block_size,
                         const Precision      precision,
                         const BlockSymmetry  symmetry,
                         const BlockFunction &add_block)
  {
    if (precision == Precision::single)
      return std::make_unique<BlockConvolution<SingleComplex>>(periodicity, block_size, symmetry,
                                                               add_block);
    return std::make_unique<BlockConvolution<Complex>>(periodicity, block_size, symmetry,
                                                       add_block);
  }

  Cost
  block_convolution_cost(const Periodicity  &periodicity,
                         const double        block_size,
                         const Precision     precision,
                         const BlockSymmetry symmetry)
  {
    double vector = block_size;
    for (const int cells : periodicity.lattice.cells)
      vector *= circulant_length(cells);
    const Cut &cut = periodicity.lattice.cut;
    vector *=
      Deal(circulant_length(periodicity.lattice.cells[cut.axis]) / 2 + 1, cut.team).largest_share();
    const double buffer_bytes =
      cut.team.size > 1 ? 2 * std::min(shared_fft_bytes, vector * sizeof(Complex)) : 0;
    const double entries =
      vector * (symmetry == BlockSymmetry::reciprocal ? (block_size + 1) / 2 : block_size) *
      (periodicity.mirror_axis() ? 2 : 1);
    const double bytes = entries * bytes_per_number(precision);
    return {entries * machine::seconds_per_transformed_number,
            bytes / machine::bytes_per_second + vector * machine::seconds_per_transformed_number,
            bytes + vector * bytes_per_number(precision) + buffer_bytes +
              block_size * block_size * sizeof(Complex)};
  }
} // namespace bragg::internal
