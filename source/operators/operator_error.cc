#include <bragg/assembly/own_dofs.h>
#include <bragg/assembly/placement.h>
#include <bragg/operators/operator_error.h>
#include <bragg/operators/potentials.h>

#include <algorithm>
#include <random>

namespace bragg::internal
{
  namespace
  {
    constexpr std::size_t n_sampled_rows = 128;

    struct Row
    {
      /** Among the own unknowns, if it is one. */
      std::optional<std::size_t> index;
      Target                     target;
    };

    /** So few that the field on them remains much as it is with all sites. */
    std::vector<unsigned int>
    sample_sites(const Structure &structure, std::minstd_rand &random)
    {
      std::vector<unsigned int> occupied;
      for (const Piece &piece : structure.pieces)
        occupied.insert(occupied.end(), piece.sites.begin(), piece.sites.end());
      std::sort(occupied.begin(), occupied.end());
      occupied.erase(std::unique(occupied.begin(), occupied.end()), occupied.end());
      std::vector<unsigned int> sites;
      std::sample(occupied.begin(), occupied.end(), std::back_inserter(sites),
                  std::clamp<std::size_t>(occupied.size() / 6, 1, 12), random);
      return sites;
    }
  } // namespace

  std::vector<double>
  sample_operator_error(const Discretization &discretization,
                        const Equation       &equation,
                        const Operator       &matrix,
                        const ConstMatrixView x)
  {
    const Structure &structure = discretization.structure;
    std::minstd_rand random;
    Matrix           others(x.n_rows, x.n_columns);
    copy(x, others.view());
    std::vector<Row> silenced;
    for (const unsigned int site : sample_sites(structure, random))
      for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
        if (discretization.column(p, site) >= 0)
          {
            const PieceDofs  &dofs   = discretization.own().pieces[p];
            const int         column = discretization.own().column(p, site);
            const std::size_t first  = dofs.offset + column * dofs.size();
            if (column >= 0)
              set_zero(others.view().rows(first, dofs.size()));
            for (std::size_t i = 0; i < dofs.size(); ++i)
              silenced.push_back(
                {column >= 0 ? std::optional(first + i) : std::nullopt,
                 Placement::of(structure.lattice.frame(site)).target(dofs.collocation_points[i])});
          }
    std::vector<Row> rows;
    std::sample(silenced.begin(), silenced.end(), std::back_inserter(rows), n_sampled_rows, random);

    Equation accurate = equation;
    accurate.tolerance /= 5;
    std::vector<Placement> placements = {Placement()};
    if (structure.ground)
      placements.push_back(Placement::reflected({}, {}, *structure.ground));
    const Team &team    = discretization.team();
    const auto  surface = team.size > 1 ? own_surface(discretization) : nullptr;
    Matrix      errors(rows.size(), x.n_columns);
    for (const Placement &placement : placements)
      {
        std::vector<Target> targets;
        for (const Row &row : rows)
          targets.push_back(placement.target(row.target));
        Matrix sums(rows.size(), x.n_columns);
        if (x.n_rows > 0)
          add_potentials(surface ? *surface : discretization, accurate, targets, placement.path(),
                         others.view(), sums.view());
        add(sums.view(), errors.view(), placement.factor);
      }

    Matrix stored(x.n_rows, x.n_columns);
    matrix.apply_to_columns(stored.view(), others.view(), Transposition::none);
    for (std::size_t i = 0; i < rows.size(); ++i)
      if (const std::optional<std::size_t> index = rows[i].index)
        add(stored.view().rows(*index, 1), errors.view().rows(i, 1), -1.);
    team.sum(errors.view());

    const auto          n_rows  = static_cast<double>(discretization.n_dofs());
    const double        sources = std::max(0.5, 1 - static_cast<double>(silenced.size()) / n_rows);
    std::vector<double> norms;
    for (std::size_t j = 0; j < x.n_columns; ++j)
      norms.push_back(frobenius_norm(errors.view().columns(j, 1)) *
                      std::sqrt(n_rows / static_cast<double>(rows.size()) / sources));
    return norms;
  }
} // namespace bragg::internal
