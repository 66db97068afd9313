#include <bragg/distributed_system.h>
#include <bragg/embedding/linear_operators.h>
#include <bragg/model/frequency_solver.h>

#include <numeric>

namespace bragg
{
  using internal::ConstMatrixView;
  using internal::Matrix;
  using internal::Team;
  using internal::Transposition;

  namespace
  {
    using Partitioner = std::shared_ptr<const dealii::Utilities::MPI::Partitioner>;

    /** A vector that is wrong on one rank is an Error on all. */
    ConstMatrixView
    own_entries(const DistributedVector &vector,
                const Partitioner       &partitioner,
                const Team              &team,
                const std::string       &name)
    {
      const std::size_t size = partitioner->locally_owned_size();
      team.together([&]() {
        internal::check_size(vector.size(), partitioner->size(), name);
        internal::check_size(vector.locally_owned_size(), size,
                             "locally owned part of the " + name);
      });
      return {vector.begin(), size, 1, size};
    }

    DistributedVector
    as_vector(const ConstMatrixView column, const Partitioner &partitioner)
    {
      DistributedVector vector(partitioner);
      std::copy_n(column.data, column.n_rows, vector.begin());
      return vector;
    }

    DistributedOperator
    make_operator(const Partitioner                                           &partitioner,
                  const Team                                                  &team,
                  const std::function<Matrix(ConstMatrixView, Transposition)> &product)
    {
      const auto writer = [&](const Transposition op, const bool adds) {
        return [=](DistributedVector &destination, const DistributedVector &source) {
          const std::size_t size =
            own_entries(destination, partitioner, team, "destination of the product").n_rows;
          const Matrix values =
            product(own_entries(source, partitioner, team, "source of the product"), op);
          destination.zero_out_ghost_values();
          for (std::size_t i = 0; i < size; ++i)
            destination.local_element(i) =
              values(i, 0) + (adds ? destination.local_element(i) : 0.);
        };
      };
      DistributedOperator result;
      result.vmult               = writer(Transposition::none, false);
      result.vmult_add           = writer(Transposition::none, true);
      result.Tvmult              = writer(Transposition::transpose, false);
      result.Tvmult_add          = writer(Transposition::transpose, true);
      result.reinit_range_vector = [partitioner](DistributedVector &vector, bool /*omit_zeroing*/) {
        vector.reinit(partitioner);
      };
      result.reinit_domain_vector = result.reinit_range_vector;
      return result;
    }
  } // namespace

  DistributedSystem::DistributedSystem(const Solver &solver)
    : core(solver.core)
  {
    if (!solver.communicator)
      throw Error("A DistributedSystem needs a Solver with AdditionalData::communicator.");
    const internal::Discretization &mesh   = *core->problem().discretization;
    const std::size_t               n_own  = mesh.own().n_dofs();
    const std::vector<double>       counts = mesh.team().gather(static_cast<double>(n_own));
    const auto                      first  = static_cast<std::size_t>(
      std::accumulate(counts.begin(), counts.begin() + mesh.team().rank, 0.));
    if (mesh.n_dofs() > std::numeric_limits<dealii::types::global_dof_index>::max())
      throw Error("The " + std::to_string(mesh.n_dofs()) +
                  " unknowns need a deal.II with 64-bit indices.");
    dealii::IndexSet owned(mesh.n_dofs());
    owned.add_range(first, first + n_own);
    partitioner =
      std::make_shared<const dealii::Utilities::MPI::Partitioner>(owned, *solver.communicator);
  }

  dealii::IndexSet
  DistributedSystem::locally_owned_dofs() const
  {
    return partitioner->locally_owned_range();
  }

  std::vector<dealii::Point<3>>
  DistributedSystem::locally_owned_points() const
  {
    return points_of(core->problem().discretization->own());
  }

  DistributedOperator
  DistributedSystem::matrix() const
  {
    return make_operator(partitioner, core->cut.team,
                         [matrix = core->system().system().matrix](const ConstMatrixView source,
                                                                   const Transposition   op) {
                           Matrix product(source.n_rows, 1);
                           matrix->apply_to_columns(product.view(), source, op);
                           return product;
                         });
  }

  DistributedOperator
  DistributedSystem::inverse() const
  {
    return make_operator(partitioner, core->cut.team,
                         [core = core](const ConstMatrixView source, const Transposition op) {
                           return solve_columns(*core, source, op);
                         });
  }

  DistributedVector
  DistributedSystem::right_hand_side() const
  {
    return as_vector(common_right_hand_side(*core).view(), partitioner);
  }

  std::vector<DistributedVector>
  DistributedSystem::solve(const std::vector<DistributedVector> &right_hand_sides) const
  {
    Matrix b(partitioner->locally_owned_size(), right_hand_sides.size());
    for (std::size_t j = 0; j < b.n_columns(); ++j)
      copy(own_entries(right_hand_sides[j], partitioner, core->cut.team, "right-hand side"),
           b.view().columns(j, 1));
    const Matrix x = solve_columns(*core, b.view(), Transposition::none);

    std::vector<DistributedVector> solutions;
    for (std::size_t j = 0; j < x.n_columns(); ++j)
      solutions.push_back(as_vector(x.view().columns(j, 1), partitioner));
    return solutions;
  }

  std::vector<std::complex<double>>
  DistributedSystem::scattered_pressure(const DistributedVector             &unknowns,
                                        const std::vector<dealii::Point<3>> &points) const
  {
    return scattered_by(
      *core, own_entries(unknowns, partitioner, core->cut.team, "vector of unknowns"), points);
  }
} // namespace bragg
