#include <bragg/assembly/own_dofs.h>

namespace bragg::internal
{
  std::vector<OwnRun>
  own_runs(const Discretization &discretization)
  {
    std::vector<OwnRun> runs;
    std::size_t         own_start = 0;
    for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
      for (const unsigned int site : discretization.own().structure.pieces[p].sites)
        {
          const PieceDofs  &dofs  = discretization.pieces[p];
          const std::size_t start = dofs.offset + discretization.column(p, site) * dofs.size();
          if (runs.empty() || runs.back().start + runs.back().length != start)
            runs.push_back({own_start, start, 0});
          runs.back().length += dofs.size();
          own_start += dofs.size();
        }
    return runs;
  }

  Matrix
  own_rows(const Discretization &discretization, const ConstMatrixView whole)
  {
    Matrix own(discretization.own().n_dofs(), whole.n_columns);
    for (const OwnRun &run : own_runs(discretization))
      copy(whole.rows(run.start, run.length), own.view().rows(run.own_start, run.length));
    return own;
  }

  Matrix
  all_rows(const Discretization &discretization, const ConstMatrixView own)
  {
    Matrix whole(discretization.n_dofs(), own.n_columns);
    for (const OwnRun &run : own_runs(discretization))
      copy(own.rows(run.own_start, run.length), whole.view().rows(run.start, run.length));
    discretization.team().sum(whole.view());
    return whole;
  }

  std::shared_ptr<const Discretization>
  own_surface(const Discretization &discretization)
  {
    const Structure &own = discretization.own().structure;
    Structure        surface{own.lattice, own.ground, {}};
    for (const Piece &piece : own.pieces)
      if (!piece.sites.empty())
        surface.pieces.push_back(piece);
    return surface.pieces.empty() ? nullptr :
                                    std::make_shared<const Discretization>(std::move(surface));
  }
} // namespace bragg::internal
