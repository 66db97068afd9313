#ifndef bragg_assembly_rounding_h
#define bragg_assembly_rounding_h

#include <bragg/assembly/discretization.h>
#include <bragg/assembly/equation.h>
#include <bragg/numerics/precision.h>

namespace bragg::internal
{
  /** The derivative at the target outweighs a smooth product over distances below this. */
  double
  derivative_length(const Discretization &discretization, const Equation &equation);

  /** The precision that the entries between nearby elements need. */
  Precision
  near_field_precision(const Discretization &discretization, const Equation &equation);

  /** The same within a body, whose resonances magnify the rounding. A solve shows by how much. */
  Precision
  own_block_precision(const Discretization &discretization,
                      const Equation       &equation,
                      double                magnification = 20);
} // namespace bragg::internal

#endif
