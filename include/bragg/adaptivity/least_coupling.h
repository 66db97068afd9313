#ifndef bragg_adaptivity_least_coupling_h
#define bragg_adaptivity_least_coupling_h

#include <bragg/acoustics/problem.h>
#include <bragg/adaptivity/patches.h>

namespace bragg::internal
{
  /** The differentiated equation costs accuracy, and is needed only where an inside resonates. */
  Coupling
  least_coupling(const Problem &problem, const Patches &patches);
} // namespace bragg::internal

#endif
