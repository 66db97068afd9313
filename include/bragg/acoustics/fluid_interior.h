#ifndef bragg_acoustics_fluid_interior_h
#define bragg_acoustics_fluid_interior_h

#include <bragg/acoustics/traces.h>
#include <bragg/operators/body_term.h>

namespace bragg::internal
{
  /** The integral equation of a fluid region, given the problem inside it, for some of the Traces.
   */
  std::shared_ptr<const BodyTerm>
  make_fluid_term(Problem inner, Traces (*traces)(const Problem &));
} // namespace bragg::internal

#endif
