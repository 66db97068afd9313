#include <bragg/numerics/thread_guard.h>

#include <omp.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <thread>

namespace bragg::internal
{
  namespace
  {
    thread_local int          depth     = 0;
    thread_local int          n_offered = 1;
    thread_local int          n_placed  = 1;
    thread_local ThreadPolicy policy;

    /** How long the process's threads were ready to run but had no core. Zero off Linux. */
    double
    seconds_waited()
    {
      double          total = 0;
      std::error_code ignored;
      for (std::filesystem::directory_iterator task("/proc/self/task", ignored), end; task != end;
           task.increment(ignored))
        if (double running = 0, waiting = 0;
            std::ifstream(task->path() / "schedstat") >> running >> waiting)
          total += 1e-9 * waiting;
      return total;
    }

    /**
     * Linux often starts a thread on its parent's core, where both then spin for 50 ms as if the
     * machine were busy. A thread that wakes from a sleep gets a free core.
     */
    void
    place_new_threads()
    {
      if (omp_get_max_threads() > n_placed)
        {
#pragma omp parallel
          std::this_thread::sleep_for(std::chrono::microseconds(200));
        }
      n_placed = omp_get_max_threads();
    }
  } // namespace

  int
  ThreadPolicy::update(const double now, const double waited, const int n_threads)
  {
    // The mean number of threads that waited.
    const double elapsed = now - last_time;
    const double queue   = last_time > 0 ? (waited - last_waited) / elapsed : 0;
    last_time            = now;
    last_waited          = waited;
    if (queue > 0.25 && n_left_out < n_threads - 1)
      {
        n_left_out =
          std::min(n_threads - 1, n_left_out + std::max(1, static_cast<int>(std::lround(queue))));
        next_trial = now + pause;
        pause      = std::min(2 * pause, 8.);
      }
    else if (n_left_out > 0 && now >= next_trial)
      n_left_out = 0;
    else if (n_left_out == 0)
      pause = std::max(0.25, pause * std::exp(-elapsed));
    return n_left_out = std::min(n_left_out, n_threads - 1);
  }

  ThreadGuard::ThreadGuard()
  {
    if (depth++ == 0)
      n_offered = omp_get_max_threads();
    adjust();
  }

  ThreadGuard::~ThreadGuard()
  {
    if (--depth == 0 && n_offered > 1)
      omp_set_num_threads(n_offered);
  }

  void
  ThreadGuard::adjust()
  {
    if (depth == 0 || n_offered == 1 || omp_in_parallel() != 0)
      return;
    const double now =
      std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
    // Reading takes time for each thread.
    if (now - policy.last_time >= ThreadPolicy::interval * std::max(1., n_offered / 8.))
      policy.update(now, seconds_waited(), n_offered);
    omp_set_num_threads(std::max(1, n_offered - policy.n_left_out));
    place_new_threads();
  }
} // namespace bragg::internal
