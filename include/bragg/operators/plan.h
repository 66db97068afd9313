#ifndef bragg_operators_plan_h
#define bragg_operators_plan_h

#include <bragg/operators/bodies.h>
#include <bragg/operators/storage_method.h>

namespace bragg::internal
{


  struct PreconditionerPlan
  {
    PreconditionerType    type = PreconditionerType::none;
    std::optional<Bodies> bodies;
    Cost                  cost;
  };

  /** One way to solve a problem, worked out without assembling anything. */
  struct Plan
  {
    std::shared_ptr<const StorageMethod> method;
    PreconditionerPlan                   preconditioner;
    Precision                            precision = Precision::full;

    /** Whether the method too is built on the preconditioner's bodies, and shares their blocks. */
    bool is_on_bodies = false;

    /** The number and time of the iterations, and the length of their vectors. */
    double n_iterations      = machine::typical_iterations;
    double iteration_seconds = 0;
    double iteration_size    = 0;

    double
    seconds() const;

    /** On one rank, with the given number of Krylov vectors. */
    double
    bytes(double basis_size) const;
  };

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

  /** Sentences for the log on the plan of the given number. */
  std::vector<std::string>
  describe_plan(const std::vector<Plan> &plans,
                std::size_t              chosen,
                const OperatorSettings  &settings);
} // namespace bragg::internal

#endif
