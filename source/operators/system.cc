#include <bragg/error.h>
#include <bragg/numerics/stopwatch.h>
#include <bragg/numerics/thread_guard.h>
#include <bragg/operators/patch_preconditioner.h>
#include <bragg/operators/plan.h>
#include <bragg/operators/reduced_system.h>
#include <bragg/operators/system.h>

namespace bragg::internal
{
  namespace
  {
    void
    add_preconditioner(const Plan &plan, const StorageMethod::Assembly &assembly, System &system)
    {
      const auto &[discretization, equation, settings] = plan.method->task;
      if (plan.preconditioner.type == PreconditionerType::patch)
        system.preconditioner = make_patch_preconditioner(discretization, equation);
      if (!plan.preconditioner.bodies)
        return;

      const Bodies                    &bodies = *plan.preconditioner.bodies;
      std::shared_ptr<const NearField> blocks = assembly.near_field;
      if (!blocks || bodies.discretization != discretization)
        {
          const Periodicity periodicity(bodies.discretization->structure);
          blocks = std::make_shared<NearField>(
            bodies.discretization, equation, periodicity.neighbours(periodicity.diagonal_offsets()),
            &bodies);
        }
      const auto inverse =
        std::make_shared<const BodyInverse>(bodies.discretization, *blocks, plan.precision);
      system.preconditioner = renumbered(inverse, bodies.renumbering);
      if (!plan.is_on_bodies)
        return;

      system.matrix = renumbered(system.matrix, bodies.renumbering);
      if (assembly.far_field)
        system.make_reduced_system = [inverse, far_field = assembly.far_field,
                                      renumbering = bodies.renumbering](const Transposition op) {
          return std::make_shared<const ReducedSystem>(inverse, far_field, renumbering, op);
        };
    }
  } // namespace

  System
  assemble_system(const std::shared_ptr<const Discretization> &discretization,
                  const Equation                              &equation,
                  const OperatorSettings                      &settings)
  {
    const ThreadGuard       guard;
    const Stopwatch         stopwatch;
    const std::vector<Plan> plans = make_plans(discretization, equation, settings);
    for (std::size_t number = 0; number < plans.size(); ++number)
      {
        const Plan                   &plan = plans[number];
        const StorageMethod::Assembly assembly =
          plan.method->assemble(static_cast<double>(settings.memory_limit) -
                                  plan.bytes(discretization->n_dofs(), smallest_basis_size),
                                plan.is_on_bodies ? &*plan.preconditioner.bodies : nullptr);
        if (!assembly.matrix)
          continue;

        System system;
        system.matrix           = assembly.matrix;
        system.assembly_seconds = stopwatch.seconds();
        system.method           = plan.method->name;
        system.precision        = plan.precision;
        system.notes            = describe_plan(plans, number, settings);
        ThreadGuard::adjust();
        add_preconditioner(plan, assembly, system);
        return system;
      }
    throw Error(
      "The method lowrank did not reach Solver/Tolerance for these cells within the memory. Set "
      "Solver/Method to fmpbem2, or raise the tolerance or Solver/Memory limit.");
  }
} // namespace bragg::internal
