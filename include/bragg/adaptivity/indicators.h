#ifndef bragg_adaptivity_indicators_h
#define bragg_adaptivity_indicators_h

#include <bragg/acoustics/problem.h>
#include <bragg/adaptivity/adaptive_mesh.h>

namespace bragg::internal
{
  /**
   * Where the error at some receivers comes from. An element's share is the product of two things
   * that its highest polynomials hold: of the solutions, and of the field that sources at the
   * receivers make. Without that one, the solutions stand in for it.
   */
  Indicators
  compute_indicators(const Problem                 &problem,
                     ConstMatrixView                solutions,
                     std::optional<ConstMatrixView> from_receivers);

  /** Interpolates columns of unknowns between discretizations that differ only in their degrees. */
  Matrix
  interpolate(const Discretization &from, ConstMatrixView unknowns, const Discretization &to);
} // namespace bragg::internal

#endif
