#ifndef bragg_assembly_blocks_h
#define bragg_assembly_blocks_h

#include <bragg/assembly/equation.h>
#include <bragg/assembly/placement.h>
#include <bragg/numerics/kernels.h>

namespace bragg::internal
{
  /**
   * Adds the action of one piece's unknowns on another's collocation points. It uses all threads
   * unless called from a parallel region.
   */
  void
  add_block(const Discretization &discretization,
            const Equation       &equation,
            std::size_t           target_piece,
            std::size_t           source_piece,
            const Placement      &placement,
            MatrixView            block);

  /** The same for points off the surface, given relative to the piece's site. */
  void
  add_potentials(const Discretization      &discretization,
                 const Equation            &equation,
                 const std::vector<Target> &targets,
                 std::size_t                source_piece,
                 MatrixView                 block,
                 Path                       path = Path::direct);

  /** block(i, j) += kernel(target i, source j), without the values that either does not have. */
  void
  add_point_fields(const Kernel              &kernel,
                   const std::vector<Target> &targets,
                   const std::vector<Target> &sources,
                   MatrixView                 block);

  PointBatch
  make_batch(const std::vector<Target> &targets, const Placement &placement = {});
} // namespace bragg::internal

#endif
