#ifndef bragg_geometry_grading_h
#define bragg_geometry_grading_h

#include <bragg/numerics/quadrature.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace bragg::internal
{
  /**
   * The ends of (0, 1) towards which the unknowns crowd. There the distance is the square of the
   * coordinate in which the pressure is a polynomial, which suits its singularity at an edge.
   */
  enum class Grading : unsigned char
  {
    none  = 0,
    lower = 1,
    upper = 2,
    both  = 3
  };

  /** Side 0 is the lower end. */
  inline bool
  crowds(const Grading grading, const unsigned int side)
  {
    return (static_cast<unsigned int>(grading) >> side & 1U) != 0;
  }

  inline Grading
  grading_towards(const bool lower, const bool upper)
  {
    return static_cast<Grading>((lower ? 1 : 0) + (upper ? 2 : 0));
  }

  /** From the pressure's coordinate to the element's. */
  inline ValueAndSlope
  graded(const Grading grading, const double u)
  {
    if (grading == Grading::none)
      return {u, 1};
    if (grading == Grading::both)
      return {u * u * (3 - 2 * u), 6 * u * (1 - u)};
    return grading == Grading::lower ? ValueAndSlope{u * u, 2 * u} :
                                       ValueAndSlope{u * (2 - u), 2 * (1 - u)};
  }

  /** The inverse of graded(). */
  inline double
  ungraded(const Grading grading, const double x)
  {
    if (grading == Grading::none || x <= 0 || x >= 1)
      return std::clamp(x, 0., 1.);
    if (grading == Grading::both)
      return 0.5 - std::sin(std::asin(1 - 2 * x) / 3);
    return grading == Grading::lower ? std::sqrt(x) : 1 - std::sqrt(1 - x);
  }

  /** graded() on (-1, 1), as the coefficients of a polynomial. */
  inline std::array<double, 4>
  grading_cubic(const Grading grading)
  {
    constexpr std::array<std::array<double, 4>, 4> cubics = {
      {{0, 1, 0, 0}, {-0.5, 1, 0.5, 0}, {0.5, 1, -0.5, 0}, {0, 1.5, 0, -0.5}}};
    return cubics[static_cast<unsigned int>(grading)];
  }
} // namespace bragg::internal

#endif
