#ifndef bragg_numerics_pole_finder_h
#define bragg_numerics_pole_finder_h

#include <bragg/numerics/matrix.h>

namespace bragg::internal
{
  /**
   * Finds the poles near [-1, 1] of a matrix function that is analytic but for simple poles, from
   * its values at Chebyshev's points. Weighted sums of those act as contour integrals, with the
   * filter 1 / T_n, and the poles are the eigenvalues of a pencil of such moments. A pole occurs as
   * often as the rank of its residue.
   */
  class PoleFinder
  {
  public:
    struct Pole
    {
      Complex position;

      /** The norm of its share of the residue. That of a pole made by noise is tiny. */
      double strength = 0;

      /** Summed over the samples, each times its column of this gives a vector in the residue's
       * range. */
      Matrix combination;
    };

    static double
    node(unsigned int number, unsigned int n_nodes);

    /** The samples are square. What adds less than @p noise to the moments is left out. */
    PoleFinder(const std::vector<Matrix> &samples, double noise);

    std::vector<Pole> poles;

    /** Whether there may be more poles than samples of this size can tell apart. */
    bool is_saturated = false;
  };
} // namespace bragg::internal

#endif
