#include <bragg/embedding/linear_operators.h>
#include <bragg/numerics/communicator.h>
#include <bragg/numerics/gmres.h>

#include <algorithm>

namespace bragg
{
  void
  internal::check_size(const std::size_t found, const std::size_t expected, const std::string &name)
  {
    if (found != expected)
      throw Error("The " + name + " has " + std::to_string(found) + " entries, but needs " +
                  std::to_string(expected) + ".");
  }

  namespace
  {
    using RealBlocks = dealii::BlockVector<double>;

    /** The two vectors are the product's scratch space. */
    template <typename Vector>
    internal::Product
    as_product(const dealii::LinearOperator<Vector> &matrix, Vector &source, Vector &destination)
    {
      return [&](internal::Complex *result, const internal::Complex *argument) {
        std::copy_n(argument, source.end() - source.begin(), source.begin());
        matrix.vmult(destination, source);
        std::copy(destination.begin(), destination.end(), result);
      };
    }

    template <typename Vector>
    void
    check_shape(const std::function<void(Vector &, bool)> &reinit,
                const Vector                              &vector,
                const std::string                         &name)
    {
      Vector probe;
      reinit(probe, true);
      // deal.II's wrapper of PreconditionIdentity, for one, knows no size.
      if (probe.size() == 0)
        return;
      if constexpr (std::is_same_v<Vector, ComplexBlockVector>)
        for (unsigned int b = 0; b < probe.n_blocks(); ++b)
          internal::check_size(b < vector.n_blocks() ? vector.block(b).size() : 0,
                               probe.block(b).size(), name + "'s block " + std::to_string(b));
      internal::check_size(vector.size(), probe.size(), name);
    }

    template <typename Vector>
    void
    run_gmres(const dealii::LinearOperator<Vector> &matrix,
              const dealii::LinearOperator<Vector> *preconditioner,
              Vector                               &solution,
              const Vector                         &right_hand_side,
              dealii::SolverControl                &control,
              const unsigned int                    max_basis_size,
              const internal::Team                 &team = {})
    {
      check_shape(matrix.reinit_range_vector, right_hand_side, "right-hand side");
      check_shape(matrix.reinit_domain_vector, solution, "solution");
      const std::size_t size = right_hand_side.end() - right_hand_side.begin();
      team.together(
        [&]() { internal::check_size(solution.end() - solution.begin(), size, "solution"); });

      const internal::ComplexVector target(right_hand_side.begin(), right_hand_side.end());
      internal::ComplexVector       iterate(solution.begin(), solution.end());
      Vector                        domain    = solution;
      Vector                        range     = right_hand_side;
      const bool                    converged = internal::solve_gmres(
                           as_product(matrix, domain, range),
        preconditioner ? as_product(*preconditioner, range, domain) : internal::Product(), size,
                           iterate.data(), target.data(), control, max_basis_size, team);
      std::copy(iterate.begin(), iterate.end(), solution.begin());
      if (!converged)
        throw dealii::SolverControl::NoConvergence(control.last_step(), control.last_value());
    }

    internal::Team
    ranks_of(const DistributedVector &vector)
    {
      return internal::is_mpi_running() ? internal::team_of(vector.get_mpi_communicator()) :
                                          internal::Team();
    }

    BoundaryVector
    conjugated(BoundaryVector vector)
    {
      for (std::complex<double> &value : vector)
        value = std::conj(value);
      return vector;
    }

    std::function<void(RealBlocks &, bool)>
    block_reinit(const std::function<void(BoundaryVector &, bool)> &reinit)
    {
      BoundaryVector probe;
      reinit(probe, true);
      return [size = probe.size()](RealBlocks &blocks, const bool omit_zeroing) {
        blocks.reinit(2, size, omit_zeroing);
      };
    }
  } // namespace

  ComplexGMRES::ComplexGMRES(dealii::SolverControl &control, const unsigned int max_basis_size)
    : control(&control)
    , max_basis_size(max_basis_size)
  {
    if (max_basis_size == 0)
      throw Error("The largest basis of GMRES has size 0. It needs at least one vector.");
  }

