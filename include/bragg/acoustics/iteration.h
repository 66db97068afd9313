#ifndef bragg_acoustics_iteration_h
#define bragg_acoustics_iteration_h

#include <bragg/acoustics/solver.h>
#include <bragg/numerics/gmres.h>

namespace bragg::internal
{
  /** The iterations for one block of right-hand sides. */
  class SystemSolver::Iteration
  {
  public:
    /** Vectors that each right-hand side needs beside its Krylov basis. */
    static constexpr std::size_t n_work_vectors = 6;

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

    Iteration(const SystemSolver &solver, MatrixView x, ConstMatrixView b, Transposition op);

    /** Improves the solutions so far, with the system as it is assembled now. */
    void
    run();

    bool
    is_stalled() const;

    /** The most by which a solution is longer than its right-hand side. */
    double
    magnification() const;

    bool
    has_converged() const;

    void
    start_afresh();

    /** Whether the compression may matter: it has converged slowly, or to a resonance. */
    bool
    needs_check(double magnification) const;

    /** What the compression adds to each residual. */
    std::vector<double>
    operator_errors() const;

    /** Iterates on where a residual leaves no room for an independent error of the operator. */
    void
    make_room(const std::vector<double> &operator_errors);

    std::vector<Progress> columns;
    double                product_seconds = 0;

  private:
    void
    run_only(const std::vector<std::size_t> &chosen);

    bool
    is_stalled(const Progress &column) const;

    bool
    goes_on(const Progress &column, double limit) const;

    bool
    any_goes_on() const;

    void
    set_residual(std::size_t j, double residual);

    BlockProduct
    preconditioner() const;

    void
    multiply(MatrixView dst, ConstMatrixView src);

    void
    iterate(const BlockProduct &matrix,
            const BlockProduct &precondition,
            MatrixView          solutions,
            ConstMatrixView     right_hand_sides);

    void
    solve_reduced(MatrixView solutions, ConstMatrixView right_hand_sides);

    /** Repeats on the true residual, which removes the noise of single precision. */
    void
    iterate_reduced();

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
} // namespace bragg::internal

#endif
