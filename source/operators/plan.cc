#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/geometry/slab.h>
#include <bragg/operators/block_convolution.h>
#include <bragg/operators/body_inverse.h>
#include <bragg/operators/body_term.h>
#include <bragg/operators/cell_outline.h>
#include <bragg/operators/dense_operator.h>
#include <bragg/operators/patch_preconditioner.h>
#include <bragg/operators/plan.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    class Planner
    {
    public:
      Planner(const std::shared_ptr<const Discretization> &discretization,
              const Equation                              &equation,
              const OperatorSettings                      &settings)
        : discretization(discretization)
        , equation(equation)
        , settings(settings)
        , periodicity(discretization->structure)
        , precision(equation.precision())
      {
        if (settings.preconditioner != PreconditionerType::none)
          find_bodies();
        choose_preconditioners();
      }

      void
      consider(const Method method)
      {
        Plan plan{
          StorageMethod::create(method, {discretization, equation, settings}), {}, precision};
        plan.iteration_size          = static_cast<double>(discretization->most_own_dofs());
        const double product_seconds = plan.method->cost.product_seconds;
        const bool   is_free         = settings.preconditioner == PreconditionerType::automatic;
        const auto   fits_with       = [&](const PreconditionerPlan &preconditioner) {
          // A factorization does not pay if it takes longer than the iterations it could save.
          if (is_free && preconditioner.bodies && !needs_bodies() &&
              preconditioner.cost.assembly_seconds >
                2 * machine::affordable_factorization_seconds +
                  4 * machine::typical_iterations * product_seconds)
            return false;
          plan.preconditioner    = preconditioner;
          plan.iteration_seconds = product_seconds + preconditioner.cost.product_seconds;
          return add_if_it_fits(plan);
        };

        // On one site, the cell's block is the whole matrix.
        const bool is_single = periodicity.lattice.is_single_cell();
        if (is_single && method == Method::bem && cells &&
            (is_free || settings.preconditioner == PreconditionerType::cell))
          {
            consider_bodies(PreconditionerType::cell, *cells);
            if (!is_free)
              return;
          }
        if (((is_single && is_free && equation.terms.empty()) ||
             std::none_of(preconditioners.begin(), preconditioners.end(), fits_with)) &&
            (is_free || settings.preconditioner == PreconditionerType::patch) && !needs_bodies())
          fits_with({PreconditionerType::patch, std::nullopt,
                     patch_preconditioner_cost(*discretization, equation)});
      }

      /** Plans that iterate on the fields between bodies that do not touch. */
      void
      consider_reduced()
      {
        const std::optional<Bodies> &bodies = touching_axes.empty() ? cells : columns;
        if (settings.preconditioner == PreconditionerType::automatic && bodies &&
            !bodies->discretization->structure.lattice.is_single_cell())
          consider_bodies(
            touching_axes.empty() ? PreconditionerType::cell : PreconditionerType::column, *bodies);
      }

      /** Whether a plan so far beats what a tree over so many unknowns could at best reach. */
      bool
      beats_tree(const std::size_t n_assembled) const
      {
        if (static_cast<double>(n_assembled) < machine::fewest_tree_entries_per_row)
          return !plans.empty();
        const double bound =
          static_cast<double>(n_assembled) *
            (seconds_per_singular_row(*discretization, equation) +
             machine::fewest_tree_entries_per_row * seconds_per_entry(*discretization, equation)) +
          machine::typical_iterations * static_cast<double>(discretization->n_dofs()) * 8 *
            machine::fewest_tree_entries_per_row / machine::flops_per_second;
        return std::any_of(plans.begin(), plans.end(), [&](const Plan &plan) {
          return plan.seconds() < std::max(2 * bound, machine::negligible_seconds);
        });
      }

      std::vector<Plan> plans;

      /** Of the plans that do not fit, the one that comes closest. */
      std::optional<Plan> smallest_misfit;

      double
      least_bytes(const Plan &plan) const
      {
        return plan.bytes(smallest_basis_size);
      }

    private:
      /** Patches know nothing of the terms. */
      bool
      needs_bodies() const
      {
        return std::any_of(equation.terms.begin(), equation.terms.end(),
                           [](const auto &term) { return term->has_own_rows(); });
      }

      bool
      add_if_it_fits(const Plan &plan)
      {
        const bool fits = least_bytes(plan) <= static_cast<double>(settings.memory_limit);
        if (fits)
          plans.push_back(plan);
        else if (!smallest_misfit || least_bytes(plan) < least_bytes(*smallest_misfit))
          smallest_misfit = plan;
        return fits;
      }

      void
      consider_bodies(const PreconditionerType type, const Bodies &bodies)
      {
        const Discretization &grouped = *bodies.discretization;
        for (const auto &method :
             StorageMethod::create_for_bodies({bodies.discretization, equation, settings}, bodies))
          {
            const Cost inverse = BodyInverse::cost(bodies, precision);
            Plan       plan{method,
                      {type, bodies, inverse + method->reduced_cost},
                      precision,
                      true,
                      method->n_iterations};
            plan.iteration_seconds = method->rank > 0 ?
                                       method->reduced_cost.product_seconds :
                                       method->cost.product_seconds + inverse.product_seconds;
            plan.iteration_size    = method->rank > 0 ?
                                       method->rank * grouped.structure.lattice.n_sites() *
                                      largest_share(grouped.structure.lattice) :
                                       static_cast<double>(grouped.most_own_dofs());
            add_if_it_fits(plan);
          }
      }

      void
      find_bodies()
      {
        const auto admits = [&](const Vector3 &normal) {
          return std::all_of(equation.terms.begin(), equation.terms.end(),
                             [&](const auto &term) { return term->has_mirror(normal); });
        };
        cells = group_into_bodies(discretization, std::nullopt, equation.tolerance, admits);
        if (!cells)
          return;
        const CellOutline           outline(*discretization);
        const Lattice              &lattice = periodicity.lattice;
        std::optional<unsigned int> column_axis;
        std::pair<double, int>      best;
        for (unsigned int axis = 0; axis < 3; ++axis)
          if (lattice.repeats(axis))
            {
              const std::pair<double, int> rating{outline.gap(Placement::step(lattice, axis)),
                                                  lattice.cells[axis]};
              if (rating.first == 0)
                touching_axes.push_back(axis);
              // A column is straight, has ends, and belongs to one rank.
              if (lattice.is_infinite[axis] || (axis == 0 && lattice.is_turned()) ||
                  (lattice.cut.team.size > 1 && lattice.cut.axis == axis))
                continue;
              if (!column_axis || rating < best)
                {
                  column_axis = axis;
                  best        = rating;
                }
            }
        if ((column_axis && best.first == 0) ||
            settings.preconditioner == PreconditionerType::column)
          columns = group_into_bodies(discretization, column_axis, equation.tolerance, admits);
      }

      PreconditionerPlan
      body_preconditioner(const PreconditionerType type, const std::optional<Bodies> &bodies) const
      {
        if (!bodies)
          throw Error(
            "Solver/Preconditioner = " + preconditioner_names[static_cast<unsigned int>(type)] +
            " needs dense blocks, and those are limited to " + std::to_string(max_body_size) +
            " unknowns, or twice as many for each mirror plane. Set it to auto or patch.");
        Cost blocks            = BodyBlocks::cost(*bodies, equation);
        blocks.product_seconds = 0;
        return {type, bodies, BodyInverse::cost(*bodies, precision) + blocks};
      }

      /** In the order of preference; patches are the last resort. */
      void
      choose_preconditioners()
      {
        using Type               = PreconditionerType;
        const Type type          = settings.preconditioner;
        const auto is_affordable = [&](const std::optional<Bodies> &bodies) {
          if (type != Type::automatic || !bodies)
            return false;
          // A factorization pays while its time is small, in all or for each unknown.
          const double seconds = BodyInverse::cost(*bodies, precision).assembly_seconds;
          return !equation.terms.empty() ||
                 seconds < machine::affordable_factorization_seconds +
                             static_cast<double>(discretization->n_dofs()) /
                               machine::unknowns_per_affordable_second;
        };
        if (type == Type::column || (touching_axes.size() == 1 && is_affordable(columns)))
          preconditioners.push_back(body_preconditioner(Type::column, columns));
        if (type == Type::cell || is_affordable(cells))
          preconditioners.push_back(body_preconditioner(Type::cell, cells));
        if (type == Type::none)
          preconditioners.emplace_back();
        if (needs_bodies() && type == Type::patch)
          throw Error("Solver/Preconditioner = patch does not work for a part with a Material. Set "
                      "it to auto.");
        if (needs_bodies() && preconditioners.empty())
          throw Error("A cell with a Material is factorized, and may have " +
                      std::to_string(max_body_size) +
                      " unknowns, or twice as many for each mirror plane. This one has " +
                      std::to_string(discretization->n_dofs_per_cell()) +
                      ". Build the body of several cells, or allow a larger error.");
      }

      const std::shared_ptr<const Discretization> &discretization;
      const Equation                              &equation;
      const OperatorSettings                      &settings;
      const Periodicity                            periodicity;
      const Precision                              precision;
      std::vector<unsigned int>                    touching_axes;
      std::optional<Bodies>                        cells;
      std::optional<Bodies>                        columns;
      std::vector<PreconditionerPlan>              preconditioners;
    };

    /** The methods in which the settings have an effect, trees last. */
    std::vector<Method>
    candidate_methods(const OperatorSettings &settings)
    {
      if (settings.method != Method::automatic)
        return {settings.method};
      if (settings.near_truncation_number)
        return {Method::fmpbem2};
      if (settings.truncation_number)
        return {Method::fmpbem, Method::fmpbem2, Method::fmm};
      return {Method::bem,     Method::pbem,    Method::fmpbem,
              Method::lowrank, Method::fmpbem2, Method::fmm};
    }
  } // namespace

  double
  Plan::seconds() const
  {
    return method->cost.assembly_seconds + preconditioner.cost.assembly_seconds +
           method->task.settings.n_solves * n_iterations * iteration_seconds;
  }

  double
  Plan::bytes(const double basis_size) const
  {
    constexpr double n_work_vectors = 5;
    return method->cost.bytes + preconditioner.cost.bytes +
           (n_work_vectors * static_cast<double>(method->task.discretization->most_own_dofs()) +
            basis_size * iteration_size) *
             sizeof(Complex);
  }

  std::vector<Plan>
  make_plans(const std::shared_ptr<const Discretization> &discretization,
             const Equation                              &equation,
             const OperatorSettings                      &settings)
  {
    Planner     planner(discretization, equation, settings);
    const bool  is_free   = settings.method == Method::automatic;
    const bool  is_single = discretization->structure.lattice.is_single_cell();
    std::string last_refusal;
    for (const Method method : candidate_methods(settings))
      try
        {
          // On one site the periodic methods are bem or fmm under another name.
          if (is_free && is_single && method != Method::bem && method != Method::fmm &&
              !settings.near_truncation_number)
            continue;
          if ((method == Method::fmpbem2 &&
               planner.beats_tree(discretization->n_dofs_per_cell())) ||
              (method == Method::fmm && planner.beats_tree(discretization->n_dofs())))
            continue;
          if (method == Method::lowrank)
            planner.consider_reduced();
          planner.consider(method);
        }
      catch (const Error &refusal)
        {
          last_refusal = refusal.what();
        }

    if (planner.plans.empty() && planner.smallest_misfit)
      throw Error(
        "The " + std::to_string(discretization->n_dofs()) + " unknowns need " +
        byte_size(planner.least_bytes(*planner.smallest_misfit)) + " of memory" +
        (discretization->team().size > 1 ?
           " on each of " + std::to_string(discretization->team().size) + " ranks" :
           "") +
        " with the method " +
        method_names[static_cast<unsigned int>(planner.smallest_misfit->method->name)] +
        ", but Solver/Memory limit leaves " +
        byte_size(static_cast<double>(settings.memory_limit)) + ". " +
        (is_free ? "Use" : "Set Solver/Method to auto, use") +
        " fewer cells or Divisions, a lower Degree or a larger Tolerance, or raise the limit.");
    if (planner.plans.empty())
      throw Error(last_refusal);
    std::stable_sort(planner.plans.begin(), planner.plans.end(),
                     [](const Plan &a, const Plan &b) { return a.seconds() < b.seconds(); });
    return std::move(planner.plans);
  }
} // namespace bragg::internal
