#ifndef bragg_operators_replicated_operator_h
#define bragg_operators_replicated_operator_h

#include <bragg/assembly/discretization.h>
#include <bragg/numerics/operator.h>

namespace bragg::internal
{
  /**
   * Lets an operator on all unknowns, which every rank holds, act on the ranks' own. That is right,
   * but saves neither time nor memory.
   */
  std::shared_ptr<const Operator>
  replicated(std::shared_ptr<const Operator>              whole,
             const std::shared_ptr<const Discretization> &discretization);
} // namespace bragg::internal

#endif
