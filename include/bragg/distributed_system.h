#ifndef bragg_distributed_system_h
#define bragg_distributed_system_h

#include <bragg/solver.h>

#include <deal.II/base/index_set.h>

namespace bragg
{
  /**
   * The equation of a Solver that was given a communicator, on vectors of which each rank holds its
   * own sites. The unknowns are numbered rank by rank, so not as the Solver's are. All ranks must
   * make the same calls. The operators own all they need but the communicator.
   */
  class DistributedSystem
  {
  public:
    /** Throws an Error if the solver has no communicator. */
    explicit DistributedSystem(const Solver &solver);

    /** One range, which is empty if there are more ranks than rows of cells. */
    dealii::IndexSet
    locally_owned_dofs() const;

    /** The collocation point of each locally owned unknown. */
    std::vector<dealii::Point<3>>
    locally_owned_points() const;

    /** Each of the following means what it does in Solver. */
    DistributedOperator
    matrix() const;

    /** Its products solve, with Bragg's preconditioners. */
    DistributedOperator
    inverse() const;

    DistributedVector
    right_hand_side() const;

    std::vector<DistributedVector>
    solve(const std::vector<DistributedVector> &right_hand_sides) const;

    /** All ranks give the same points, and get all values. */
    std::vector<std::complex<double>>
    scattered_pressure(const DistributedVector             &unknowns,
                       const std::vector<dealii::Point<3>> &points) const;

  private:
    std::shared_ptr<internal::FrequencySolver>                 core;
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
  };
} // namespace bragg

#endif
