#ifndef bragg_linear_algebra_h
#define bragg_linear_algebra_h

#include <bragg/error.h>

#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/linear_operator.h>
#include <deal.II/lac/solver_control.h>
#include <deal.II/lac/vector.h>

#include <complex>

namespace bragg
{
  using BoundaryVector = dealii::Vector<std::complex<double>>;

  /**
   * Those that Bragg returns own all they need, so they may outlive what made them. They accept
   * one vector as both source and destination, and throw an Error if a size is wrong. Tvmult()
   * does not conjugate.
   */
  using BoundaryOperator = dealii::LinearOperator<BoundaryVector>;

  /** For coupled problems. A dealii::BlockLinearOperator on these is such an operator. */
  using ComplexBlockVector   = dealii::BlockVector<std::complex<double>>;
  using ComplexBlockOperator = dealii::LinearOperator<ComplexBlockVector>;

  /** For a DistributedSystem. */
  using DistributedVector   = dealii::LinearAlgebra::distributed::Vector<std::complex<double>>;
  using DistributedOperator = dealii::LinearOperator<DistributedVector>;

  /**
   * Restarted GMRES for complex vectors, which deal.II's own solvers do not take. It
   * preconditions from the right, so the control sees the norm of b - A x itself.
   */
  class ComplexGMRES
  {
  public:
    explicit ComplexGMRES(dealii::SolverControl &control, unsigned int max_basis_size = 200);

    /**
     * Starts from @p solution and leaves the last iterate there. Throws
     * dealii::SolverControl::NoConvergence if the control reports failure.
     */
    void
    solve(const BoundaryOperator &matrix,
          BoundaryVector         &solution,
          const BoundaryVector   &right_hand_side,
          const BoundaryOperator &preconditioner) const;

    /** The same without a preconditioner. */
    void
    solve(const BoundaryOperator &matrix,
          BoundaryVector         &solution,
          const BoundaryVector   &right_hand_side) const;

    /** The same two for block vectors. The solution has the blocks of the operator's domain. */
    void
    solve(const ComplexBlockOperator &matrix,
          ComplexBlockVector         &solution,
          const ComplexBlockVector   &right_hand_side,
          const ComplexBlockOperator &preconditioner) const;

    void
    solve(const ComplexBlockOperator &matrix,
          ComplexBlockVector         &solution,
          const ComplexBlockVector   &right_hand_side) const;

    /** The same two for distributed vectors, on all their ranks at once. */
    void
    solve(const DistributedOperator &matrix,
          DistributedVector         &solution,
          const DistributedVector   &right_hand_side,
          const DistributedOperator &preconditioner) const;

    void
    solve(const DistributedOperator &matrix,
          DistributedVector         &solution,
          const DistributedVector   &right_hand_side) const;

  private:
    dealii::SolverControl *control;
    unsigned int           max_basis_size;
  };

  /** Block 0 is the real part, block 1 the imaginary part. */
  dealii::BlockVector<double>
  to_real_blocks(const BoundaryVector &vector);

  /** The real matrix [Re A, -Im A; Im A, Re A], for deal.II's solvers. It keeps a copy of A. */
  dealii::LinearOperator<dealii::BlockVector<double>>
  to_real_blocks(const BoundaryOperator &matrix);

  BoundaryVector
  from_real_blocks(const dealii::BlockVector<double> &blocks);
} // namespace bragg

#endif
