#ifndef bragg_tests_support_larger_error_h
#define bragg_tests_support_larger_error_h

#include <cmath>

namespace bragg::tests
{
  /** Folds errors. Unlike std::max it keeps a NaN, which then fails any comparison. */
  inline double
  larger_error(const double a, const double b)
  {
    return std::isnan(a) || a > b ? a : b;
  }
} // namespace bragg::tests

#endif
