#include <bragg/acoustics/iteration.h>
#include <bragg/numerics/stopwatch.h>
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
  } // namespace

  SystemSolver::Iteration::Iteration(const SystemSolver   &solver,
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

  void
  SystemSolver::Iteration::run()
  {
    for (Progress &column : columns)
      column.n_false_successes = 0;
    if (system.make_reduced_system)
      iterate_reduced();
    const auto matrix = [&](const MatrixView dst, const ConstMatrixView src) {
      multiply(dst, src);
    };
    const bool tries_without =
      system.preconditioner_price > b.n_columns && system.preconditioner->memory_consumption() == 0;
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
  SystemSolver::Iteration::is_stalled() const
  {
    return std::any_of(columns.begin(), columns.end(), [&](const Progress &column) {
      return is_stalled(column) && !column.statistics.converged;
    });
  }

  double
  SystemSolver::Iteration::magnification() const
  {
    double largest = 0;
    for (std::size_t j = 0; j < columns.size(); ++j)
      if (columns[j].scale > 0)
        largest = std::max(largest, team.norm(x.columns(j, 1)) / columns[j].scale);
    return largest;
  }

  bool
  SystemSolver::Iteration::has_converged() const
  {
    return std::all_of(columns.begin(), columns.end(),
                       [](const Progress &column) { return column.statistics.converged; });
  }

  void
  SystemSolver::Iteration::start_afresh()
  {
    set_zero(x);
    for (Progress &column : columns)
      column.statistics.iterations = 0;
  }

  bool
  SystemSolver::Iteration::needs_check(const double magnification) const
  {
    const bool is_slow = std::any_of(columns.begin(), columns.end(), [](const Progress &column) {
      return column.statistics.iterations > few_iterations;
    });
    return op == Transposition::none && (is_slow || magnification > 2);
  }

  std::vector<double>
  SystemSolver::Iteration::operator_errors() const
  {
    std::vector<double> errors =
      sample_operator_error(*solver.discretization, solver.equation, *system.matrix, x);
    for (std::size_t j = 0; j < columns.size(); ++j)
      errors[j] = columns[j].scale > 0 ? sampling_margin * errors[j] / columns[j].scale : 0;
    return errors;
  }

  void
  SystemSolver::Iteration::make_room(const std::vector<double> &operator_errors)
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

  void
  SystemSolver::Iteration::run_only(const std::vector<std::size_t> &chosen)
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
  SystemSolver::Iteration::is_stalled(const Progress &column) const
  {
    return system.precision == Precision::single && column.n_false_successes >= 3;
  }

  bool
  SystemSolver::Iteration::goes_on(const Progress &column, const double limit) const
  {
    return !is_stalled(column) && column.statistics.residual > limit &&
           column.statistics.iterations < max_steps;
  }

  bool
  SystemSolver::Iteration::any_goes_on() const
  {
    return std::any_of(columns.begin(), columns.end(),
                       [&](const Progress &column) { return goes_on(column, tolerance); });
  }

  void
  SystemSolver::Iteration::set_residual(const std::size_t j, const double residual)
  {
    columns[j].statistics.residual = residual == 0 ? 0 : residual / columns[j].scale;
  }

  BlockProduct
  SystemSolver::Iteration::preconditioner() const
  {
    if (!system.preconditioner)
      return {};
    return [&](const MatrixView dst, const ConstMatrixView src) {
      system.preconditioner->apply_to_columns(dst, src, op);
    };
  }

  void
  SystemSolver::Iteration::multiply(const MatrixView dst, const ConstMatrixView src)
  {
    const Stopwatch stopwatch;
    system.matrix->apply_to_columns(dst, src, op);
    product_seconds +=
      (stopwatch.seconds() / static_cast<double>(src.n_columns) - product_seconds) / ++n_products;
  }

  void
  SystemSolver::Iteration::iterate(const BlockProduct   &matrix,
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
        column.n_false_successes += column.has_succeeded && !succeeds && !state.is_estimate ? 1 : 0;
        column.has_succeeded = succeeds && state.is_estimate;
        return goes_on(column, aim * tolerance);
      },
      std::min<std::size_t>(static_cast<std::size_t>(basis_size), settings.max_steps), team);
  }

  void
  SystemSolver::Iteration::solve_reduced(const MatrixView      solutions,
                                         const ConstMatrixView right_hand_sides)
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

  void
  SystemSolver::Iteration::iterate_reduced()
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
} // namespace bragg::internal
