#ifndef bragg_numerics_thread_guard_h
#define bragg_numerics_thread_guard_h

namespace bragg::internal
{
  /**
   * While it lives, the calling thread leaves out as many OpenMP threads as have had to wait for a
   * core. Threads meet thousands of times a second, so one that shares its core with another
   * program holds up all the others.
   */
  class ThreadGuard
  {
  public:
    ThreadGuard();

    ThreadGuard(const ThreadGuard &) = delete;

    ThreadGuard &
    operator=(const ThreadGuard &) = delete;

    ~ThreadGuard();

    /** Looks again, if a guard is alive on this thread. It is cheap enough for every iteration. */
    static void
    adjust();
  };

  /** From the history of waiting, how many threads to leave out. Times are in seconds. */
  class ThreadPolicy
  {
  public:
    /** Given a clock and the time that all threads together have waited for a core. */
    int
    update(double now, double waited, int n_threads);

    /** The least time between two updates. */
    static constexpr double interval = 0.02;

    double last_time  = 0;
    int    n_left_out = 0;

  private:
    double last_waited = 0;
    double next_trial  = 0;
    double pause       = 0.25;
  };
} // namespace bragg::internal

#endif
