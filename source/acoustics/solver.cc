#include <bragg/acoustics/right_hand_side.h>
#include <bragg/acoustics/solver.h>
#include <bragg/acoustics/stretch.h>
#include <bragg/assembly/rounding.h>
#include <bragg/error.h>
#include <bragg/numerics/gmres.h>
#include <bragg/numerics/large_array.h>
#include <bragg/numerics/stopwatch.h>
#include <bragg/numerics/thread_guard.h>
#include <bragg/operators/operator_error.h>
#include <bragg/operators/plan.h>
#include <bragg/operators/reduced_system.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** The iteration leaves some of the tolerance to the error of the operator. */
    constexpr double aim = 0.85;

    /** Bodies that need no more iterations hardly feel each other, nor the compression's error. */
    constexpr unsigned int few_iterations = 10;

    /** The factor by which a sample of the operator's error may be lucky. */
    constexpr double sampling_margin = 2.3;

    /** U lengthens what an iteration leaves of a residual more than it did the whole. */
    constexpr double gain_margin = 1.15;

    /** Vectors that each right-hand side needs beside its Krylov basis. */
    constexpr std::size_t n_work_vectors = 6;

    void
    tell(const SolverSettings &settings, const std::string &note)
    {
      if (settings.log)
        settings.log(note);
    }

    /** How far one right-hand side has got. */
    struct Progress
    {
      SolveStatistics statistics;
      double          scale = 0;

      /** How often only GMRES's estimate passed. If that goes on, noise has reached the tolerance.
       */
      unsigned int n_false_successes = 0;
      bool         has_succeeded     = false;
    };
  } // namespace

  /** The iterations for one block of right-hand sides. */
  class SystemSolver::Iteration
  {
  public:
    Iteration(const SystemSolver   &solver,
              const MatrixView      x,
              const ConstMatrixView b,
              const Transposition   op)
      : columns(b.n_columns)
      , solver(solver)
      , system(solver.assembled)
      , settings(solver.settings)
      , team(solver.discretization->team())
      , x(x)
      , b(b)
      , op(op)
      , tolerance(solver.tolerance)
      , max_steps(settings.max_steps)
    {
      for (std::size_t j = 0; j < b.n_columns; ++j)
        columns[j].scale = team.norm(b.columns(j, 1));
    }

    /** Improves the solutions so far, with the system as it is assembled now. */
    void
    run()
    {
      for (Progress &column : columns)
        column.n_false_successes = 0;
      if (system.make_reduced_system)
        iterate_reduced();
      const auto matrix = [&](const MatrixView dst, const ConstMatrixView src) {
        multiply(dst, src);
      };
      const bool tries_without = system.preconditioner_price > b.n_columns &&
                                 system.preconditioner->memory_consumption() == 0;
      if (tries_without)
        {
          max_steps = std::min<unsigned int>(max_steps, system.preconditioner_price / b.n_columns);
          iterate(matrix, {}, x, b);
          max_steps = settings.max_steps;
        }
      if (!(system.make_reduced_system || tries_without) || any_goes_on())
        iterate(matrix, preconditioner(), x, b);
      for (Progress &column : columns)
        column.statistics.converged = column.statistics.residual <= tolerance;
    }

    bool
    is_stalled() const
    {
      return std::any_of(columns.begin(), columns.end(), [&](const Progress &column) {
        return is_stalled(column) && !column.statistics.converged;
      });
    }

    /** The most by which a solution is longer than its right-hand side. */
    double
    magnification() const
    {
      double largest = 0;
      for (std::size_t j = 0; j < columns.size(); ++j)
        if (columns[j].scale > 0)
          largest = std::max(largest, team.norm(x.columns(j, 1)) / columns[j].scale);
      return largest;
    }

    bool
    has_converged() const
    {
      return std::all_of(columns.begin(), columns.end(),
                         [](const Progress &column) { return column.statistics.converged; });
    }

    void
    start_afresh()
    {
      set_zero(x);
      for (Progress &column : columns)
        column.statistics.iterations = 0;
    }

    /** Whether the compression may matter: all has converged, but slowly or to a resonance. */
    bool
    needs_check() const
    {
      const bool is_slow = std::any_of(columns.begin(), columns.end(), [](const Progress &column) {
        return column.statistics.iterations > few_iterations;
      });
      return has_converged() && op == Transposition::none && (is_slow || magnification() > 2);
    }

    /** What the compression adds to each residual. */
    std::vector<double>
    operator_errors() const
    {
      std::vector<double> errors =
        sample_operator_error(*solver.discretization, solver.equation, *system.matrix, x);
      for (std::size_t j = 0; j < columns.size(); ++j)
        errors[j] = columns[j].scale > 0 ? sampling_margin * errors[j] / columns[j].scale : 0;
      return errors;
    }

    /** Iterates on where a residual leaves no room for an independent error of the operator. */
    void
    make_room(const std::vector<double> &operator_errors)
    {
      std::vector<std::size_t> crowded;
      for (std::size_t j = 0; j < columns.size(); ++j)
        if (const double room =
              std::sqrt(std::pow(solver.tolerance, 2) - std::pow(operator_errors[j], 2));
            goes_on(columns[j], room))
          {
            crowded.push_back(j);
            tolerance = std::min(tolerance, room);
          }
      if (crowded.size() == columns.size())
        run();
      else if (!crowded.empty())
        run_only(crowded);
      tolerance = solver.tolerance;
      for (Progress &column : columns)
        column.statistics.converged = column.statistics.residual <= tolerance;
    }

    std::vector<Progress> columns;
    double                product_seconds = 0;

  private:
    void
    run_only(const std::vector<std::size_t> &chosen)
    {
      Matrix    some_x(x.n_rows, chosen.size());
      Matrix    some_b(b.n_rows, chosen.size());
      Iteration some(solver, some_x.view(), some_b.view(), op);
      some.tolerance  = tolerance;
      some.n_products = n_products;
      for (std::size_t i = 0; i < chosen.size(); ++i)
        {
          copy(x.columns(chosen[i], 1), some_x.view().columns(i, 1));
          copy(b.columns(chosen[i], 1), some_b.view().columns(i, 1));
          some.columns[i] = columns[chosen[i]];
        }
      some.run();
      for (std::size_t i = 0; i < chosen.size(); ++i)
        {
          copy(some_x.view().columns(i, 1), x.columns(chosen[i], 1));
          columns[chosen[i]] = some.columns[i];
        }
    }

    bool
    is_stalled(const Progress &column) const
    {
      return system.precision == Precision::single && column.n_false_successes >= 3;
    }

    bool
    goes_on(const Progress &column, const double limit) const
    {
      return !is_stalled(column) && column.statistics.residual > limit &&
             column.statistics.iterations < max_steps;
    }

    bool
    any_goes_on() const
    {
      return std::any_of(columns.begin(), columns.end(),
                         [&](const Progress &column) { return goes_on(column, tolerance); });
    }

    void
    set_residual(const std::size_t j, const double residual)
    {
      columns[j].statistics.residual = residual == 0 ? 0 : residual / columns[j].scale;
    }

    BlockProduct
    preconditioner() const
    {
      if (!system.preconditioner)
        return {};
      return [&](const MatrixView dst, const ConstMatrixView src) {
        system.preconditioner->apply_to_columns(dst, src, op);
      };
    }

    void
    multiply(const MatrixView dst, const ConstMatrixView src)
    {
      const Stopwatch stopwatch;
      system.matrix->apply_to_columns(dst, src, op);
      product_seconds +=
        (stopwatch.seconds() / static_cast<double>(src.n_columns) - product_seconds) / ++n_products;
    }

    void
    iterate(const BlockProduct   &matrix,
            const BlockProduct   &precondition,
            const MatrixView      solutions,
            const ConstMatrixView right_hand_sides)
    {
      // Krylov vectors get the memory that is left. Restarts slow resonant problems badly.
      const double spare =
        solver.spare_bytes() -
        static_cast<double>(n_work_vectors * solver.discretization->most_own_dofs() * b.n_columns *
                            sizeof(Complex));
      const double basis_size = std::clamp(
        std::min(0.85 * spare, 16e9) /
          team.reduce(static_cast<double>(solutions.n_rows * solutions.n_columns * sizeof(Complex)),
                      Team::Reduction::maximum),
        smallest_basis_size, 1000.);

      solve_gmres(
        matrix, precondition, solutions, right_hand_sides,
        [&](const IterationState &state) {
          Progress &column = columns[state.column];
          column.statistics.iterations += state.is_estimate ? 1 : 0;
          set_residual(state.column, state.residual);
          team.together([&]() {
            if (settings.monitor)
              settings.monitor(column.statistics.iterations, column.statistics.residual);
          });
          const bool succeeds = column.statistics.residual <= aim * tolerance;
          column.n_false_successes +=
            column.has_succeeded && !succeeds && !state.is_estimate ? 1 : 0;
          column.has_succeeded = succeeds && state.is_estimate;
          return goes_on(column, aim * tolerance);
        },
        std::min<std::size_t>(static_cast<std::size_t>(basis_size), settings.max_steps), team);
    }

    void
    solve_reduced(const MatrixView solutions, const ConstMatrixView right_hand_sides)
    {
      const ReducedSystem &reduced = *solver.reduced;
      Matrix               change  = reduced.start(solutions, right_hand_sides, op);

      // Scaled like this, a residual is about as long as that of the whole system.
      std::vector<double> gains = reduced.gains(change.view(), op);
      for (std::size_t j = 0; j < gains.size(); ++j)
        scale(change.view().columns(j, 1), gains[j] *= gain_margin);
      BlockProduct precondition;
      if (reduced.preconditioner)
        precondition = [&](const MatrixView dst, const ConstMatrixView src) {
          reduced.preconditioner->apply_to_columns(dst, src, op);
        };
      Matrix fields(change.n_rows(), change.n_columns());
      iterate([&](const MatrixView dst, const ConstMatrixView src) { reduced.vmult(dst, src, op); },
              precondition, fields.view(), change.view());
      for (std::size_t j = 0; j < gains.size(); ++j)
        scale(fields.view().columns(j, 1), 1 / gains[j]);
      reduced.finish(solutions, fields.view(), op);
    }

    /** Repeats on the true residual, which removes the noise of single precision. */
    void
    iterate_reduced()
    {
      if (!solver.reduced)
        solver.reduced = system.make_reduced_system();
      if (n_products == 0)
        solve_reduced(x, b);
      for (unsigned int round = 0;; ++round)
        {
          Matrix excess(b.n_rows, b.n_columns);
          multiply(excess.view(), x);
          add(b, excess.view(), -1.);
          for (std::size_t j = 0; j < b.n_columns; ++j)
            set_residual(j, team.norm(excess.view().columns(j, 1)));
          if (round == 4 || !any_goes_on())
            return;

          Matrix errors(b.n_rows, b.n_columns);
          solve_reduced(errors.view(), excess.view());
          add(errors.view(), x, -1.);
        }
    }

    const SystemSolver   &solver;
    const System         &system;
    const SolverSettings &settings;
    const Team           &team;
    const MatrixView      x;
    const ConstMatrixView b;
    const Transposition   op;
    double                tolerance;
    unsigned int          max_steps;
    unsigned int          n_products = 0;
  };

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
    if (iteration.has_converged() &&
        own_block_precision(*discretization, equation) <
          own_block_precision(*discretization, equation, iteration.magnification()))
      {
        equation.least_precision = Precision::full;
        return "A resonance magnifies the noise of single precision, so the solve goes on in full "
               "precision.";
      }
    // The other methods' expansions have bounds, and keep well within them.
    if (!settings.bounds_exact_residual || discretization->structure.lattice.n_infinite() > 0 ||
        is_faded || assembled.method != Method::lowrank || !equation.terms.empty() ||
        !iteration.needs_check())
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
          (n_work_vectors + machine::typical_iterations) *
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

        for (Progress &column : iteration.columns)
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
