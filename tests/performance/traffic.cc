// Under mpirun, takes a parameter file and overrides. Prints as JSON the most bytes and messages
// that a rank sends for one product, and for one step's preconditioner. It counts them in MPI's
// profiling interface, so FFTW's are among them.

#include <bragg/model.h>
#include <bragg/model/frequency_solver.h>
#include <bragg/numerics/communicator.h>
#include <bragg/operators/reduced_system.h>

#include <iostream>

namespace
{
  using namespace bragg::internal;

  double n_bytes    = 0;
  double n_messages = 0;

  void
  count(const int n_values, const MPI_Datatype type, const int destination, const MPI_Comm ranks)
  {
    int rank = 0;
    int size = 0;
    PMPI_Comm_rank(ranks, &rank);
    PMPI_Type_size(type, &size);
    if (n_values > 0 && destination != rank)
      {
        n_bytes += 1. * n_values * size;
        n_messages += 1;
      }
  }

  int
  size_of(const MPI_Comm ranks)
  {
    int size = 0;
    PMPI_Comm_size(ranks, &size);
    return size;
  }

  std::string
  traffic_of(const Operator *matrix, const Team &team)
  {
    n_bytes = n_messages = 0;
    if (matrix != nullptr)
      {
        ComplexVector result(matrix->size());
        matrix->vmult(result.data(), ComplexVector(matrix->size(), 1.).data());
      }
    std::array<double, 2> most = {n_bytes, n_messages};
    team.reduce(most.data(), most.size(), Team::Reduction::maximum);
    return "{\"bytes\": " + std::to_string(most[0]) + ", \"messages\": " + std::to_string(most[1]) +
           '}';
  }

  void
  measure(const bragg::Model &model)
  {
    const Team            team = team_of(MPI_COMM_WORLD);
    const FrequencySolver solver(model.data(), model.frequencies().back(), model.data()->solver, {},
                                 team);
    const Problem         problem = solver.first_problem();
    const System          system  = SystemSolver(problem, solver.settings).system();
    const auto        reduced = system.make_reduced_system ? system.make_reduced_system() : nullptr;
    const std::string product = traffic_of(system.matrix.get(), team);
    const std::string preconditioner =
      traffic_of(reduced ? reduced->preconditioner.get() : system.preconditioner.get(), team);
    if (team.rank == 0)
      std::cout << "{\"method\": \"" << method_names[static_cast<std::size_t>(system.method)]
                << "\", \"product\": " << product << ", \"preconditioner\": " << preconditioner
                << "}\n";
  }
} // namespace

extern "C" int
MPI_Isend(
  const void *data, int n, MPI_Datatype type, int to, int tag, MPI_Comm ranks, MPI_Request *request)
{
  count(n, type, to, ranks);
  return PMPI_Isend(data, n, type, to, tag, ranks, request);
}

extern "C" int
MPI_Send(const void *data, int n, MPI_Datatype type, int to, int tag, MPI_Comm ranks)
{
  count(n, type, to, ranks);
  return PMPI_Send(data, n, type, to, tag, ranks);
}

extern "C" int
MPI_Sendrecv(const void  *data,
             int          n,
             MPI_Datatype type,
             int          to,
             int          tag,
             void        *room,
             int          n_room,
             MPI_Datatype room_type,
             int          from,
             int          room_tag,
             MPI_Comm     ranks,
             MPI_Status  *status)
{
  count(n, type, to, ranks);
  return PMPI_Sendrecv(data, n, type, to, tag, room, n_room, room_type, from, room_tag, ranks,
                       status);
}

extern "C" int
MPI_Alltoall(const void  *data,
             int          n,
             MPI_Datatype type,
             void        *room,
             int          n_room,
             MPI_Datatype room_type,
             MPI_Comm     ranks)
{
  for (int to = 0; to < size_of(ranks); ++to)
    count(n, type, to, ranks);
  return PMPI_Alltoall(data, n, type, room, n_room, room_type, ranks);
}

extern "C" int
MPI_Alltoallv(const void  *data,
              const int   *counts,
              const int   *starts,
              MPI_Datatype type,
              void        *room,
              const int   *room_counts,
              const int   *room_starts,
              MPI_Datatype room_type,
              MPI_Comm     ranks)
{
  for (int to = 0; to < size_of(ranks); ++to)
    count(counts[to], type, to, ranks);
  return PMPI_Alltoallv(data, counts, starts, type, room, room_counts, room_starts, room_type,
                        ranks);
}

int
main(int argc, char **argv)
{
  if (argc < 2)
    {
      std::cerr << "Usage: mpirun -np N bragg_traffic FILE.prm [ENTRY=VALUE...]\n";
      return 2;
    }
  MPI_Init(&argc, &argv);
  try
    {
      measure(bragg::Model(argv[1], {argv + 2, argv + argc}));
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << '\n';
      MPI_Abort(MPI_COMM_WORLD, 1);
    }
  MPI_Finalize();
}
