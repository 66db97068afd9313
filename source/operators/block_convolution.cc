#include <bragg/numerics/large_array.h>
#include <bragg/numerics/lattice_fft.h>
#include <bragg/numerics/operator.h>
#include <bragg/numerics/packed_triangle.h>
#include <bragg/operators/block_convolution.h>

#include <cblas.h>
#include <omp.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    Index3
    circulant_lengths(const Lattice &lattice)
    {
      Index3 lengths = {};
      for (unsigned int axis = 0; axis < 3; ++axis)
        lengths[axis] = fast_fft_length(2 * lattice.cells[axis] - 1);
      return lengths;
    }

    /** Of a block with @p n_vectors adjacent vectors. */
    template <typename Number>
    void
    add_product(const bool        transpose,
                const std::size_t size,
                const std::size_t n_vectors,
                const Number     *block,
                const Number     *x,
                Number           *y)
    {
      const Number          one  = 1;
      const auto            n    = static_cast<int>(size);
      const CBLAS_TRANSPOSE flag = transpose ? CblasTrans : CblasNoTrans;
      constexpr auto        gemv = std::is_same_v<Number, Complex> ? cblas_zgemv : cblas_cgemv;
      constexpr auto        gemm = std::is_same_v<Number, Complex> ? cblas_zgemm : cblas_cgemm;
      if (n_vectors == 1)
        gemv(CblasColMajor, flag, n, n, &one, block, n, x, 1, &one, y, 1);
      else
        gemm(CblasColMajor, flag, CblasNoTrans, n, static_cast<int>(n_vectors), n, &one, block, n,
             x, n, &one, y, n);
    }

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
        , is_packed(symmetry == BlockSymmetry::reciprocal)
        , n_entries(is_packed ? packed_triangle_length(block_size) : block_size * block_size)
        , fft(circulant_lengths(periodicity.lattice))
      {
        toeplitz = transformed_blocks(false, add_block);
        if (periodicity.mirror_axis())
          hankel = transformed_blocks(true, add_block);
      }

      std::size_t
      size() const override
      {
        return block_size * periodicity.lattice.n_sites();
      }

      std::size_t
      memory_consumption() const override
      {
        return toeplitz.memory_consumption() + hankel.memory_consumption();
      }

    private:
      /** The relative position stored at a place of the circulant, unless that is padding. */
      std::optional<Offset>
      offset_at(const std::size_t position, const bool is_hankel) const
      {
        Offset offset{fft.index(position), is_hankel};
        for (unsigned int axis = 0; axis < 3; ++axis)
          {
            const int  cells = periodicity.lattice.cells[axis];
            const bool sums  = is_hankel && periodicity.mirror_axis() == axis;
            int       &index = offset.index[axis];
            if (!sums && index >= cells)
              index -= fft.lengths[axis];
            if (index <= -cells || index > 2 * cells - 2)
              return std::nullopt;
          }
        return offset;
      }

      /** The diagonal is shared between a triangle and its transpose. */
      void
      store(const Matrix &block, Number *entries) const
      {
        const double scale = 1. / static_cast<double>(fft.size());
        for (std::size_t j = 0; j < block_size; ++j)
          {
            if (is_packed)
              {
                entries    = std::fill_n(entries, j - first_packed_row(j), Number());
                *entries++ = Number(scale / 2 * block(j, j));
              }
            for (std::size_t i = is_packed ? j + 1 : 0; i < block_size; ++i)
              *entries++ = Number(scale * block(i, j));
            if (is_packed)
              entries = std::fill_n(entries, padded(block_size) - block_size, Number());
          }
      }

      LargeArray<Number>
      transformed_blocks(const bool is_hankel, const BlockFunction &add_block) const
      {


        LargeArray<Number>            storage(n_entries * fft.size());
        const BasicMatrixView<Number> blocks{storage.data(), n_entries, fft.size(), n_entries};

        // With few blocks, the threads do better inside each of them.
#pragma omp parallel if (fft.size() >= 8 * static_cast <std::size_t>(omp_get_max_threads()))
        {
          Matrix block(block_size, block_size);
#pragma omp for schedule(dynamic, 1 + fft.size() / 256)
          for (std::size_t position = 0; position < fft.size(); ++position)
            {
              set_zero(block.view());
              if (const std::optional<Offset> offset = offset_at(position, is_hankel))
                {
                  add_block(*offset, block.view());
                  if (periodicity.ground && !periodicity.mirror_axis())
                    add_block({offset->index, true}, block.view());
                }
              store(block, &blocks(0, position));
            }
        }
        fft.transform_rows(blocks, LatticeFft::Direction::forward);
        return storage;
      }

      /** The place of the frequency that is negated along the mirror axis, the others or both. */
      std::size_t
      negated(const std::size_t position,
              const bool        along_mirror_axis,
              const bool        along_others) const
      {
        Index3 index = fft.index(position);
        for (unsigned int axis = 0; axis < 3; ++axis)
          if (periodicity.mirror_axis() == axis ? along_mirror_axis : along_others)
            index[axis] *= -1;
        return fft.position(index);
      }

      // A Hankel matrix is a Toeplitz matrix times a reversal, and a reversal negates the
      // frequency. So both share the transforms of the vectors.
      void
      multiply_blocks(const BasicMatrixView<Number> x,
                      const BasicMatrixView<Number> y,
                      const bool                    transpose) const
      {
#pragma omp parallel for schedule(static) if (fft.size() > 1)
        for (std::size_t position = 0; position < fft.size(); ++position)
          {
            std::fill_n(&y(0, position), y.n_rows, Number());
            add_product(transpose, block_size, x.n_rows / block_size,
                        toeplitz.data() + position * n_entries, &x(0, position), &y(0, position));
            if (const std::size_t reversed = negated(position, true, false);
                periodicity.mirror_axis())
              add_product(transpose, block_size, x.n_rows / block_size,
                          hankel.data() + (transpose ? reversed : position) * n_entries,
                          &x(0, reversed), &y(0, position));
          }
      }

      /** The whole block at a frequency: a triangle and the transposed one at the opposite. */
      void
      unpack(const Number *triangle, const Number *opposite, Number *block) const
      {
        std::fill_n(block, block_size * block_size, Number());
        for (std::size_t j = 0; j < block_size; ++j)
          {
            const std::size_t first = first_packed_row(j);
            for (std::size_t i = j; i < block_size; ++i)
              {
                block[i + j * block_size] += triangle[i - first];
                block[j + i * block_size] += opposite[i - first];
              }
            triangle += padded(block_size) - first;
            opposite += padded(block_size) - first;
          }
      }

      /** For many vectors, a matrix product makes up for the unpacking. */
      void
      multiply_unpacked(const BasicMatrixView<Number> x, const BasicMatrixView<Number> y) const
      {
        const std::size_t n_vectors = x.n_rows / block_size;
#pragma omp parallel
        {
          LargeArray<Number> block(block_size * block_size);
#pragma omp for schedule(dynamic, 1 + fft.size() / 64)
          for (std::size_t position = 0; position < fft.size(); ++position)
            {
              std::fill_n(&y(0, position), y.n_rows, Number());
              unpack(toeplitz.data() + position * n_entries,
                     toeplitz.data() + negated(position, true, true) * n_entries, block.data());
              add_product(false, block_size, n_vectors, block.data(), &x(0, position),
                          &y(0, position));
              if (!periodicity.mirror_axis())
                continue;
              unpack(hankel.data() + position * n_entries,
                     hankel.data() + negated(position, false, true) * n_entries, block.data());
              add_product(false, block_size, n_vectors, block.data(),
                          &x(0, negated(position, true, false)), &y(0, position));
            }
        }
      }

      // A block's upper triangle is the transposed lower one at the opposite frequency. Each kind
      // of product gets a vector of its own, so that no two threads write to one place.
      void
      multiply_triangles(const BasicMatrixView<Number> x, const BasicMatrixView<Number> y) const
      {
        const std::size_t  length   = x.n_rows * fft.size();
        const std::size_t  n_others = periodicity.mirror_axis() ? 3 : 1;
        LargeArray<Number> others(n_others * length);
        const auto         other = [&](const std::size_t number, const std::size_t position) {
          return others.data() + number * length + position * x.n_rows;
        };
#pragma omp parallel
        {
#pragma omp for schedule(static)
          for (std::size_t position = 0; position < fft.size(); ++position)
            {
              const std::size_t opposite = negated(position, true, true);
              // The later vectors find the triangle in the cache.
              for (std::size_t i = 0; i < x.n_rows; i += block_size)
                simd::multiply_triangle(
                  block_size, toeplitz.data() + position * n_entries,
                  {&x(i, position), &y(i, position), &x(i, opposite), other(0, opposite) + i});
              for (std::size_t i = 0; i < x.n_rows && periodicity.mirror_axis(); i += block_size)
                simd::multiply_triangle(block_size, hankel.data() + position * n_entries,
                                        {&x(i, negated(position, true, false)),
                                         other(1, position) + i, &x(i, opposite),
                                         other(2, negated(position, false, true)) + i});
            }
#pragma omp for schedule(static)
          for (std::size_t position = 0; position < fft.size(); ++position)
            for (std::size_t number = 0; number < n_others; ++number)
              std::transform(&y(0, position), &y(0, position) + y.n_rows, other(number, position),
                             &y(0, position), std::plus<>());
        }
      }


      void
      apply_to_columns(const MatrixView      dst,
                       const ConstMatrixView src,
                       const Transposition   op) const override
      {

        using Direction                         = LatticeFft::Direction;
        const bool                    transpose = op != Transposition::none && !is_packed;
        const Lattice                &lattice   = periodicity.lattice;
        const std::size_t             n_rows    = block_size * src.n_columns;
        LargeArray<Number>            storage(2 * n_rows * fft.size());
        const BasicMatrixView<Number> x{storage.data(), n_rows, fft.size(), n_rows};
        const BasicMatrixView<Number> y{storage.data() + n_rows * fft.size(), n_rows, fft.size(),
                                        n_rows};

#pragma omp parallel if (size() > 10000)
        {
#pragma omp for
          for (std::size_t position = 0; position < fft.size(); ++position)
            std::fill_n(&x(0, position), n_rows, Number());
#pragma omp for
          for (unsigned int site = 0; site < lattice.n_sites(); ++site)
            for (std::size_t j = 0; j < src.n_columns; ++j)
              std::copy_n(&src(site * block_size, j), block_size,
                          &x(j * block_size, fft.position(lattice.index(site))));
        }

        fft.transform_rows(x, transpose ? Direction::backward : Direction::forward);
        if (!is_packed)
          multiply_blocks(x, y, transpose);
        else if (src.n_columns < (n_entries * sizeof(Number) < 800'000 ? 16 : 8))
          multiply_triangles(x, y);
        else
          multiply_unpacked(x, y);
        fft.transform_rows(y, transpose ? Direction::forward : Direction::backward);

#pragma omp parallel for if (size() > 10000)
        for (unsigned int site = 0; site < lattice.n_sites(); ++site)
          for (std::size_t j = 0; j < src.n_columns; ++j)
            std::copy_n(&y(j * block_size, fft.position(lattice.index(site))), block_size,
                        &dst(site * block_size, j));
      }

      const Periodicity  periodicity;
      const std::size_t  block_size;
      const bool         is_packed;
      const std::size_t  n_entries;
      const LatticeFft   fft;
      LargeArray<Number> toeplitz;
      LargeArray<Number> hankel;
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

    const Index3 lengths = circulant_lengths(periodicity.lattice);
    const double vector  = block_size * lengths[0] * lengths[1] * lengths[2];
    const double entries =
      vector *
      (symmetry == BlockSymmetry::reciprocal ? block_size / 2 + simd_padding : block_size) *
      (periodicity.mirror_axis() ? 2 : 1);
    const double bytes = entries * bytes_per_number(precision);
    return {
      entries * machine::seconds_per_transformed_number,
      bytes / machine::bytes_per_second + 2 * vector * machine::seconds_per_transformed_number,
      bytes + 2 * vector * bytes_per_number(precision) + block_size * block_size * sizeof(Complex)};
  }
} // namespace bragg::internal
