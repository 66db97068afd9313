#ifndef bragg_numerics_communicator_h
#define bragg_numerics_communicator_h

#include <bragg/numerics/team.h>

#include <mpi.h>

namespace bragg::internal
{
  /** Owns an MPI communicator. It may outlive MPI. */
  struct Communicator
  {
    explicit Communicator(const MPI_Comm handle)
      : handle(handle)
    {
    }

    Communicator(const Communicator &) = delete;
    Communicator &
    operator=(const Communicator &) = delete;

    ~Communicator();

    MPI_Comm handle;
  };

  bool
  is_mpi_running();

  /** On a duplicate, so that Bragg's messages never meet the host's. */
  Team
  team_of(MPI_Comm ranks);
} // namespace bragg::internal

#endif
