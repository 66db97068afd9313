#ifndef bragg_acoustics_right_hand_side_h
#define bragg_acoustics_right_hand_side_h

#include <bragg/acoustics/problem.h>
#include <bragg/operators/settings.h>

namespace bragg::internal
{
  /**
   * The right-hand side of burton_miller_equation(). Surfaces with a prescribed velocity or
   * pressure need an operator of their own, which is assembled with the settings and dropped.
   * The incident field may be empty.
   */
  ComplexVector
  right_hand_side(const Problem          &problem,
                  const IncidentField    &incident,
                  const OperatorSettings &settings);

  /** The same, written over zeros. */
  void
  add_right_hand_side(const Problem          &problem,
                      const IncidentField    &incident,
                      const OperatorSettings &settings,
                      Complex                *result);

  /** The operator that, applied to ones, gives the field of the prescribed values on the surface.
   */
  Equation
  prescribed_values_equation(const Problem &problem);
} // namespace bragg::internal

#endif
