#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/operators/block_convolution.h>
#include <bragg/operators/body_inverse.h>
#include <bragg/operators/dense_operator.h>
#include <bragg/operators/patch_preconditioner.h>
#include <bragg/operators/plan.h>
#include <bragg/operators/skeleton_basis.h>
#include <bragg/operators/split_choice.h>
#include <bragg/operators/split_operator.h>
#include <bragg/operators/toeplitz_operator.h>
#include <bragg/operators/tree_operator.h>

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
        , precision(precision_for(equation.tolerance))
      {
        if (settings.preconditioner != PreconditionerType::none)
          find_bodies();
        choose_preconditioners();
      }

      void
      consider(const Method method)
      {
        if (periodicity.is_oblique() && method != Method::bem && method != Method::fmm)
          throw Error("Solver/Method = " + method_names[static_cast<unsigned int>(method)] +
                      " needs every lattice vector to be parallel or perpendicular to the ground, "
                      "and one is oblique. Set Solver/Method to auto, fmm or bem.");
        Plan plan;
        plan.method = method;
        if (method == Method::bem)
          plan.operator_cost = dense_operator_cost(*discretization, equation);
        else if (method == Method::pbem)
          plan.operator_cost = toeplitz_operator_cost(*discretization, equation);
        else if (method == Method::fmm)
          plan.operator_cost =
            fmm_operator_cost(*discretization, equation, settings.truncation_number);
        else
          {
            plan.split         = method == Method::lowrank ?
                                   skeleton_split() :
                                   choose_spherical_split(*discretization, equation, method, settings);
            plan.operator_cost = plan.split.near_cost + plan.split.far_cost;
          }
        plan.iteration_size  = static_cast<double>(discretization->n_dofs());
        const auto fits_with = [&](const PreconditionerPlan &preconditioner) {
          // A factorization does not pay if it takes longer than the iterations it could save.
          if (settings.preconditioner == PreconditionerType::automatic && preconditioner.bodies &&
              preconditioner.cost.assembly_seconds >
                2 + 4 * typical_iterations * plan.operator_cost.product_seconds)
            return false;
          plan.preconditioner = preconditioner;
          plan.iteration_seconds =
            plan.operator_cost.product_seconds + preconditioner.cost.product_seconds;
          return add_if_it_fits(plan);
        };
        if (std::none_of(preconditioners.begin(), preconditioners.end(), fits_with) &&
            (settings.preconditioner == PreconditionerType::automatic ||
             settings.preconditioner == PreconditionerType::patch))
          fits_with({PreconditionerType::patch, std::nullopt,
                     patch_preconditioner_cost(*discretization, equation)});
      }

      /** Plans that iterate on the fields between bodies that do not touch. */
      void
      consider_reduced()
      {
        if (settings.preconditioner != PreconditionerType::automatic)
          return;
        const std::optional<Bodies> &bodies = touching_axes.empty() ? cells : columns;
        if (!bodies)
          return;
        const Discretization      &grouped = *bodies->discretization;
        const std::optional<Split> split   = choose_skeleton_split(grouped, equation, true);
        if (!split)
          return;
        const auto cell_size = static_cast<double>(grouped.n_dofs_per_cell());
        const Cost reduction{0, 0, 4 * split->rank * cell_size * sizeof(Complex)};
        Plan       plan{Method::lowrank,
                  split->near_cost + split->far_cost,
                  *split,
                  {touching_axes.empty() ? PreconditionerType::cell : PreconditionerType::column,
                   bodies, BodyInverse::cost(grouped, precision) + reduction},
                  true};
        plan.iteration_seconds = block_convolution_cost(Periodicity(grouped.structure), split->rank,
                                                        precision, BlockSymmetry::reciprocal)
                                   .product_seconds;
        plan.iteration_size = split->rank * grouped.structure.lattice.n_sites();
        add_if_it_fits(plan);
      }

      /** Whether a plan so far beats what a tree over so many unknowns could at best reach. */
      bool
      beats_tree(const std::size_t n_assembled) const
      {
        constexpr double fewest_entries_per_row = 500;
        constexpr double negligible_seconds     = 0.05;
        const double     bound =
          static_cast<double>(n_assembled) *
            (seconds_per_singular_row(*discretization, equation) +
             fewest_entries_per_row * seconds_per_entry(*discretization, equation)) +
          typical_iterations * static_cast<double>(discretization->n_dofs()) * 8 *
            fewest_entries_per_row / nominal_machine::flops_per_second;
        return std::any_of(plans.begin(), plans.end(), [&](const Plan &plan) {
          return plan.seconds() < std::max(2 * bound, negligible_seconds);
        });
      }

      std::vector<Plan> plans;

      /** Of the plans that do not fit, the one that comes closest. */
      std::optional<Plan> smallest_misfit;

      double
      least_bytes(const Plan &plan) const
      {
        return plan.bytes(discretization->n_dofs(), smallest_basis_size);
      }

    private:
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

      Split
      skeleton_split() const
      {
        if (const std::optional<Split> split =
              choose_skeleton_split(*discretization, equation, false))
          return *split;
        throw Error(
          "Solver/Method = lowrank needs a tolerance of 1e-6 or more, and cells whose interactions "
          "have a lower rank than their number of unknowns. Set Solver/Method to auto.");
      }

      void
      find_bodies()
      {
        cells = group_into_bodies(discretization, std::nullopt);
        if (!cells)
          return;
        const CellOutline           outline(*discretization);
        const Lattice              &lattice = periodicity.lattice;
        std::optional<unsigned int> column_axis;
        std::pair<double, int>      best;
        for (unsigned int axis = 0; axis < 3; ++axis)
          if (lattice.cells[axis] > 1)
            {
              const std::pair<double, int> rating{
                outline.gap(Placement::direct(lattice.vectors[axis], {})), lattice.cells[axis]};
              if (rating.first == 0)
                touching_axes.push_back(axis);
              if (!column_axis || rating < best)
                {
                  column_axis = axis;
                  best        = rating;
                }
            }
        if (!touching_axes.empty() || settings.preconditioner == PreconditionerType::column)
          columns = group_into_bodies(discretization, column_axis);
      }

      PreconditionerPlan
      body_preconditioner(const PreconditionerType type, const std::optional<Bodies> &bodies) const
      {
        if (!bodies)
          throw Error(
            "Solver/Preconditioner = " + preconditioner_names[static_cast<unsigned int>(type)] +
            " needs dense blocks, and those are limited to " + std::to_string(max_body_size) +
            " unknowns. Set it to auto or patch.");
        const Discretization &grouped = *bodies->discretization;
        Cost                  blocks  = NearField::cost(grouped, equation, 0, Precision::full);
        blocks.assembly_seconds += static_cast<double>(grouped.n_dofs_per_cell()) *
                                   seconds_per_singular_row(grouped, equation);
        blocks.product_seconds = 0;
        return {type, bodies, BodyInverse::cost(grouped, precision) + blocks};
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
          const double seconds =
            BodyInverse::cost(*bodies->discretization, precision).assembly_seconds;
          return seconds < 1 + 1e-4 * static_cast<double>(discretization->n_dofs());
        };
        if (type == Type::column || (touching_axes.size() == 1 && is_affordable(columns)))
          preconditioners.push_back(body_preconditioner(Type::column, columns));
        if (type == Type::cell || is_affordable(cells))
          preconditioners.push_back(body_preconditioner(Type::cell, cells));
        if (type == Type::none)
          preconditioners.emplace_back();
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
    return operator_cost.assembly_seconds + preconditioner.cost.assembly_seconds +
           typical_iterations * iteration_seconds;
  }

  double
  Plan::bytes(const std::size_t n_dofs, const double basis_size) const
  {
    constexpr double n_work_vectors = 5;
    return operator_cost.bytes + preconditioner.cost.bytes +
           (n_work_vectors * static_cast<double>(n_dofs) + basis_size * iteration_size) *
             sizeof(Complex);
  }

  double
  predict_peak_bytes(const Discretization &discretization, const Equation &equation, Plan plan)
  {
    Split &split = plan.split;
    if (plan.method == Method::lowrank && split.far_cost.bytes > 5e7)
      {
        const Discretization &cells = plan.is_reduced && plan.preconditioner.bodies ?
                                        *plan.preconditioner.bodies->discretization :
                                        discretization;
        if (const auto basis =
              make_skeleton_basis(cells, equation, CellOutline(cells), split.far_gaps,
                                  static_cast<std::size_t>(3 * split.rank)))
          {
            const auto rank = static_cast<double>(basis->rank());
            plan.operator_cost =
              split.near_cost + FarField::cost(cells, rank, precision_for(equation.tolerance),
                                               BlockSymmetry::reciprocal);
            plan.iteration_size *= plan.is_reduced ? rank / split.rank : 1;
          }
      }
    return plan.bytes(discretization.n_dofs(), typical_iterations);
  }

  std::vector<Plan>
  make_plans(const std::shared_ptr<const Discretization> &discretization,
             const Equation                              &equation,
             const OperatorSettings                      &settings)
  {
    Planner     planner(discretization, equation, settings);
    const bool  is_free   = settings.method == Method::automatic;
    const bool  is_single = discretization->structure.lattice.n_sites() == 1;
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
        byte_size(planner.least_bytes(*planner.smallest_misfit)) + " of memory with the method " +
        method_names[static_cast<unsigned int>(planner.smallest_misfit->method)] +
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
