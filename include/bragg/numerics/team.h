#ifndef bragg_numerics_team_h
#define bragg_numerics_team_h

#include <bragg/numerics/matrix.h>

#include <functional>
#include <memory>

namespace bragg::internal
{
  struct Communicator;

  /**
   * The MPI ranks that solve one frequency together. All of them must call a function at the same
   * time, and outside parallel regions. A team of one never uses MPI.
   */
  class Team
  {
  public:
    Team() = default;

    explicit Team(std::shared_ptr<const Communicator> communicator);

    /** The first rank of a team that does not exist, to predict costs with. */
    static Team
    imagined(int size);

    enum class Reduction
    {
      sum,
      minimum,
      maximum
    };

    void
    reduce(double *values, std::size_t count, Reduction reduction = Reduction::sum) const;

    double
    reduce(double value, Reduction reduction = Reduction::sum) const;

    /** The columns must be adjacent. */
    void
    sum(MatrixView values) const;

    bool
    all(bool holds) const;

    /** The Frobenius norm of a matrix of which each rank has some rows. */
    double
    norm(ConstMatrixView own_rows) const;

    /** From every rank, in their order. */
    std::vector<double>
    gather(double value) const;

    void
    broadcast(void *data, std::size_t n_bytes, int from = 0) const;

    /** Gives all ranks the first one's. */
    void
    broadcast(Matrix &matrix) const;

    struct Message
    {
      int         partner;
      void       *data;
      std::size_t n_bytes;
    };

    /** Messages between the same two ranks are matched in their order. */
    void
    exchange(const std::vector<Message> &sent, const std::vector<Message> &received) const;

    /**
     * If @p step throws on any rank, it throws on all: on the others an Error with the first's
     * message. The step itself must not need the team.
     */
    void
    together(const std::function<void()> &step) const;

    int rank = 0;
    int size = 1;

    /** Null for a team of one, and for an imagined one. */
    std::shared_ptr<const Communicator> communicator;
  };

  /** Deals things out to the ranks in equal runs, as FFTW does. The last may get fewer, or none. */
  struct Deal
  {
    Deal(const int count, const Team &team)
      : count(count)
      , per_rank((count + team.size - 1) / team.size)
      , first(std::min(count, team.rank * per_rank))
      , n_own(std::min(per_rank, count - first))
    {
    }

    /** Of a rank that gets the most. */
    double
    largest_share() const
    {
      return static_cast<double>(per_rank) / count;
    }

    int count;
    int per_rank;
    int first;
    int n_own;
  };
} // namespace bragg::internal

#endif
