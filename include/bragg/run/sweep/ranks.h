#ifndef bragg_run_sweep_ranks_h
#define bragg_run_sweep_ranks_h

#include <bragg/numerics/team.h>
#include <bragg/run/sweep/groups.h>

#include <functional>
#include <optional>
#include <string>

namespace bragg::internal::sweep
{
  /**
   * The processes of a run. Outside a launcher there is one, and MPI is never started.
   *
   * dealii::Utilities::MPI::MPI_InitFinalize would also start PETSc, SLEPc, p4est and Zoltan, and
   * hand them the command line and the signals.
   */
  class Ranks
  {
  public:
    Ranks();
    Ranks(const Ranks &) = delete;
    Ranks &
    operator=(const Ranks &) = delete;
    ~Ranks();

    bool
    is_root() const
    {
      return rank == 0;
    }

    /** All ranks call this. If @p step throws on any, it throws on all, with the first's message.
     */
    void
    together(const std::function<void()> &step) const;

    /** All ranks call this, and get the team of their group. */
    Team
    form_team(const Groups &groups) const;

    void
    send(int destination, const std::string &bytes) const;

    /** A rank whose message is waiting. */
    std::optional<int>
    waiting_sender() const;

    /** Sleeps while it waits, where MPI would keep a core busy. */
    std::string
    receive(int source) const;

    /** Ends all processes with the status for an error. */
    [[noreturn]] void
    abort() const;

    int rank = 0;
    int size = 1;

    Team everyone;

    /** The ranks that share this one's memory, itself included. */
    std::vector<int> on_node = {0};

    /** The threads that this rank can run without taking cores from the others. */
    int core_share = 1;

  private:
    bool uses_mpi       = false;
    int  thread_support = 0;
  };

  /** The message for the user, whatever has been thrown. */
  std::string
  describe(const std::exception &error);
} // namespace bragg::internal::sweep

#endif
