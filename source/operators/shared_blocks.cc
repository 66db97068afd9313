#include <bragg/numerics/factorizations.h>
#include <bragg/numerics/lapack.h>
#include <bragg/numerics/parallel.h>
#include <bragg/operators/halo.h>
#include <bragg/operators/shared_blocks.h>

#include <omp.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** The matrix alone, or two factors whose product is within the error and quicker to apply. */
    std::vector<Matrix>
    factorize(const ConstMatrixView matrix, const double error)
    {
      double largest = 0;
      for (std::size_t j = 0; j < matrix.n_columns && error > 0; ++j)
        largest = std::max(largest, frobenius_norm(matrix.columns(j, 1)));
      std::vector<unsigned int> chosen;
      if (largest > 0 && error > 1e-7 * largest)
        chosen = select_columns(matrix, std::min(0.1, error / largest));

      std::vector<Matrix> factors;
      if (chosen.empty() || 5 * chosen.size() * (matrix.n_rows + matrix.n_columns) >
                              4 * matrix.n_rows * matrix.n_columns)
        {
          copy(matrix, factors.emplace_back(matrix.n_rows, matrix.n_columns).view());
          return factors;
        }
      Matrix columns(matrix.n_rows, chosen.size());
      for (std::size_t j = 0; j < chosen.size(); ++j)
        copy(matrix.columns(chosen[j], 1), columns.view().columns(j, 1));
      factors = {QRFactorization(std::move(columns)).q, Matrix(chosen.size(), matrix.n_columns)};
      multiply(factors[0].view(), matrix, factors[1].view(), 1., 0., Transposition::adjoint);
      return factors;
    }

    /** It works on folded vectors, with a column for each site and vector, the vectors adjacent. */
    template <typename Number>
    class StoredBlocks : public SharedBlocks
    {
    public:
      StoredBlocks(std::shared_ptr<const Discretization> discretization,
                   std::vector<SectorMatrix::Basis>      bases,
                   const std::vector<Neighbour>         &neighbours,
                   const std::size_t                     n_blocks)
        : discretization(std::move(discretization))
        , own(this->discretization->own())
        , halo(*this->discretization, neighbours)
        , bases(std::move(bases))
        , blocks(n_blocks)
      {
      }

      void
      set(const std::size_t                 number,
          const std::array<std::size_t, 2> &pieces,
          const std::vector<SitePair>      &pairs,
          const SectorMatrix               &entries,
          const double                      error) override
      {
        Block &block = blocks[number];
        block.pieces = pieces;
        for (unsigned int side = 0; side < 2; ++side)
          block.partners[side].assign(n_sites(pieces[side]), -1);
        for (const SitePair &pair : pairs)
          {
            const std::array sites = {
              discretization->structure.pieces[pieces[0]].sites[pair.target],
              discretization->structure.pieces[pieces[1]].sites[pair.source]};
            for (unsigned int side = 0; side < 2; ++side)
              if (const int column = own.column(pieces[side], sites[side]); column >= 0)
                block.partners[side][column] = halo.column(pieces[1 - side], sites[1 - side]);
          }
        for (unsigned int sector = 0; sector < entries.rows->n_sectors(); ++sector)
          {
            // Factorizing takes as long as a few products for each row.
            const ConstMatrixView matrix = entries.block<Complex>(sector);
            const bool            pays   = std::min(matrix.n_rows, matrix.n_columns) >= 32 &&
                              2 * pairs.size() > matrix.n_rows * discretization->team().size;
            std::vector<Factor> &stored = block.sectors.emplace_back();
            for (const Matrix &factor : factorize(matrix, pays ? error : 0))
              stored.push_back(
                {factor.n_rows(),
                 factor.n_columns(),
                 {factor.view().data, factor.view().data + factor.n_rows() * factor.n_columns()}});
          }
      }

      void
      add_product(const MatrixView      dst,
                  const ConstMatrixView src,
                  const Transposition   op) const override
      {
        if (blocks.empty() && halo.is_empty())
          return;
        // Few columns at a time stay in the cache, but large blocks need more to make up for being
        // read.
        std::vector<Chunk>                          chunks;
        std::vector<LargeArray<Number>>             folded;
        std::vector<std::pair<void *, std::size_t>> columns;
        for (std::size_t p = 0; p < bases.size(); ++p)
          {
            const std::size_t width = std::clamp<std::size_t>(bases[p]->size(0), 100, 250);
            const std::size_t n_chunks =
              std::min(n_sites(p), (n_sites(p) * src.n_columns + width - 1) / width);
            for (std::size_t c = 0; c < n_chunks; ++c)
              chunks.push_back({p, n_sites(p) * c / n_chunks, n_sites(p) * (c + 1) / n_chunks});
            const std::size_t per_site = bases[p]->size() * src.n_columns;
            columns.emplace_back(folded.emplace_back(per_site * halo.n_columns(p)).data(),
                                 per_site * sizeof(Number));
          }
        parallel_for(chunks.size(), [&](const std::size_t number) {
          const auto [p, first, end] = chunks[number];
          for (std::size_t i = first * src.n_columns; i < end * src.n_columns; ++i)
            bases[p]->fold(&own.columns(p, &src(0, i % src.n_columns))(0, i / src.n_columns),
                           folded[p].data() + i * bases[p]->size());
        });
        halo.update(columns);

        // With few chunks, the threads do better inside each product.
        const auto add = [&](const std::size_t number) {
          add_to_chunk(chunks[number], dst, folded, op);
        };
        if (chunks.size() >= 2 * static_cast<std::size_t>(omp_get_max_threads()))
          parallel_for(chunks.size(), add);
        else
          for (std::size_t number = 0; number < chunks.size(); ++number)
            add(number);
      }

      std::size_t
      memory_consumption() const override
      {
        std::size_t bytes = 0;
        for (const Block &block : blocks)
          {
            bytes += (block.partners[0].size() + block.partners[1].size()) * sizeof(int);
            for (const std::vector<Factor> &factors : block.sectors)
              for (const Factor &factor : factors)
                bytes += factor.entries.size() * sizeof(Number);
          }
        return bytes;
      }

    private:
      using View = BasicMatrixView<Number>;

      struct Factor
      {
        std::size_t         n_rows;
        std::size_t         n_columns;
        std::vector<Number> entries;
      };

      /** Side 0 is the target, and side 1 the source. */
      struct Block
      {
        std::array<std::size_t, 2> pieces = {};

        /** For each own column of a side, the other side's column in the Halo, or -1. */
        std::array<std::vector<int>, 2> partners;

        std::vector<std::vector<Factor>> sectors;
      };

      /** Sites of a piece that one thread works on. */
      struct Chunk
      {
        std::size_t piece;
        std::size_t first;
        std::size_t end;
      };

      std::size_t
      n_sites(const std::size_t piece) const
      {
        return own.structure.pieces[piece].sites.size();
      }

      /** y += op(factor) x. */
      static void
      add_factor(const Factor &factor, const bool is_transposed, const View x, const View y)
      {
        const Number one    = 1;
        const auto   flag   = is_transposed ? CblasTrans : CblasNoTrans;
        const auto   n_rows = static_cast<int>(factor.n_rows);
        if (factor.entries.empty())
          return;
        if (x.n_columns == 1)
          Lapack<Number>::gemv(CblasColMajor, flag, n_rows, static_cast<int>(factor.n_columns),
                               &one, factor.entries.data(), n_rows, x.data, 1, &one, y.data, 1);
        else
          Lapack<Number>::gemm(CblasColMajor, flag, CblasNoTrans, static_cast<int>(y.n_rows),
                               static_cast<int>(y.n_columns), static_cast<int>(x.n_rows), &one,
                               factor.entries.data(), n_rows, x.data, static_cast<int>(x.stride),
                               &one, y.data, static_cast<int>(y.stride));
      }

      void
      add_block(const Block &block, const unsigned int side, const View x, const View y) const
      {
        const SectorBasis &from = *bases[block.pieces[1 - side]];
        const SectorBasis &to   = *bases[block.pieces[side]];
        for (unsigned int sector = 0; sector < block.sectors.size(); ++sector)
          {
            const std::vector<Factor> &factors = block.sectors[sector];
            View                       source  = x.rows(from.start(sector), from.size(sector));
            LargeArray<Number>         storage;
            if (factors.size() == 2)
              {
                const std::size_t rank = factors[1].n_rows;
                storage                = LargeArray<Number>(rank * x.n_columns);
                const View reduced{storage.data(), rank, x.n_columns, rank};
                std::fill_n(reduced.data, rank * x.n_columns, Number());
                add_factor(factors[1 - side], side == 1, source, reduced);
                source = reduced;
              }
            add_factor(side == 0 ? factors.front() : factors.back(), side == 1, source,
                       y.rows(to.start(sector), to.size(sector)));
          }
      }

      void
      add_to_chunk(const Chunk                     &chunk,
                   const MatrixView                 dst,
                   std::vector<LargeArray<Number>> &folded,
                   const Transposition              op) const
      {
        const unsigned int  side      = op == Transposition::none ? 0 : 1;
        const std::size_t   n_vectors = dst.n_columns;
        const std::size_t   n_rows    = bases[chunk.piece]->size();
        std::vector<Number> sums(n_rows * (chunk.end - chunk.first) * n_vectors);
        const View          y{sums.data(), n_rows, sums.size() / n_rows, n_rows};
        for (const Block &block : blocks)
          {
            if (block.pieces[side] != chunk.piece)
              continue;
            const std::vector<int>  &partners = block.partners[side];
            std::vector<std::size_t> sites;
            for (std::size_t c = chunk.first; c < chunk.end; ++c)
              if (partners[c] >= 0)
                sites.push_back(c);
            if (sites.empty())
              continue;

            // Where most sites of a range have a partner, zeros stand in for the others.
            const std::size_t  span     = sites.back() + 1 - sites.front();
            const bool         is_dense = 4 * sites.size() >= 3 * span;
            const std::size_t  count    = (is_dense ? span : sites.size()) * n_vectors;
            const std::size_t  size     = bases[block.pieces[1 - side]]->size();
            LargeArray<Number> gathered(size * count);
            for (std::size_t i = 0; i < count; i += n_vectors)
              if (const int partner =
                    partners[is_dense ? sites.front() + i / n_vectors : sites[i / n_vectors]];
                  partner < 0)
                std::fill_n(gathered.data() + i * size, size * n_vectors, Number());
              else
                std::copy_n(folded[block.pieces[1 - side]].data() + partner * size * n_vectors,
                            size * n_vectors, gathered.data() + i * size);
            const View x{gathered.data(), size, count, size};
            if (is_dense)
              {
                add_block(block, side, x,
                          y.columns((sites.front() - chunk.first) * n_vectors, count));
                continue;
              }
            std::vector<Number> product(n_rows * count);
            add_block(block, side, x, {product.data(), n_rows, count, n_rows});
            for (std::size_t i = 0; i < sites.size(); ++i)
              {
                Number *const sum = &y(0, (sites[i] - chunk.first) * n_vectors);
                std::transform(sum, sum + n_rows * n_vectors, &product[i * n_rows * n_vectors], sum,
                               std::plus<>());
              }
          }
        for (std::size_t i = 0; i < y.n_columns; ++i)
          bases[chunk.piece]->unfold(
            &y(0, i),
            &own.columns(chunk.piece, &dst(0, i % n_vectors))(0, chunk.first + i / n_vectors), 1,
            true);
      }

      const std::shared_ptr<const Discretization> discretization;
      const Discretization                       &own;
      const Halo                                  halo;
      const std::vector<SectorMatrix::Basis>      bases;
      std::vector<Block>                          blocks;
    };
  } // namespace

  std::unique_ptr<SharedBlocks>
  SharedBlocks::create(std::shared_ptr<const Discretization> discretization,
                       std::vector<SectorMatrix::Basis>      bases,
                       const std::vector<Neighbour>         &neighbours,
                       const std::size_t                     n_blocks,
                       const Precision                       precision)
  {
    if (precision == Precision::single)
      return std::make_unique<StoredBlocks<SingleComplex>>(std::move(discretization),
                                                           std::move(bases), neighbours, n_blocks);
    return std::make_unique<StoredBlocks<Complex>>(std::move(discretization), std::move(bases),
                                                   neighbours, n_blocks);
  }
} // namespace bragg::internal
