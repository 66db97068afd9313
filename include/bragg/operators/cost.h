#ifndef bragg_operators_cost_h
#define bragg_operators_cost_h

#include <bragg/operators/machine_rates.h>

namespace bragg::internal
{
  /** What an operator is predicted to need. */
  struct Cost
  {
    double assembly_seconds = 0;
    double product_seconds  = 0;

    /** The operator, and the scratch space of its assembly or a product. */
    double bytes = 0;
  };

  inline Cost
  operator+(const Cost &a, const Cost &b)
  {
    return {a.assembly_seconds + b.assembly_seconds, a.product_seconds + b.product_seconds,
            a.bytes + b.bytes};
  }

} // namespace bragg::internal

#endif
