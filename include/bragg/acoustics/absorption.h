#ifndef bragg_acoustics_absorption_h
#define bragg_acoustics_absorption_h

#include <bragg/acoustics/problem.h>

namespace bragg::internal
{
  /** For each piece, the mean power in watts that flows into its elements from each region. */
  std::vector<std::vector<double>>
  power_into_pieces(const Problem &problem, const std::vector<SurfaceField> &wetted);
} // namespace bragg::internal

#endif
