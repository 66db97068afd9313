#ifndef bragg_operators_split_choice_h
#define bragg_operators_split_choice_h

#include <bragg/operators/cell_outline.h>
#include <bragg/operators/cost.h>
#include <bragg/operators/settings.h>
#include <bragg/operators/spherical_basis.h>

namespace bragg::internal
{
  /** Which cells are near, and how the others interact. */
  struct Split
  {
    std::vector<Offset> near_offsets;
    Cost                near_cost;
    Cost                far_cost;

    /** The rank of U, K and V, predicted for lowrank. Zero if all cells are near. */
    double rank = 0;

    /** For spherical waves. */
    CellBall     ball;
    double       far_distance      = 0;
    unsigned int truncation_number = 0;

    /** For a skeleton. */
    std::vector<Separation> far_gaps;
  };


  /**
   * The cheapest near set and truncation number that reach the tolerance, for fmpbem or fmpbem2.
   * With a fixed truncation number, adjacent cells are near, as in the paper.
   */
  Split
  choose_spherical_split(const Discretization   &discretization,
                         const Equation         &equation,
                         Method                  method,
                         const OperatorSettings &settings);

  /**
   * The cheapest near set for lowrank, or with @p only_own_blocks the smallest possible. Empty if
   * the far blocks would not be of low rank.
   */
  std::optional<Split>
  choose_skeleton_split(const Discretization &discretization,
                        const Equation       &equation,
                        bool                  only_own_blocks);
} // namespace bragg::internal

#endif
