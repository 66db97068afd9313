#ifndef bragg_assembly_element_moments_h
#define bragg_assembly_element_moments_h

#include <bragg/assembly/element_quadrature.h>
#include <bragg/assembly/equation.h>
#include <bragg/numerics/octree.h>
#include <bragg/numerics/spherical_waves.h>

namespace bragg::internal
{
  std::vector<Ball>
  element_balls(const std::vector<ElementGeometry> &elements);

  /**
   * Passes between unknowns and the spherical waves about one center: P2M and L2P. It holds
   * scratch space: each thread needs its own.
   */
  class ElementMoments
  {
  public:
    /** The moments are meant for targets at least @p distance from the waves' center. */
    struct Accuracy
    {
      unsigned int order     = 0;
      double       distance  = 0;
      double       tolerance = 0;
    };


    /** Integrates the regular waves and their normal derivatives against each shape function. */
    void
    integrate(const ElementGeometry &element,
              const SphericalWaves  &waves,
              const Accuracy        &accuracy);

    /** Writes the outgoing waves of that element's unknowns, one column each. */
    void
    write_outgoing(const LayerWeights &weights, MatrixView block) const;

    /** Writes what the regular waves add to the equation at some targets, one column each. */
    void
    write_incoming(const Equation       &equation,
                   const SphericalWaves &waves,
                   unsigned int          order,
                   const Target         *targets,
                   MatrixView            block);

  private:
    void
    evaluate(const SphericalWaves &waves,
             unsigned int          order,
             const Target         *targets,
             std::size_t           n_targets);

    /** An entry of `at_points` or `integrals`, whose imaginary parts start at @p size. */
    Complex
    entry(const std::vector<double> &array, const std::size_t index, const std::size_t size) const
    {
      return {array[index], n_parts == 2 ? array[size + index] : 0.};
    }


    ElementQuadrature quadrature;
    PointBatch        points;

    /** 1 for real waves, and 2 for complex ones. */
    std::size_t n_parts = 1;

    /** Each holds the waves, followed by their derivatives, and then the same for each part. */
    std::vector<double> at_points;
    std::vector<double> integrals;
  };
} // namespace bragg::internal

#endif
