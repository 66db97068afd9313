#include <bragg/error.h>
#include <bragg/numerics/communicator.h>

#include <algorithm>
#include <string>

namespace bragg::internal
{
  namespace
  {
    /** MPI counts in int, and a reduction holds copies of what it is given. */
    template <typename Value, typename Function>
    void
    in_chunks(Value *values, const std::size_t count, const Function &function)
    {
      constexpr std::size_t chunk = (std::size_t{1} << 24U) / sizeof(Value);
      for (std::size_t first = 0; first < count; first += chunk)
        function(values + first, static_cast<int>(std::min(chunk, count - first)));
    }
  } // namespace

  bool
  is_mpi_running()
  {
    int has_started = 0;
    int has_ended   = 0;
    MPI_Initialized(&has_started);
    MPI_Finalized(&has_ended);
    return has_started != 0 && has_ended == 0;
  }

  Communicator::~Communicator()
  {
    if (is_mpi_running())
      MPI_Comm_free(&handle);
  }

  Team
  team_of(const MPI_Comm ranks)
  {
    if (!is_mpi_running() || ranks == MPI_COMM_NULL)
      throw Error("The communicator is null, or MPI is not running. Start it first, as with "
                  "dealii::Utilities::MPI::MPI_InitFinalize.");
    int size = 1;
    MPI_Comm_size(ranks, &size);
    if (size == 1)
      return {};
    MPI_Comm duplicate = MPI_COMM_NULL;
    MPI_Comm_dup(ranks, &duplicate);
    return Team(std::make_shared<const Communicator>(duplicate));
  }

  Team::Team(std::shared_ptr<const Communicator> ranks)
    : communicator(std::move(ranks))
  {
    MPI_Comm_rank(communicator->handle, &rank);
    MPI_Comm_size(communicator->handle, &size);
  }

  Team
  Team::imagined(const int size)
  {
    Team team;
    team.size = size;
    return team;
  }

  void
  Team::reduce(double *values, const std::size_t count, const Reduction reduction) const
  {
    const std::array<MPI_Op, 3> operations = {MPI_SUM, MPI_MIN, MPI_MAX};
    if (communicator)
      in_chunks(values, count, [&](double *first, const int n) {
        MPI_Allreduce(MPI_IN_PLACE, first, n, MPI_DOUBLE,
                      operations[static_cast<std::size_t>(reduction)], communicator->handle);
      });
  }

  double
  Team::reduce(double value, const Reduction reduction) const
  {
    reduce(&value, 1, reduction);
    return value;
  }

  void
  Team::sum(const MatrixView values) const
  {
    reduce(reinterpret_cast<double *>(values.data), 2 * values.n_rows * values.n_columns);
  }

  bool
  Team::all(const bool holds) const
  {
    return reduce(holds ? 0. : 1.) == 0;
  }

  double
  Team::norm(const ConstMatrixView own_rows) const
  {
    const double own = frobenius_norm(own_rows);
    return communicator ? std::sqrt(reduce(own * own)) : own;
  }

  std::vector<double>
  Team::gather(const double value) const
  {
    std::vector<double> values(size, value);
    if (communicator)
      MPI_Allgather(&value, 1, MPI_DOUBLE, values.data(), 1, MPI_DOUBLE, communicator->handle);
    return values;
  }

  void
  Team::broadcast(void *data, const std::size_t n_bytes, const int from) const
  {
    if (communicator)
      in_chunks(static_cast<char *>(data), n_bytes, [&](char *first, const int n) {
        MPI_Bcast(first, n, MPI_BYTE, from, communicator->handle);
      });
  }

  void
  Team::broadcast(Matrix &matrix) const
  {
    std::array<std::size_t, 2> shape = {matrix.n_rows(), matrix.n_columns()};
    broadcast(shape.data(), sizeof(shape));
    if (rank > 0)
      matrix = Matrix(shape[0], shape[1]);
    broadcast(matrix.view().data, shape[0] * shape[1] * sizeof(Complex));
  }

  void
  Team::exchange(const std::vector<Message> &sent, const std::vector<Message> &received) const
  {
    std::vector<MPI_Request> requests;
    const auto               start = [&](const std::vector<Message> &messages, const auto &post) {
      for (const Message &message : messages)
        in_chunks(static_cast<char *>(message.data), message.n_bytes,
                                [&](char *first, const int n) {
                    post(first, n, MPI_BYTE, message.partner, 0, communicator->handle,
                                       &requests.emplace_back());
                  });
    };
    start(received, MPI_Irecv);
    start(sent, MPI_Isend);
    if (!requests.empty())
      MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  }

  void
  Team::together(const std::function<void()> &step) const
  {
    if (!communicator)
      return step();

    std::exception_ptr failure;
    std::string        message = "Another rank has thrown an exception.";
    try
      {
        step();
      }
    catch (const std::exception &error)
      {
        failure = std::current_exception();
        message = error.what();
      }
    catch (...)
      {
        failure = std::current_exception();
      }
    const auto first = static_cast<int>(reduce(failure ? rank : size, Reduction::minimum));
    if (first == size)
      return;

    std::size_t length = message.size();
    broadcast(&length, sizeof(length), first);
    message.resize(length);
    broadcast(message.data(), length, first);
    if (failure)
      std::rethrow_exception(failure);
    throw Error(message);
  }
} // namespace bragg::internal
