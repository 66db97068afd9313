#include <bragg/acoustics/iteration.h>
#include <bragg/acoustics/right_hand_side.h>
#include <bragg/acoustics/solver.h>
#include <bragg/acoustics/stretch.h>
#include <bragg/assembly/rounding.h>
#include <bragg/error.h>
#include <bragg/numerics/large_array.h>
#include <bragg/numerics/stopwatch.h>
#include <bragg/numerics/thread_guard.h>
#include <bragg/operators/plan.h>
#include <bragg/operators/reduced_system.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    void
    tell(const SolverSettings &settings, const std::string &note)
    {
      if (settings.log)
        settings.log(note);
    }
  } // namespace

  SystemSolver::SystemSolver(const Problem &problem, SolverSettings settings)
    : discretization(problem.discretization)
    , settings(std::move(settings))
    , tolerance(problem.tolerance)
    , window(problem.stretch ? discretization->own().n_dofs() : 0, 1.)
    , is_faded(problem.stretch != nullptr)
    , equation(burton_miller_equation(problem))
  {
    fade(problem, window.data());
    assemble();
  }

  void
  SystemSolver::assemble() const
  {
    const Stopwatch stopwatch;
    reduced   = {};
    assembled = {};
    return_free_memory();
    assembled = assemble_system(discretization, equation, settings.operators, window);
    assembly_seconds += assembled.assembly_seconds;
    preconditioner_seconds += stopwatch.seconds() - assembled.assembly_seconds;
    for (const std::string &note : assembled.notes)
      tell(settings, note);
  }

  std::optional<std::string>
  SystemSolver::sharpen(Iteration &iteration) const
  {
    if (iteration.is_stalled())
      {
        equation.least_precision = Precision::full;
        return "The noise of single precision reaches the tolerance, so the solve goes on in full "
               "precision.";
      }
    if (!iteration.has_converged())
      return std::nullopt;
    const double magnification = iteration.magnification();
    if (own_block_precision(*discretization, equation) <
        own_block_precision(*discretization, equation, magnification))
      {
        equation.least_precision = Precision::full;
        return "A resonance magnifies the noise of single precision, so the solve goes on in full "
               "precision.";
      }
    // The other methods' expansions have bounds, and keep well within them.
    if (!settings.bounds_exact_residual || discretization->structure.lattice.n_infinite() > 0 ||
        is_faded || assembled.method != Method::lowrank || !equation.terms.empty() ||
        !iteration.needs_check(magnification))
      return std::nullopt;
    const std::vector<double> errors = iteration.operator_errors();
    const double              error  = *std::max_element(errors.begin(), errors.end());
    if (error < 0.93 * tolerance)
      {
        iteration.make_room(errors);
        return std::nullopt;
      }
    equation.tolerance = std::max(1e-14, equation.tolerance * 0.4 * tolerance / error);
    return "The operator's error reaches the tolerance, so the solve goes on with a more accurate "
           "one.";
  }

  System
  SystemSolver::system() const
  {
    const std::lock_guard lock(mutex);
    if (!assembled.matrix)
      assemble();
    return assembled;
  }

  double
  SystemSolver::spare_bytes() const
  {
    std::size_t used = assembled.matrix->memory_consumption();
    used += assembled.preconditioner ? assembled.preconditioner->memory_consumption() : 0;
    used += reduced ? reduced->memory_consumption() : 0;
    return static_cast<double>(settings.operators.memory_limit) -
           discretization->team().reduce(static_cast<double>(used), Team::Reduction::maximum);
  }

  std::vector<SolveStatistics>
  SystemSolver::solve(const MatrixView x, const ConstMatrixView b, const Transposition op) const
  {
    const std::lock_guard        lock(mutex);
    const ThreadGuard            guard;
    std::vector<SolveStatistics> result;
    while (result.size() < b.n_columns)
      {
        if (!assembled.matrix)
          assemble();

        // As many at once as leave each a fair Krylov basis. More than 32 gain nothing.
        const double bytes_per_column =
          (Iteration::n_work_vectors + machine::typical_iterations) *
          static_cast<double>(discretization->most_own_dofs() * sizeof(Complex));
        const std::size_t first = result.size();
        const std::size_t count =
          std::min(b.n_columns - first,
                   static_cast<std::size_t>(std::clamp(spare_bytes() / bytes_per_column, 1., 32.)));

        const Stopwatch stopwatch;
        const double    earlier_seconds = assembly_seconds + preconditioner_seconds;
        Iteration       iteration(*this, x.columns(first, count), b.columns(first, count), op);
        iteration.run();
        const Method      method = assembled.method;
        const std::size_t bytes  = assembled.matrix->memory_consumption();
        for (unsigned int attempt = 0; attempt < 3; ++attempt)
          {
            const Equation                   before = equation;
            const std::optional<std::string> reason = sharpen(iteration);
            if (!reason)
              break;
            tell(settings, *reason);
            try
              {
                assemble();
              }
            catch (const Error &error)
              {
                // The statistics tell what was reached, and a sweep goes on.
                equation = before;
                tell(settings, std::string("Warning: That is not possible, so the residual may "
                                           "exceed Solver/Tolerance. ") +
                                 error.what());
                break;
              }
            // The residual hardly shows an error in a resonant mode, so iterating on would keep it.
            if (own_block_precision(*discretization, before) <
                own_block_precision(*discretization, equation))
              iteration.start_afresh();
            iteration.run();
          }

        for (const Iteration::Progress &column : iteration.columns)
          {
            SolveStatistics &statistics = result.emplace_back(column.statistics);
            statistics.method           = assembled.matrix ? assembled.method : method;
            statistics.operator_bytes =
              assembled.matrix ? assembled.matrix->memory_consumption() : bytes;
            statistics.assembly_seconds = assembly_seconds;
            statistics.product_seconds  = iteration.product_seconds;
            statistics.solve_seconds    = earlier_seconds + stopwatch.seconds() - assembly_seconds;
          }
      }
    return result;
  }

  SolvePrediction
  predict_solve(const Problem &problem, const SolverSettings &settings, const bool measure_rank)
  {
    const std::vector<Plan> plans =
      make_plans(problem.discretization, burton_miller_equation(problem), settings.operators);
    const StorageMethod &method = *plans.front().method;
    const double         bytes  = plans.front().bytes(plans.front().n_iterations) +
                         (measure_rank ? method.measure_bytes() - method.cost.bytes : 0);
    return {method.name, std::min(bytes, static_cast<double>(settings.operators.memory_limit)),
            describe_plan(plans, 0, settings.operators), plans.front().preconditioner.type};
  }

  Solution
  solve(const Problem &problem, const IncidentField &incident, const SolverSettings &settings)
  {
    const ComplexVector b = right_hand_side(problem, incident, settings.operators);
    Solution            solution{ComplexVector(b.size()), {}};
    solution.statistics =
      SystemSolver(problem, settings).solve(as_column(solution.unknowns), as_column(b))[0];
    return solution;
  }
} // namespace bragg::internal
