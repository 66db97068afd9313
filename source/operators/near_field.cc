#include <bragg/assembly/element_integrator.h>
#include <bragg/assembly/mirrors.h>
#include <bragg/assembly/rounding.h>
#include <bragg/geometry/slab.h>
#include <bragg/numerics/parallel.h>
#include <bragg/numerics/thread_guard.h>
#include <bragg/operators/dense_operator.h>
#include <bragg/operators/near_field.h>

#include <omp.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** Of the tolerance, for each column of a neighbour's block. */
    constexpr double compression_share = 0.02;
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
      /** The target and the source. */
      std::array<std::size_t, 2> pieces;
      std::vector<SitePair>      columns;
      std::vector<Placement>     placements;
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
            group = result.insert(group, {{target_piece, source_piece}, std::move(columns), {}});
          group->placements.push_back(neighbour.placement);
        }
      return result;
    }

    bool
    has_own_site(const Discretization &discretization, const SharedPairs &group)
    {
      const auto owns = [&](const std::size_t piece, const unsigned int column) {
        return discretization.own().column(
                 piece, discretization.structure.pieces[piece].sites[column]) >= 0;
      };
      return std::any_of(group.columns.begin(), group.columns.end(), [&](const SitePair &pair) {
        return owns(group.pieces[0], pair.target) || owns(group.pieces[1], pair.source);
      });
    }

    /** For each piece, by the mirrors that all have and in which the lattice lies. */
    std::vector<SectorMatrix::Basis>
    common_sectors(const Discretization &discretization, const double tolerance)
    {
      std::vector<Mirrors> mirrors;
      for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
        mirrors.emplace_back(discretization, p, tolerance);
      const Lattice                        &lattice = discretization.structure.lattice;
      std::vector<std::vector<Permutation>> images(mirrors.size());
      for (const Vector3 &normal : mirrors[0].normals)
        {
          bool is_common =
            !lattice.is_turned() || norm(cross(normal, normalized(lattice.vectors[2]))) < 1e-13;
          for (unsigned int d = 0; d < 3; ++d)
            is_common =
              is_common && (!lattice.repeats(d) ||
                            std::abs(dot(normal, normalized(lattice.vectors[d]))) < 1e-13);
          const double slack = 1e-3 * tolerance * discretization.pieces[0].elements[0].radius;
          for (const Mirrors &own : mirrors)
            is_common = is_common && own.find(mirrors[0].center, normal, slack);
          for (std::size_t p = 0; p < mirrors.size() && is_common; ++p)
            images[p].push_back(
              mirrors[p].dof_images[*mirrors[p].find(mirrors[0].center, normal, slack)]);
        }
      std::vector<SectorMatrix::Basis> bases;
      for (std::size_t p = 0; p < mirrors.size(); ++p)
        bases.push_back(std::make_shared<SectorBasis>(discretization.pieces[p].size(), images[p]));
      return bases;
    }

    void
    integrate(const Discretization &discretization,
              const Equation       &equation,
              const SharedPairs    &group,
              SectorMatrix         &block)
    {
      const std::size_t                p      = group.pieces[0];
      const std::size_t                q      = group.pieces[1];
      const PieceDofs                 &source = discretization.pieces[q];
      std::vector<std::vector<Target>> targets;
      for (const Placement &placement : group.placements)
        for (Target &target : targets.emplace_back(discretization.pieces[p].collocation_points))
          target = placement.target(target);
      parallel_for(source.elements.size(), [&](const std::size_t e) {
        const unsigned int first = source.first_dof[e];
        if (block.columns->orbit_from(first) == nullptr)
          return;
        Matrix columns(discretization.pieces[p].size(), source.first_dof[e + 1] - first);
        for (std::size_t i = 0; i < targets.size(); ++i)
          ElementIntegrator(equation, group.placements[i].path())
            .add(source.elements[e],
                 equation.layers[discretization.structure.pieces[q].surfaces[e]], targets[i],
                 p == q && group.placements[i].is_identity() ? std::ptrdiff_t{first} : -1,
                 group.placements[i].factor, columns.view());
        block.set_columns(first, columns.view());
      });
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
  {
    const std::vector<SectorMatrix::Basis> bases =
      common_sectors(*discretization, equation.tolerance);
    std::vector<SharedPairs> groups;
    for (std::size_t p = 0; p < bases.size(); ++p)
      for (std::size_t q = 0; q < bases.size(); ++q)
        for (SharedPairs &group : group_by_pairs(*discretization, p, q, neighbours))
          if (p == q &&
              couples_each_site_with_itself(group.columns, discretization->structure.pieces[p]))
            integrate(*discretization, equation, group,
                      own_blocks.emplace_back(bases[p], bases[p],
                                              own_block_precision(*discretization, equation)));
          else if (has_own_site(*discretization, group))
            groups.push_back(std::move(group));

    // Only the free term gives the blocks' errors a scale.
    const double error   = equation.include_jump ? compression_share * equation.tolerance *
                                                   std::abs(equation.value_weight) :
                                                   0;
    other_blocks         = SharedBlocks::create(discretization, bases, neighbours, groups.size(),
                                                near_field_precision(*discretization, equation));
    const auto set_block = [&](const std::size_t number) {
      const SharedPairs &group = groups[number];
      SectorMatrix       block(bases[group.pieces[0]], bases[group.pieces[1]], Precision::full);
      integrate(*discretization, equation, group, block);
      other_blocks->set(
        number, group.pieces, group.columns, block,
        error *
          std::abs(equation.layers[discretization->structure.pieces[group.pieces[1]].surfaces[0]]
                     .double_layer));
    };
    ThreadGuard::adjust();
    // With few blocks, the threads do better inside each of them.
    if (groups.size() >= 8 * static_cast<std::size_t>(omp_get_max_threads()))
      parallel_for(groups.size(), set_block);
    else
      for (std::size_t number = 0; number < groups.size(); ++number)
        set_block(number);
  }

  std::size_t
  NearField::size() const
  {
    return discretization->own().n_dofs();
  }

  std::size_t
  NearField::memory_consumption() const
  {
    std::size_t bytes = other_blocks->memory_consumption();
    for (const SectorMatrix &block : own_blocks)
      bytes += block.memory_consumption();
    return bytes;
  }

  const SectorMatrix &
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
      own_blocks[p].multiply(discretization->own().columns(p, dst),
                             discretization->own().columns(p, src), op);
    other_blocks->add_product(dst, src, op);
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
                (mean_size + machine::products_per_gathered_entry) * n_pairs *
                largest_share(discretization.structure.lattice) / machine::flops_per_second +
              bytes / machine::bytes_per_second,
            bytes};
  }
} // namespace bragg::internal
