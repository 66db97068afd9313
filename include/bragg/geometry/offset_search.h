#ifndef bragg_geometry_offset_search_h
#define bragg_geometry_offset_search_h

#include <bragg/geometry/box_tree.h>
#include <bragg/geometry/lattice.h>

namespace bragg::internal
{
  /** Finds the offsets of a lattice at which two boxes meet, without trying them all. */
  class OffsetSearch
  {
  public:
    /** Searches from @p lowest to @p highest. Both are 0 along a direction with one cell. */
    OffsetSearch(const Lattice &lattice, const Index3 &lowest, const Index3 &highest);

    /** Between any two sites. */
    explicit OffsetSearch(const Lattice &lattice);

    /** Visits the offsets at which @p moving may meet @p fixed, both being relative to their sites.
     */
    template <typename Visitor>
    void
    for_each_meeting(const Box &fixed, const Box &moving, const Visitor &visit) const
    {
      if (lattice.is_turned())
        {
          for (const Index3 &offset : turned_meetings(fixed, moving))
            visit(offset);
          return;
        }
      const Box box{fixed.lower - moving.upper, fixed.upper - moving.lower};
      const auto [first, last] = bounds(box);
      for (int k = first[2]; k <= last[2]; ++k)
        for (int j = first[1]; j <= last[1]; ++j)
          for (int i = first[0]; i <= last[0]; ++i)
            if (const Vector3 shift = lattice.translation({i, j, k}); box.overlaps({shift, shift}))
              visit(Index3{i, j, k});
    }

  private:
    std::vector<Index3>
    turned_meetings(const Box &fixed, const Box &moving) const;

    std::array<Index3, 2>
    bounds(const Box &box) const;

    Lattice lattice;
    Index3  lowest;
    Index3  highest;

    /** Their products with a translation are its indices. Zero where the vectors are dependent. */
    std::array<Vector3, 3> reciprocal_vectors;
  };

  /** A box that holds the moved one. */
  Box
  moved(const Box &box, const Motion &motion);
} // namespace bragg::internal

#endif
