#ifndef bragg_adaptivity_indicators_h
#define bragg_adaptivity_indicators_h

#include <bragg/acoustics/solver.h>
#include <bragg/adaptivity/adaptive_mesh.h>

namespace bragg::internal
{
  /** A weighted sum of the scattered pressure at a few points. */
  using Functional = std::vector<std::pair<Vector3, Complex>>;

  /** What each element's highest polynomials add to a functional, and one degree less would miss.
   */
  struct Contributions
  {
    /** Bounds of them. */
    Indicators indicators;

    /** About what they add up to, unless they happen to cancel. */
    double typical_sum = 0;

    /** What the residuals of the iteration add to it. */
    double of_residuals = 0;
  };

  /** Solves the transposed system once. Each of the functional's points lies in one of @p regions.
   */
  Contributions
  weigh_highest_polynomials(const Problem                   &problem,
                            const SystemSolver              &system,
                            ConstMatrixView                  solutions,
                            ConstMatrixView                  right_hand_sides,
                            const Functional                &functional,
                            const std::vector<unsigned int> &regions);

  /** Their squared norms, for an error on the surface itself. */
  Indicators
  measure_highest_polynomials(const Discretization &discretization, ConstMatrixView solutions);

  /** Interpolates columns of unknowns between discretizations that differ only in their degrees. */
  Matrix
  interpolate(const Discretization &from, ConstMatrixView unknowns, const Discretization &to);
} // namespace bragg::internal

#endif
