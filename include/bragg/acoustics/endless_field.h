#ifndef bragg_acoustics_endless_field_h
#define bragg_acoustics_endless_field_h

#include <bragg/acoustics/problem.h>

namespace bragg::internal
{
  /** What scattered_field() gives for a lattice with one or two infinite directions. */
  std::vector<FieldValue>
  endless_field(const Problem              &problem,
                const SurfaceField         &field,
                const std::vector<Vector3> &points,
                bool                        with_gradients);

  /** A warning, if the lattice sum has no limit at the problem's frequency. */
  std::optional<std::string>
  wood_anomaly(const Problem &problem);
} // namespace bragg::internal

#endif
