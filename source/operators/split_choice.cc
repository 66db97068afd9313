#include <bragg/assembly/rounding.h>
#include <bragg/error.h>
#include <bragg/operators/bodies.h>
#include <bragg/operators/dense_operator.h>
#include <bragg/operators/near_field.h>
#include <bragg/operators/skeleton_basis.h>
#include <bragg/operators/split_choice.h>
#include <bragg/operators/split_operator.h>
#include <bragg/operators/tree_operator.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    double
    seconds(const Cost &cost)
    {
      return cost.assembly_seconds + machine::typical_iterations * cost.product_seconds;
    }

    double
    seconds(const Split &split)
    {
      return seconds(split.near_cost + split.far_cost);
    }

    /** Adds relative positions of cells to the near field of a split. */
    struct NearSet
    {
      NearSet(const Discretization &discretization, const Equation &equation, const Method method)
        : discretization(discretization)
        , equation(equation)
        , method(method)
        , periodicity(discretization.structure)
        , precision(near_field_precision(discretization, equation))
      {
      }

      void
      add(const Offset &offset, Split &split) const;

      const Discretization &discretization;
      const Equation       &equation;
      const Method          method;
      const Periodicity     periodicity;
      const Precision       precision;
    };

    void
    NearSet::add(const Offset &offset, Split &split) const
    {
      const bool is_own =
        offset.index == Index3{} && (!offset.mirrored || !periodicity.mirror_axis());
      const auto n_pairs   = static_cast<double>(periodicity.n_pairs(offset));
      const auto cell_size = static_cast<double>(discretization.n_dofs_per_cell());
      // A tree's true cost takes too long to find for every trial. Neighbours cost it less than
      // the cell itself.

      Cost cost =
        NearField::cost(discretization, equation, n_pairs, is_own ? Precision::full : precision);
      if (const double share =
            (split.near_offsets.empty() ? machine::tree_entries_per_row :
                                          machine::tree_entries_per_neighbour_row) /
            cell_size;
          method == Method::fmpbem2 && share < 1)
        cost = {share * cost.assembly_seconds, share * cost.product_seconds, share * cost.bytes};
      // Over a parallel ground, a cell and its image share one dense block.
      const auto has_same_index = [&](const Offset &other) { return other.index == offset.index; };
      if (method != Method::fmpbem2 && !periodicity.mirror_axis() &&
          std::any_of(split.near_offsets.begin(), split.near_offsets.end(), has_same_index))
        cost = {cost.assembly_seconds, 0, 0};
      if (split.near_offsets.empty())
        cost.assembly_seconds += cell_size * seconds_per_singular_row(discretization, equation);
      split.near_cost = split.near_cost + cost;
      split.near_offsets.push_back(offset);
    }

    /**
     * Tries near sets of growing size. @p add_far_field completes a split whose first far offset
     * has the given number, and tells whether that is possible.
     */
    std::optional<Split>
    cheapest_split(const NearSet                                   &near_set,
                   const std::vector<Separation>                   &separations,
                   const double                                     smallest_step,
                   const std::function<bool(std::size_t, Split &)> &add_far_field)
    {
      std::optional<Split> best;
      Split                near;
      for (std::size_t count = 1; count <= separations.size(); ++count)
        {
          near_set.add(separations[count - 1].offset, near);
          if (best && seconds(near) > seconds(*best))
            break;
          const bool is_all = count == near_set.periodicity.n_offsets();
          const bool is_step =
            count < separations.size() &&
            separations[count].distance > smallest_step * separations[count - 1].distance;
          if (!is_all && !is_step)
            continue;
          Split split = near;
          if ((is_all || add_far_field(count, split)) && (!best || seconds(split) < seconds(*best)))
            best = std::move(split);
        }
      return best;
    }

    bool
    is_adjacent(const Offset &offset)
    {
      return std::all_of(offset.index.begin(), offset.index.end(),
                         [](const int index) { return std::abs(index) <= 1; });
    }
  } // namespace

  Split
  choose_spherical_split(const Discretization   &discretization,
                         const Equation         &equation,
                         const Method            method,
                         const OperatorSettings &settings)
  {
    const NearSet                 near_set(discretization, equation, method);
    const Periodicity            &periodicity = near_set.periodicity;
    const CellBall                ball        = bounding_ball(discretization);
    const std::vector<Separation> separations =
      closest_offsets(periodicity, 4000, [&](const Placement &placement) {
        return norm(placement.point(ball.center) - ball.center);
      });

    const auto set_far_field = [&](const double distance, const unsigned int truncation_number,
                                   Split &split) {
      split.ball              = ball;
      split.far_distance      = distance;
      split.truncation_number = truncation_number;
      split.rank              = std::pow(truncation_number + 1., 2);
      split.far_cost =
        FarField::cost(discretization, split.rank, equation.precision(), BlockSymmetry::none);
    };

    std::optional<Split> split;
    if (settings.truncation_number)
      {
        split = Split();
        for (const auto &[offset, distance] : separations)
          if (distance < 3 * ball.radius || (!offset.mirrored && is_adjacent(offset)))
            near_set.add(offset, *split);
          else if (split->rank == 0)
            set_far_field(distance, *settings.truncation_number, *split);
        if (separations.size() < periodicity.n_offsets() &&
            separations.back().distance < 3 * ball.radius)
          split.reset();
      }
    else
      split =
        cheapest_split(near_set, separations, 1.01, [&](const std::size_t first_far, Split &trial) {
          const double                      distance = separations[first_far].distance;
          const std::optional<unsigned int> number =
            cell_truncation_number(equation, ball.radius, distance);
          if (number)
            set_far_field(distance, *number, trial);
          return number.has_value();
        });

    if (!split)
      throw Error(
        "The cell is too large for spherical waves, in wavelengths or against the lattice's "
        "spacing. Set Solver/Method to auto, or cut the cell into smaller ones.");
    if (method == Method::fmpbem2)
      split->near_cost =
        tree_operator_cost(discretization, equation, periodicity.neighbours(split->near_offsets),
                           settings.near_truncation_number);
    return *split;
  }

  std::optional<Split>
  choose_skeleton_split(const Discretization &discretization,
                        const Equation       &equation,
                        const bool            only_own_blocks)
  {
    const NearSet      near_set(discretization, equation, Method::lowrank);
    const Periodicity &periodicity = near_set.periodicity;
    if (periodicity.is_oblique() || equation.tolerance < smallest_skeleton_tolerance ||
        discretization.n_dofs_per_cell() > 8 * max_body_size)
      return std::nullopt;
    const CellOutline       outline(discretization);
    std::vector<Separation> gaps = outline.narrowest_gaps(periodicity);

    const std::size_t n_own  = periodicity.diagonal_offsets().size();
    const auto        is_own = [&](const Separation &gap) {
      return gap.offset.index == Index3{} && (!gap.offset.mirrored || n_own == 2);
    };
    gaps.erase(std::remove_if(gaps.begin(), gaps.end(), is_own), gaps.end());
    for (const Offset &offset : periodicity.diagonal_offsets())
      gaps.insert(gaps.begin(), {offset, 0});

    const auto add_far_field = [&](const std::size_t first_far, Split &split) {
      split.rank = predict_skeleton_rank(outline, equation, gaps[first_far].distance);
      split.far_gaps.assign(gaps.begin() + static_cast<std::ptrdiff_t>(first_far), gaps.end());
      split.far_cost =
        FarField::cost(discretization, split.rank, equation.precision(), BlockSymmetry::reciprocal);

      const auto cell_size = static_cast<double>(discretization.n_dofs_per_cell());
      split.far_cost.assembly_seconds += split.rank * split.rank *
                                         (machine::skeleton_flops_per_rank * split.rank +
                                          machine::skeleton_flops_per_unknown * cell_size) /
                                         machine::flops_per_second;
      split.far_cost.bytes = std::max(
        split.far_cost.bytes, split.rank * (22 * split.rank + 7 * cell_size) * sizeof(Complex));
      return split.rank < std::min(3000., 1.5 * cell_size);
    };
    if (!only_own_blocks)
      return cheapest_split(near_set, gaps, 1.2, add_far_field);

    Split split;
    for (const Offset &offset : periodicity.diagonal_offsets())
      near_set.add(offset, split);
    if (gaps.size() > n_own && gaps[n_own].distance > 0 && add_far_field(n_own, split))
      return split;
    return std::nullopt;
  }
} // namespace bragg::internal
