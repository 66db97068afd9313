#ifndef bragg_operators_plan_h
#define bragg_operators_plan_h

#include <bragg/assembly/equation.h>
#include <bragg/operators/bodies.h>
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

  struct PreconditionerPlan
  {
    PreconditionerType    type = PreconditionerType::none;
    std::optional<Bodies> bodies;
    Cost                  cost;
  };

  /** One way to solve a problem, worked out without assembling anything. */
  struct Plan
  {
    Method             method = Method::bem;
    Cost               operator_cost;
    Split              split;
    PreconditionerPlan preconditioner;

    /** Whether the operator too is built on the preconditioner's bodies, for a ReducedSystem. */
    bool is_reduced = false;

    /** The time of one iteration and the length of its vectors. */
    double iteration_seconds = 0;
    double iteration_size    = 0;

    double
    seconds() const;

    /** With the given number of Krylov vectors. */
    double
    bytes(std::size_t n_dofs, double basis_size) const;
  };

  /** Plans weigh assembly against this many iterations. */
  constexpr double typical_iterations = 30;

  /** A plan fits the memory if it leaves room for this many Krylov vectors. */
  constexpr double smallest_basis_size = 10;

  /**
   * The plans that the settings allow and the memory holds, fastest first. Throws an Error with
   * the remedy if there is none.
   */
  std::vector<Plan>
  make_plans(const std::shared_ptr<const Discretization> &discretization,
             const Equation                              &equation,
             const OperatorSettings                      &settings);

  /** The plan's bytes, after finding a skeleton's true rank if much of the memory depends on it. */
  double
  predict_peak_bytes(const Discretization &discretization, const Equation &equation, Plan plan);

  /** Sentences for the log on the plan of the given number. */
  std::vector<std::string>
  describe_plan(const std::vector<Plan> &plans,
                std::size_t              chosen,
                const Equation          &equation,
                const OperatorSettings  &settings);
} // namespace bragg::internal

#endif
