#ifndef bragg_operators_post_far_field_h
#define bragg_operators_post_far_field_h

#include <bragg/operators/far_field.h>
#include <bragg/operators/post_grid.h>

namespace bragg::internal
{
  /**
   * U K V between posts, with the moments on a grid. Null if that misses the tolerance. The fit's
   * @p damping is a share of the error allowed.
   */
  std::shared_ptr<const FarField>
  make_post_far_field(const Bodies   &bodies,
                      const Equation &equation,
                      const PostGrid &grid,
                      double          damping);

  Cost
  post_far_field_cost(const Bodies &bodies, const Equation &equation, const PostGrid &grid);
} // namespace bragg::internal

#endif
