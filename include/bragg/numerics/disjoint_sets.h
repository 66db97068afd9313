#ifndef bragg_numerics_disjoint_sets_h
#define bragg_numerics_disjoint_sets_h

#include <algorithm>
#include <numeric>
#include <vector>

namespace bragg::internal
{
  /** Classes of the numbers below a size. Each is known by its smallest member. */
  class DisjointSets
  {
  public:
    explicit DisjointSets(const std::size_t size)
      : parents(size)
    {
      std::iota(parents.begin(), parents.end(), 0U);
    }

    unsigned int
    find(unsigned int member)
    {
      while (parents[member] != member)
        member = parents[member] = parents[parents[member]];
      return member;
    }

    void
    join(const unsigned int a, const unsigned int b)
    {
      const auto [low, high] = std::minmax({find(a), find(b)});
      parents[high]          = low;
    }

  private:
    std::vector<unsigned int> parents;
  };
} // namespace bragg::internal

#endif
