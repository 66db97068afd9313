#ifndef bragg_run_sweep_groups_h
#define bragg_run_sweep_groups_h

#include <algorithm>
#include <optional>
#include <vector>

namespace bragg::internal::sweep
{
  /** Runs of ranks, each of which solves one frequency at a time. The first of a run leads it. */
  class Groups
  {
  public:
    Groups() = default;

    /** Ranks that are left over belong to none. */
    static Groups
    of_size(const int size, const int n_ranks)
    {
      return in_number(n_ranks / size, n_ranks / size * size);
    }

    /** As equal as they can be, the larger ones first. */
    static Groups
    in_number(const int count, const int n_ranks)
    {
      Groups groups;
      groups.starts.clear();
      for (int g = 0; g <= count; ++g)
        groups.starts.push_back(g * (n_ranks / count) + std::min(g, n_ranks % count));
      return groups;
    }

    int
    count() const
    {
      return static_cast<int>(starts.size()) - 1;
    }

    int
    leader(const int group) const
    {
      return starts[group];
    }

    int
    largest() const
    {
      return starts[1];
    }

    int
    smallest() const
    {
      return starts.back() / count();
    }

    std::optional<int>
    group_of(const int rank) const
    {
      if (rank >= starts.back())
        return std::nullopt;
      return std::upper_bound(starts.begin(), starts.end(), rank) - starts.begin() - 1;
    }

  private:
    std::vector<int> starts = {0, 1};
  };
} // namespace bragg::internal::sweep

#endif
