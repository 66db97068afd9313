#ifndef tests_ranks_teams_h
#define tests_ranks_teams_h

// First, since it has a function with the name of deal.II's macro Assert.
#include <gmock/gmock.h>

#include <bragg/numerics/communicator.h>

namespace bragg::tests
{
  /** Calls the body on the first 1, 2, 3 and 5 ranks. It must not return early on some alone. */
  inline void
  on_teams(const std::function<void(MPI_Comm)> &body, const std::vector<int> &sizes = {1, 2, 3, 5})
  {
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    for (const int size : sizes)
      {
        SCOPED_TRACE("on rank " + std::to_string(rank) + " of " + std::to_string(size));
        MPI_Comm ranks = MPI_COMM_NULL;
        MPI_Comm_split(MPI_COMM_WORLD, rank < size ? 0 : MPI_UNDEFINED, rank, &ranks);
        if (ranks != MPI_COMM_NULL)
          body(internal::Communicator(ranks).handle);
      }
  }
} // namespace bragg::tests

#endif
