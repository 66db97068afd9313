#ifndef bragg_operators_potentials_h
#define bragg_operators_potentials_h

#include <bragg/assembly/discretization.h>
#include <bragg/assembly/equation.h>
#include <bragg/numerics/operator.h>
#include <bragg/operators/cost.h>

/**
 * The matrix from all unknowns to targets off the surface, for any Path. Where a group of targets
 * is far from a group of elements, a few of the targets are integrated and the others
 * interpolated from them. That asks nothing of the kernel, and so serves the ground wave.
 */
namespace bragg::internal
{
  /** On a lattice that turns, going site by site for so many targets is quicker than unrolling it.
   */
  constexpr std::size_t most_targets_by_sites = 4000;

  /**
   * Adds the matrix's product with the columns of @p densities, without storing it. A target may
   * lie on a site whose densities are all zero.
   */
  void
  add_potentials(const Discretization      &discretization,
                 const Equation            &equation,
                 const std::vector<Target> &targets,
                 Path                       path,
                 ConstMatrixView            densities,
                 MatrixView                 result);

  /** The same in the frame of each site, with no interpolation between the targets. */
  void
  add_potentials_by_sites(const Discretization      &discretization,
                          const Equation            &equation,
                          const std::vector<Target> &targets,
                          Path                       path,
                          ConstMatrixView            densities,
                          MatrixView                 result);

  /** The operator over a rigid ground, plus the stored matrix of the equation's ground wave. */
  std::shared_ptr<const Operator>
  with_ground_wave(std::shared_ptr<const Operator> over_rigid_ground,
                   const Discretization           &discretization,
                   const Equation                 &equation);

  /** What with_ground_wave() adds. */
  Cost
  ground_wave_cost(const Discretization &discretization, const Equation &equation);
} // namespace bragg::internal

#endif