  void
  ComplexGMRES::solve(const BoundaryOperator &matrix,
                      BoundaryVector         &solution,
                      const BoundaryVector   &right_hand_side,
                      const BoundaryOperator &preconditioner) const
  {
    run_gmres(matrix, &preconditioner, solution, right_hand_side, *control, max_basis_size);
  }

  void
  ComplexGMRES::solve(const BoundaryOperator &matrix,
                      BoundaryVector         &solution,
                      const BoundaryVector   &right_hand_side) const
  {
    run_gmres<BoundaryVector>(matrix, nullptr, solution, right_hand_side, *control, max_basis_size);
  }

  void
  ComplexGMRES::solve(const ComplexBlockOperator &matrix,
                      ComplexBlockVector         &solution,
                      const ComplexBlockVector   &right_hand_side,
                      const ComplexBlockOperator &preconditioner) const
  {
    run_gmres(matrix, &preconditioner, solution, right_hand_side, *control, max_basis_size);
  }

  void
  ComplexGMRES::solve(const ComplexBlockOperator &matrix,
                      ComplexBlockVector         &solution,
                      const ComplexBlockVector   &right_hand_side) const
  {
    run_gmres<ComplexBlockVector>(matrix, nullptr, solution, right_hand_side, *control,
                                  max_basis_size);
  }

  void
  ComplexGMRES::solve(const DistributedOperator &matrix,
                      DistributedVector         &solution,
                      const DistributedVector   &right_hand_side,
                      const DistributedOperator &preconditioner) const
  {
    run_gmres(matrix, &preconditioner, solution, right_hand_side, *control, max_basis_size,
              ranks_of(solution));
  }

  void
  ComplexGMRES::solve(const DistributedOperator &matrix,
                      DistributedVector         &solution,
                      const DistributedVector   &right_hand_side) const
  {
    run_gmres<DistributedVector>(matrix, nullptr, solution, right_hand_side, *control,
                                 max_basis_size, ranks_of(solution));
  }

  RealBlocks
  to_real_blocks(const BoundaryVector &vector)
  {
    RealBlocks blocks(2, vector.size());
    for (unsigned int i = 0; i < vector.size(); ++i)
      {
        blocks.block(0)[i] = vector[i].real();
        blocks.block(1)[i] = vector[i].imag();
      }
    return blocks;
  }

  BoundaryVector
  from_real_blocks(const RealBlocks &blocks)
  {
    if (blocks.n_blocks() != 2)
      throw Error("The vector has " + std::to_string(blocks.n_blocks()) +
                  " blocks, but needs two: the real part and the imaginary part.");
    BoundaryVector vector(blocks.block(0).size());
    internal::check_size(blocks.block(1).size(), vector.size(), "imaginary block");
    for (unsigned int i = 0; i < vector.size(); ++i)
      vector[i] = {blocks.block(0)[i], blocks.block(1)[i]};
    return vector;
  }

  dealii::LinearOperator<RealBlocks>
  to_real_blocks(const BoundaryOperator &matrix)
  {
    using Product         = std::function<RealBlocks(const RealBlocks &)>;
    const Product product = [matrix](const RealBlocks &source) {
      BoundaryVector result;
      matrix.reinit_range_vector(result, true);
      matrix.vmult(result, from_real_blocks(source));
      return to_real_blocks(result);
    };
    // The transpose of the real form is the real form of the conjugate transpose.
    const Product transposed_product = [matrix](const RealBlocks &source) {
      BoundaryVector result;
      matrix.reinit_domain_vector(result, true);
      matrix.Tvmult(result, conjugated(from_real_blocks(source)));
      return to_real_blocks(conjugated(std::move(result)));
    };

    dealii::LinearOperator<RealBlocks> result;
    internal::set_products(result, product, transposed_product);
    result.reinit_range_vector  = block_reinit(matrix.reinit_range_vector);
    result.reinit_domain_vector = block_reinit(matrix.reinit_domain_vector);
    return result;
  }
} // namespace bragg
