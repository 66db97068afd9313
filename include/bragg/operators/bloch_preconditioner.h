#ifndef bragg_operators_bloch_preconditioner_h
#define bragg_operators_bloch_preconditioner_h

#include <bragg/numerics/operator.h>
#include <bragg/operators/cost.h>
#include <bragg/operators/post_grid.h>

namespace bragg::internal
{
  /**
   * Approximates the inverse of 1 + K T by that for endless rows of endless posts, in which each
   * Bloch wave scatters on its own. It holds the crystal's bands, so the iterations are left with
   * what happens at the ends. @p scattering is the mean T of a site.
   *
   * T is reciprocal, so the same operator serves the transposed system.
   */
  std::unique_ptr<Operator>
  make_bloch_preconditioner(const PostGrid &grid, ConstMatrixView scattering, Precision precision);

  Cost
  bloch_preconditioner_cost(const PostGrid &grid, Precision precision);
} // namespace bragg::internal

#endif
