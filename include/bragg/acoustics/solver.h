#ifndef bragg_acoustics_solver_h
#define bragg_acoustics_solver_h

#include <bragg/acoustics/problem.h>
#include <bragg/operators/system.h>

#include <functional>
#include <mutex>
#include <string>
#include <vector>

namespace bragg::internal
{
  struct SolverSettings
  {
    OperatorSettings operators;
    unsigned int     max_steps = 2000;

    /** Told the step and relative residual of every iteration. It may throw to end the solve. */
    std::function<void(unsigned int, double)> monitor;

    /** Told, as soon as it is known, what was chosen and why. */
    std::function<void(const std::string &)> log;

    /**
     * Whether the tolerance must hold against the exact operator. A resonance magnifies the error
     * of the stored one, which is then assembled again, more accurately.
     */
    bool bounds_exact_residual = true;
  };

  /** What solve() would do. */
  struct SolvePrediction
  {
    Method method = Method::bem;

    /** The most that a rank holds at one time, beyond the Discretization. */
    double peak_bytes = 0;

    std::vector<std::string> notes;

    PreconditionerType preconditioner = PreconditionerType::none;
  };

  /**
   * Throws the Error that solve() would, if the method does not fit the structure or the memory.
   * Measuring a skeleton's rank makes the memory more exact, but takes a part of a solve's time.
   */
  SolvePrediction
  predict_solve(const Problem &problem, const SolverSettings &settings, bool measure_rank);

  struct SolveStatistics
  {
    Method       method     = Method::bem;
    unsigned int iterations = 0;

    /** |b - A x| / |b|, from a product with the whole operator. */
    double residual  = 0;
    bool   converged = false;

    double assembly_seconds = 0;

    /** One product with the whole operator. */
    double product_seconds = 0;

    /** The preconditioner, the right-hand side and the iterations. */
    double      solve_seconds  = 0;
    std::size_t operator_bytes = 0;
  };

  struct Solution
  {
    /** surface_field() turns these into pressure and its normal derivative. */
    ComplexVector   unknowns;
    SolveStatistics statistics;
  };

  /**
   * The equation of a problem, assembled once for any number of right-hand sides. Where the noise
   * of single precision stops an iteration, it assembles again in full precision.
   */
  class SystemSolver
  {
  public:
    SystemSolver(const Problem &problem, SolverSettings settings);

    /** Improves each column of @p x. Not converging is no error here: the statistics say so. */
    std::vector<SolveStatistics>
    solve(MatrixView x, ConstMatrixView b, Transposition op = Transposition::none) const;

    System
    system() const;

  private:
    class Iteration;

    void
    assemble() const;

    /** Iterates on if that suffices. If the operator is too inexact, changes it and says why. */
    std::optional<std::string>
    sharpen(Iteration &iteration) const;

    /** What the operators leave of the memory limit. */
    double
    spare_bytes() const;

    const std::shared_ptr<const Discretization> discretization;
    const SolverSettings                        settings;

    /** Of the residual. The equation's is that of the operator. */
    const double tolerance;

    /** For each own unknown of a Stretch, and else empty. */
    ComplexVector window;
    const bool    is_faded;

    mutable std::mutex mutex;
    mutable Equation   equation;
    mutable System     assembled;
    mutable double     assembly_seconds       = 0;
    mutable double     preconditioner_seconds = 0;

    /** Once it is needed. */
    mutable std::shared_ptr<const ReducedSystem> reduced;
  };

  /** For one incident field. */
  Solution
  solve(const Problem &problem, const IncidentField &incident, const SolverSettings &settings);
} // namespace bragg::internal

#endif
