#include <bragg/assembly/blocks.h>
#include <bragg/numerics/parallel.h>
#include <bragg/operators/equivalent_sources.h>
#include <bragg/operators/potentials.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** Adds the field of a piece on one site, from its equivalent sources where these are far. */
    void
    add_site(const Discretization                   &discretization,
             const Equation                         &equation,
             const std::size_t                       piece,
             const std::optional<EquivalentSources> &sources,
             const std::vector<Target>              &targets,
             const Path                              path,
             const ConstMatrixView                   densities,
             const MatrixView                        result)
    {
      for (const bool is_far : {false, true})
        {
          std::vector<std::size_t> rows;
          std::vector<Target>      chosen;
          for (std::size_t i = 0; i < targets.size(); ++i)
            if (is_far == (sources && sources->is_far(targets[i].position)))
              {
                rows.push_back(i);
                chosen.push_back(targets[i]);
              }
          if (rows.empty())
            continue;

          Matrix sums(rows.size(), result.n_columns);
          if (is_far && sources)
            {
              Matrix strengths(sources->points.size(), result.n_columns);
              Matrix fields(rows.size(), sources->points.size());
              multiply(sources->strengths.view(), densities, strengths.view());
              add_point_fields(sources->kernel, chosen, sources->points, fields.view());
              multiply(fields.view(), strengths.view(), sums.view());
            }
          else
            {
              Matrix block(rows.size(), densities.n_rows);
              add_potentials(discretization, equation, chosen, piece, block.view(), path);
              multiply(block.view(), densities, sums.view());
            }
          for (std::size_t j = 0; j < result.n_columns; ++j)
            for (std::size_t i = 0; i < rows.size(); ++i)
              result(rows[i], j) += sums(i, j);
        }
    }
  } // namespace

  void
  add_potentials_by_sites(const Discretization      &discretization,
                          const Equation            &equation,
                          const std::vector<Target> &targets,
                          const Path                 path,
                          const ConstMatrixView      densities,
                          const MatrixView           result)
  {
    const Structure &structure = discretization.structure;
    for (std::size_t p = 0; p < structure.pieces.size(); ++p)
      {
        const PieceDofs                       &dofs  = discretization.pieces[p];
        const std::vector<unsigned int>       &sites = structure.pieces[p].sites;
        const std::optional<EquivalentSources> sources =
          EquivalentSources::fit(discretization, p, equation, targets, path);
        std::vector<Matrix> sums(std::min<std::size_t>(sites.size(), 16),
                                 Matrix(result.n_rows, result.n_columns));
        parallel_for(sums.size(), [&](const std::size_t share) {
          for (std::size_t c = share; c < sites.size(); c += sums.size())
            if (const ConstMatrixView own =
                  densities.rows(dofs.offset + c * dofs.size(), dofs.size());
                frobenius_norm(own) != 0)
              {
                const Placement placement =
                  Placement::of(structure.lattice.frame(sites[c]).inverse());
                std::vector<Target> placed = targets;
                for (Target &target : placed)
                  target = placement.target(target);
                add_site(discretization, equation, p, sources, placed, path, own,
                         sums[share].view());
              }
        });
        for (const Matrix &sum : sums)
          add(sum.view(), result);
      }
  }
} // namespace bragg::internal
