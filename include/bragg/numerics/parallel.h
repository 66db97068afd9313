#ifndef bragg_numerics_parallel_h
#define bragg_numerics_parallel_h

#include <cstddef>
#include <exception>

namespace bragg::internal
{
  /**
   * Calls body(i) for each i below @p count, handing the calls to the threads one by one. An
   * exception, such as running out of memory, is thrown again once the threads have joined.
   */
  template <typename Body>
  void
  parallel_for(const std::size_t count, const Body &body, const bool is_worth_threads = true)
  {
    if (!is_worth_threads)
      {
        for (std::size_t i = 0; i < count; ++i)
          body(i);
        return;
      }
    std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic) if (count > 1)
    for (std::size_t i = 0; i < count; ++i)
      try
        {
          body(i);
        }
      catch (...)
        {
#pragma omp critical(bragg_parallel_failure)
          failure = std::current_exception();
        }
    if (failure)
      std::rethrow_exception(failure);
  }
} // namespace bragg::internal

#endif
