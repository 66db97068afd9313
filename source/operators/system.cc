#include <bragg/error.h>
#include <bragg/numerics/stopwatch.h>
#include <bragg/numerics/thread_guard.h>
#include <bragg/operators/faded_coupling.h>
#include <bragg/operators/patch_preconditioner.h>
#include <bragg/operators/plan.h>
#include <bragg/operators/reduced_system.h>
#include <bragg/operators/system.h>

#include <algorithm>
#include <mutex>

namespace bragg::internal
{
  namespace
  {
    /** An operator that is built when it is first applied. */
    class Deferred : public Operator
    {
    public:
      Deferred(const std::size_t n_rows, std::function<std::unique_ptr<Operator>()> build)
        : n_rows(n_rows)
        , build(std::move(build))
      {
      }

      std::size_t
      size() const override
      {
        return n_rows;
      }

      std::size_t
      memory_consumption() const override
      {
        return built ? built->memory_consumption() : 0;
      }

    private:
      void
      apply(Complex *dst, const Complex *src, const Transposition op) const override
      {
        std::call_once(once, [this]() { built = build(); });
        built->apply_to_columns({dst, n_rows, 1, n_rows}, {src, n_rows, 1, n_rows}, op);
      }

      const std::size_t                                n_rows;
      const std::function<std::unique_ptr<Operator>()> build;
      mutable std::once_flag                           once;
      mutable std::unique_ptr<Operator>                built;
    };

    /** A smooth body often converges in less time than its patches take to factorize. */
    void
    add_patches(const Plan &plan, System &system)
    {
      const auto &task  = plan.method->task;
      const auto  build = [discretization = task.discretization, equation = task.equation]() {
        return make_patch_preconditioner(discretization, equation);
      };
      const double price = plan.preconditioner.cost.assembly_seconds / plan.iteration_seconds;
      if (task.settings.preconditioner != PreconditionerType::automatic || price < 20)
        {
          system.preconditioner = build();
          return;
        }
      system.preconditioner       = std::make_shared<Deferred>(system.matrix->size(), build);
      system.preconditioner_price = static_cast<unsigned int>(std::min(price, 60.));
    }

    void
    add_preconditioner(const Plan                    &plan,
                       const StorageMethod::Assembly &assembly,
                       const ComplexVector           &window,
                       System                        &system)
    {
      const auto &[discretization, equation, settings] = plan.method->task;
      if (plan.preconditioner.type == PreconditionerType::patch)
        add_patches(plan, system);
      if (!plan.preconditioner.bodies)
        return;

      const Bodies                     &bodies = *plan.preconditioner.bodies;
      std::shared_ptr<const BodyBlocks> blocks = assembly.body_blocks;
      if (!blocks)
        blocks = std::make_shared<BodyBlocks>(
          bodies, equation,
          bodies.discretization == discretization ? assembly.near_field.get() : nullptr);
      const auto inverse    = std::make_shared<const BodyInverse>(*blocks, plan.precision);
      system.preconditioner = renumbered(inverse, bodies.renumbering);
      if (plan.is_on_bodies)
        system.matrix = renumbered(system.matrix, bodies.renumbering);
      const std::shared_ptr<const FadedCoupling> fading = FadedCoupling::create(bodies, window);
      if (fading)
        system.matrix = fading->matrix(system.matrix, renumbered(blocks, bodies.renumbering));
      if (plan.is_on_bodies && assembly.far_field)
        system.make_reduced_system = [inverse, fading, far_field = assembly.far_field,
                                      grid = assembly.grid, renumbering = bodies.renumbering]() {
          return std::make_shared<const ReducedSystem>(inverse, far_field, renumbering, grid.get(),
                                                       fading);
        };
    }

    /** Ranks that went different ways would wait for each other for ever. */
    void
    check_agreement(const Discretization &discretization, const Plan &plan)
    {
      for (const double own : {static_cast<double>(discretization.n_dofs()),
                               static_cast<double>(plan.method->name), plan.iteration_size})
        if (const std::vector<double> all = discretization.team().gather(own);
            !std::equal(all.begin() + 1, all.end(), all.begin()))
          throw Error("The ranks of one frequency have come to different meshes or methods. Give "
                      "all of them the same input and the same build of Bragg.");
    }
  } // namespace

  System
  assemble_system(const std::shared_ptr<const Discretization> &discretization,
                  const Equation                              &equation,
                  const OperatorSettings                      &settings,
                  const ComplexVector                         &window)
  {
    const ThreadGuard       guard;
    const Stopwatch         stopwatch;
    const std::vector<Plan> plans = make_plans(discretization, equation, settings);
    check_agreement(*discretization, plans.front());
    for (std::size_t number = 0; number < plans.size(); ++number)
      {
        const Plan                   &plan     = plans[number];
        const StorageMethod::Assembly assembly = plan.method->assemble(
          static_cast<double>(settings.memory_limit) - plan.bytes(smallest_basis_size));
        if (!assembly.matrix)
          continue;

        System system;
        system.matrix           = assembly.matrix;
        system.assembly_seconds = stopwatch.seconds();
        system.method           = plan.method->name;
        system.precision        = plan.precision;
        system.notes            = describe_plan(plans, number, settings);
        ThreadGuard::adjust();
        add_preconditioner(plan, assembly, window, system);
        return system;
      }
    throw Error(
      "The method lowrank did not reach Solver/Tolerance for these cells within the memory. Set "
      "Solver/Method to fmpbem2, or raise the tolerance or Solver/Memory limit.");
  }
} // namespace bragg::internal
