#ifndef bragg_acoustics_field_evaluation_h
#define bragg_acoustics_field_evaluation_h

#include <bragg/acoustics/problem.h>

#include <vector>

namespace bragg::internal
{
  /** The same problem and unknowns on a lattice that does not turn. */
  Problem
  unrolled(Problem problem);

  /**
   * Lets each rank that has sites write their field to @p values, which are zero before, and sums
   * those. @p evaluate gets the problem of these sites alone.
   */
  void
  sum_over_ranks(const Problem                              &problem,
                 MatrixView                                  values,
                 const std::function<void(const Problem &)> &evaluate);

  /**
   * The total pressure minus the incident one at points in the fluid, however near to a surface.
   * The gradients are zero unless asked for.
   */
  std::vector<FieldValue>
  scattered_field(const Problem              &problem,
                  const SurfaceField         &field,
                  const std::vector<Vector3> &points,
                  bool                        with_gradients = false);

  /** The same for many fields at once, with a row for each point and a column for each field. */
  Matrix
  scattered_pressures(const Problem                   &problem,
                      const std::vector<SurfaceField> &fields,
                      const std::vector<Vector3>      &points);

  /**
   * For unit directions, the amplitude f with which the scattered pressure tends to
   * f exp(ikr) / r, r being the distance from the origin.
   */
  ComplexVector
  far_field_amplitudes(const Problem              &problem,
                       const SurfaceField         &field,
                       const std::vector<Vector3> &directions);
} // namespace bragg::internal

#endif
