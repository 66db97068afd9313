#ifndef bragg_operators_far_samples_h
#define bragg_operators_far_samples_h

#include <bragg/operators/cell_outline.h>

#include <random>

namespace bragg::internal
{
  /** Points with their normals, spread evenly over the area of a cell that holds every piece. */
  std::vector<Target>
  random_surface_points(const Discretization      &discretization,
                        std::size_t                count,
                        std::minstd_rand          &random,
                        std::optional<std::size_t> only_piece = std::nullopt);

  /** Points on the far cells, with random directions, and their distances from the cell. */
  struct FarSamples
  {
    std::vector<Target> targets;
    std::vector<double> distances;

    /** The indices of those that lie on mirror images. */
    std::vector<unsigned int> mirrored;
  };

  /**
   * Spreads points over the far cells with a spacing in proportion to their distance. Each is as
   * far as possible from those before it, so the last ones are a hard test of a fit to the first.
   */
  FarSamples
  sample_far_cells(const Discretization          &discretization,
                   const CellOutline             &outline,
                   const std::vector<Separation> &far_gaps,
                   std::size_t                    count);
} // namespace bragg::internal

#endif
