#ifndef bragg_numerics_large_array_h
#define bragg_numerics_large_array_h

#include <malloc.h>
#include <sys/mman.h>

#include <cstdlib>
#include <memory>
#include <mutex>
#include <new>

namespace bragg::internal
{
  /**
   * Uninitialized numbers. Pages cost nothing until they are written, the threads that fill them
   * share the page faults, and huge pages make those fewer.
   */
  template <typename Number>
  class LargeArray
  {
  public:
    LargeArray() = default;

    explicit LargeArray(const std::size_t size)
      : count(size)
    {
      constexpr std::size_t huge_page = std::size_t{1} << 21U;
      const std::size_t     alignment = size * sizeof(Number) >= 2 * huge_page ? huge_page : 64;
      const std::size_t     bytes     = (size * sizeof(Number) / alignment + 1) * alignment;
      // glibc's aligned_alloc() cannot reuse the hole that the last array of this size left.
      std::size_t space = bytes + alignment;
      block.reset(std::malloc(space));
      if (!block)
        throw std::bad_alloc();
      void *start = block.get();
      values      = static_cast<Number *>(std::align(alignment, bytes, start, space));
      if (alignment == huge_page)
        madvise(values, bytes, MADV_HUGEPAGE);
    }

    Number *
    data()
    {
      return values;
    }

    const Number *
    data() const
    {
      return values;
    }

    std::size_t
    memory_consumption() const
    {
      return count * sizeof(Number);
    }

  private:
    struct Free
    {
      void
      operator()(void *pointer) const
      {
        std::free(pointer);
      }
    };

    std::size_t                 count = 0;
    std::unique_ptr<void, Free> block;
    Number                     *values = nullptr;
  };

  /** Sizes change from one mesh to the next, so the holes in the heap would add up. */
  inline void
  return_free_memory()
  {
#ifdef __GLIBC__
    // Where another allocator replaces glibc's, the first call sets that up, without a lock.
    static std::mutex     mutex;
    const std::lock_guard lock(mutex);
    malloc_trim(0);
#endif
  }
} // namespace bragg::internal

#endif
