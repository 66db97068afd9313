#include <bragg/error.h>
#include <bragg/input/machine_limits.h>
#include <bragg/numerics/communicator.h>
#include <bragg/run/sweep/ranks.h>

#include <mpi.h>
#include <omp.h>
#include <sched.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <thread>
#include <vector>

namespace bragg::internal::sweep
{
  namespace
  {
    /** MPI counts in int. */
    constexpr std::size_t chunk_bytes = 1 << 30;

    bool
    is_under_launcher()
    {
      const auto names = {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"};
      return std::any_of(names.begin(), names.end(),
                         [](const char *name) { return std::getenv(name) != nullptr; });
    }

    /** One for each core that this process may run on, zero for the others. */
    std::vector<int>
    allowed_cores()
    {
      std::vector<int> cores(CPU_SETSIZE);
      // With places, OpenMP has already bound this thread to one of them.
      for (int place = 0; place < omp_get_num_places(); ++place)
        {
          std::vector<int> ids(omp_get_place_num_procs(place));
          omp_get_place_proc_ids(place, ids.data());
          for (const int id : ids)
            cores[id % CPU_SETSIZE] = 1;
        }
      cpu_set_t mask;
      if (sched_getaffinity(0, sizeof(mask), &mask) == 0)
        for (int core = 0; core < CPU_SETSIZE; ++core)
          cores[core] |= CPU_ISSET(core, &mask) ? 1 : 0;
      return cores;
    }

    /** Each core counts for the ranks that may run on it in equal shares. */
    double
    share_of_cores(MPI_Comm node)
    {
      const std::vector<int> allowed = allowed_cores();
      std::vector<int>       users(allowed.size());
      MPI_Allreduce(allowed.data(), users.data(), CPU_SETSIZE, MPI_INT, MPI_SUM, node);
      double share = 0;
      for (std::size_t core = 0; core < allowed.size(); ++core)
        share += allowed[core] == 1 ? 1. / users[core] : 0.;
      return share;
    }

    /** Without a process manager, each of Slurm's tasks would take itself for the only one. */
    void
    refuse_rival_tasks()
    {
      const char *count = std::getenv("SLURM_STEP_NUM_TASKS");
      if (count != nullptr && std::atoi(count) > 1)
        throw Error(std::string("srun has started ") + count +
                    " tasks without MPI, which would all solve the same frequencies. "
                    "Use `srun --mpi=pmix` or mpirun, or one task with --ntasks=1.");
    }

    std::optional<int>
    probe(const int source)
    {
      int        has_arrived = 0;
      MPI_Status status;
      MPI_Iprobe(source, 0, MPI_COMM_WORLD, &has_arrived, &status);
      return has_arrived != 0 ? std::optional(status.MPI_SOURCE) : std::nullopt;
    }

    int
    chunk_length(const std::string &bytes, const std::size_t start)
    {
      return static_cast<int>(std::min(chunk_bytes, bytes.size() - start));
    }
  } // namespace

  Ranks::Ranks()
    : uses_mpi(is_under_launcher())
  {
    double cores = omp_get_num_procs();
    if (!uses_mpi)
      refuse_rival_tasks();
    if (uses_mpi)
      {
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &thread_support);
        if (thread_support < MPI_THREAD_SERIALIZED)
          throw Error("This MPI library does not work with threads. Run bragg without a launcher.");
        MPI_Comm_rank(MPI_COMM_WORLD, &rank);
        MPI_Comm_size(MPI_COMM_WORLD, &size);

        MPI_Comm node = MPI_COMM_NULL;
        MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
        int size_on_node = 1;
        MPI_Comm_size(node, &size_on_node);
        on_node.resize(size_on_node);
        MPI_Allgather(&rank, 1, MPI_INT, on_node.data(), 1, MPI_INT, node);
        cores = share_of_cores(node);
        MPI_Comm_free(&node);
        everyone = team_of(MPI_COMM_WORLD);
      }
    core_share =
      std::max(1, static_cast<int>(std::min(cores, std::ceil(processor_quota()) /
                                                     static_cast<double>(on_node.size())) +
                                   1e-6));
  }

  Ranks::~Ranks()
  {
    if (uses_mpi)
      MPI_Finalize();
  }

  void
  Ranks::together(const std::function<void()> &step) const
  {
    if (size == 1)
      return step();

    everyone.together([&]() {
      try
        {
          step();
        }
      catch (const std::exception &error)
        {
          throw Error(describe(error) +
                      (is_root() ? "" : " (On rank " + std::to_string(rank) + ".)"));
        }
    });
  }

  Team
  Ranks::form_team(const Groups &groups) const
  {
    if (groups.largest() == 1)
      return {};
    // On the root, one thread solves while another hands out the frequencies.
    if (thread_support < MPI_THREAD_MULTIPLE)
      throw Error("This MPI library lacks MPI_THREAD_MULTIPLE, so ranks cannot share a frequency. "
                  "Set Solver/Ranks per frequency = 1.");
    MPI_Comm handle = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, groups.group_of(rank).value_or(MPI_UNDEFINED), rank, &handle);
    return handle == MPI_COMM_NULL ? Team() : team_of(Communicator(handle).handle);
  }

  void
  Ranks::send(const int destination, const std::string &bytes) const
  {
    const std::uint64_t length = bytes.size();
    MPI_Send(&length, 1, MPI_UINT64_T, destination, 0, MPI_COMM_WORLD);
    for (std::size_t start = 0; start < length; start += chunk_bytes)
      MPI_Send(&bytes[start], chunk_length(bytes, start), MPI_BYTE, destination, 0, MPI_COMM_WORLD);
  }

  std::optional<int>
  Ranks::waiting_sender() const
  {
    return probe(MPI_ANY_SOURCE);
  }

  std::string
  Ranks::receive(const int source) const
  {
    while (!probe(source))
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    std::uint64_t length = 0;
    MPI_Recv(&length, 1, MPI_UINT64_T, source, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    std::string bytes(length, '\0');
    for (std::size_t start = 0; start < length; start += chunk_bytes)
      MPI_Recv(&bytes[start], chunk_length(bytes, start), MPI_BYTE, source, 0, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
    return bytes;
  }

  void
  Ranks::abort() const
  {
    if (uses_mpi)
      MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    std::_Exit(EXIT_FAILURE);
  }

  std::string
  describe(const std::exception &error)
  {
    if (dynamic_cast<const std::bad_alloc *>(&error) != nullptr)
      return "Out of memory. Set Solver/Memory limit to what is really free, so that a method is "
             "chosen that fits, or make the model smaller.";
    if (const auto *failure = dynamic_cast<const std::filesystem::filesystem_error *>(&error))
      return "Cannot use " + failure->path1().string() + ": " + failure->code().message() + '.';
    return error.what();
  }
} // namespace bragg::internal::sweep
