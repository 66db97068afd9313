#ifndef bragg_acoustics_viscous_layer_h
#define bragg_acoustics_viscous_layer_h

#include <bragg/acoustics/traces.h>
#include <bragg/operators/body_term.h>

/**
 * The fluid that sticks to a hard surface displaces some along the normal, as if the pressure's
 * normal derivative had a part (1 + i) / 2 times the layer's thickness times its surface Laplacian.
 */
namespace bragg::internal
{
  /** That part, for each column. */
  Matrix
  viscous_derivatives(const Problem &problem, ConstMatrixView unknowns);

  /** Null if no surface has boundary layers. */
  std::shared_ptr<const BodyTerm>
  make_viscous_term(const Problem &problem);
} // namespace bragg::internal

#endif
