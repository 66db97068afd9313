#include <bragg/run/sweep/interrupts.h>

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstring>
#include <initializer_list>

namespace bragg::internal::sweep
{
  namespace
  {
    std::atomic<int>          pending_signal = 0;
    std::atomic<bool>         is_deferred    = false;
    std::atomic<const char *> last_words     = nullptr;

    /** Dies of the signal itself, so that a shell's loop over runs stops too. */
    void
    act_on_pending_signal()
    {
      const int signal = pending_signal;
      if (signal == 0)
        return;
      if (const char *message = last_words.exchange(nullptr)) [[maybe_unused]]
        const ssize_t written = ::write(STDERR_FILENO, message, std::strlen(message));
      std::signal(signal, SIG_DFL);
      sigset_t signals;
      sigfillset(&signals);
      pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
      std::raise(signal);
      // The first process of a container survives its own signals.
      ::_exit(128 + signal);
    }

    void
    on_interrupt(const int signal)
    {
      pending_signal = signal;
      if (!is_deferred)
        act_on_pending_signal();
    }
  } // namespace

  void
  handle_signals(const int rank, const int n_ranks)
  {
    // A launcher ends the others like this when one rank dies, which may be the root.
    if (n_ranks == 1)
      last_words =
        "\nInterrupted. The same command goes on with the frequencies that are missing.\n";
    else if (rank < 2)
      last_words = "\nInterrupted, or a rank was killed, as happens when memory runs out. The "
                   "finished frequencies are stored. The same command goes on with those that are "
                   "missing, on any number of ranks.\n";
    std::signal(SIGXFSZ, SIG_IGN);
    std::signal(SIGPIPE, SIG_IGN);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP})
      // What nohup or a shell has set to be ignored stays so.
      if (std::signal(signal, on_interrupt) == SIG_IGN)
        std::signal(signal, SIG_IGN);
  }

  DeferredInterrupts::DeferredInterrupts()
  {
    is_deferred = true;
    act_on_pending_signal();
  }

  DeferredInterrupts::~DeferredInterrupts()
  {
    is_deferred = false;
    act_on_pending_signal();
  }
} // namespace bragg::internal::sweep
