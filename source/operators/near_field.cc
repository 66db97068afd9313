#include <bragg/assembly/blocks.h>
#include <bragg/assembly/rounding.h>
#include <bragg/numerics/thread_guard.h>
#include <bragg/operators/dense_operator.h>
#include <bragg/operators/near_field.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    bool
    same_pairs(const std::vector<SitePair> &a, const std::vector<SitePair> &b)
    {
      return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                        [](const SitePair &x, const SitePair &y) {
                          return x.target == y.target && x.source == y.source;
                        });
    }

    bool
    couples_each_site_with_itself(const std::vector<SitePair> &columns, const Piece &piece)
    {
      return columns.size() == piece.sites.size() &&
             std::all_of(columns.begin(), columns.end(),
                         [](const SitePair &pair) { return pair.target == pair.source; });
    }

    /** A cell and its mirror image share a block where they couple the same sites. */
    struct SharedPairs
    {
      std::vector<SitePair>  columns;
      std::vector<Placement> placements;
    };

    std::vector<SharedPairs>
    group_by_pairs(const Discretization         &discretization,
                   const std::size_t             target_piece,
                   const std::size_t             source_piece,
                   const std::vector<Neighbour> &neighbours)
    {
      std::vector<SharedPairs> result;
      for (const Neighbour &neighbour : neighbours)
        {
          std::vector<SitePair> columns =
            column_pairs(discretization, target_piece, source_piece, neighbour);
          if (columns.empty())
            continue;
          auto group = std::find_if(result.begin(), result.end(), [&](const SharedPairs &other) {
            return same_pairs(other.columns, columns);
          });
          if (group == result.end())
            group = result.insert(group, {std::move(columns), {}});
          group->placements.push_back(neighbour.placement);
        }
      return result;
    }
  } // namespace

  std::vector<SitePair>
  column_pairs(const Discretization &discretization,
               const std::size_t     target_piece,
               const std::size_t     source_piece,
               const Neighbour      &neighbour)
  {
    std::vector<SitePair> columns;
    for (const SitePair &pair : neighbour.pairs)
      {
        const int target = discretization.column(target_piece, pair.target);
        const int source = discretization.column(source_piece, pair.source);
        if (target >= 0 && source >= 0)
          columns.push_back({static_cast<unsigned int>(target), static_cast<unsigned int>(source)});
      }
    return columns;
  }

  NearField::NearField(const std::shared_ptr<const Discretization> &discretization,
                       const Equation                              &equation,
                       const std::vector<Neighbour>                &neighbours)
    : discretization(discretization)
    , own_blocks(discretization->pieces.size())
    , other_blocks(discretization, near_field_precision(*discretization, equation))
  {
    const std::vector<PieceDofs> &pieces = discretization->pieces;
    for (std::size_t p = 0; p < pieces.size(); ++p)
      for (std::size_t q = 0; q < pieces.size(); ++q)
        for (const SharedPairs &group : group_by_pairs(*discretization, p, q, neighbours))
          {
            ThreadGuard::adjust();
            Matrix block(pieces[p].size(), pieces[q].size());
            for (const Placement &placement : group.placements)
                add_block(*discretization, equation, p, q, placement, block.view());
            if (p == q &&
                couples_each_site_with_itself(group.columns, discretization->structure.pieces[p]))
              own_blocks[p] = std::move(block);
            else
              other_blocks.insert(p, q, group.columns, std::move(block));
          }
  }

  std::size_t
  NearField::size() const
  {
    return discretization->n_dofs();
  }

  std::size_t
  NearField::memory_consumption() const
  {
    std::size_t bytes = other_blocks.memory_consumption();
    for (const Matrix &block : own_blocks)
      bytes += block.memory_consumption();
    return bytes;
  }

  const Matrix &
  NearField::own_block(const std::size_t piece) const
  {
    return own_blocks[piece];
  }

  void
  NearField::apply_to_columns(const MatrixView      dst,
                              const ConstMatrixView src,
                              const Transposition   op) const
  {
    for (std::size_t p = 0; p < own_blocks.size(); ++p)
      for (std::size_t j = 0; j < src.n_columns; ++j)
        multiply(own_blocks[p].view(), discretization->columns(p, &src(0, j)),
                 discretization->columns(p, &dst(0, j)), 1., 0., op);
    for (std::size_t j = 0; j < src.n_columns; ++j)
      other_blocks.add_product(&dst(0, j), &src(0, j), op);
  }

  Cost
  NearField::cost(const Discretization &discretization,
                  const Equation       &equation,
                  const double          n_pairs,
                  const Precision       precision)
  {
    // Pieces are taken to be spread over the sites independently of each other.
    const std::vector<Piece> &pieces  = discretization.structure.pieces;
    const double              n_sites = discretization.structure.lattice.n_sites();
    double                    entries = 0;
    for (std::size_t p = 0; p < pieces.size(); ++p)
      for (std::size_t q = 0; q < pieces.size(); ++q)
        {
          const double meetings =
            n_pairs * static_cast<double>(pieces[p].sites.size() * pieces[q].sites.size()) /
            (n_sites * n_sites);
          entries +=
            std::min(1., p == q ? 1. : meetings) *
            static_cast<double>(discretization.pieces[p].size() * discretization.pieces[q].size());
        }
    const double mean_size = static_cast<double>(discretization.n_dofs()) / n_sites;
    const double bytes     = entries * bytes_per_number(precision);
    return {entries * seconds_per_entry(discretization, equation),
            bytes_per_number(precision) / 2 * mean_size *
                (mean_size + machine::products_per_gathered_entry) * n_pairs /
                machine::flops_per_second +
              bytes / machine::bytes_per_second,
            bytes};
  }
} // namespace bragg::internal
