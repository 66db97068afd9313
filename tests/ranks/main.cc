// The tests of this directory run on five ranks.

#include <gtest/gtest.h>

#include <mpi.h>
#include <omp.h>

int
main(int argc, char **argv)
{
  int thread_support = 0;
  int rank           = 0;
  int size           = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &thread_support);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  omp_set_num_threads(1);
  GTEST_FLAG_SET(brief, rank > 0);
  testing::InitGoogleTest(&argc, argv);
  if (size != 5)
    std::cerr << "Start this with `mpirun -np 5`.\n";
  const int status = size == 5 ? RUN_ALL_TESTS() : 1;
  MPI_Finalize();
  return status;
}
