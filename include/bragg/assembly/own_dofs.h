#ifndef bragg_assembly_own_dofs_h
#define bragg_assembly_own_dofs_h

#include <bragg/assembly/discretization.h>

namespace bragg::internal
{
  /** Adjacent unknowns of this rank, and where they start among its own and among all. */
  struct OwnRun
  {
    std::size_t own_start;
    std::size_t start;
    std::size_t length;
  };

  /** In ascending order. */
  std::vector<OwnRun>
  own_runs(const Discretization &discretization);

  /** This rank's share of vectors of all unknowns. */
  Matrix
  own_rows(const Discretization &discretization, ConstMatrixView whole);

  /** The reverse, which takes the whole team. */
  Matrix
  all_rows(const Discretization &discretization, ConstMatrixView own);

  /** Discretization::own() without the pieces that are on none of its sites. Null if none is left.
   */
  std::shared_ptr<const Discretization>
  own_surface(const Discretization &discretization);
} // namespace bragg::internal

#endif
