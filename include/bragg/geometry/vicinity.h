#ifndef bragg_geometry_vicinity_h
#define bragg_geometry_vicinity_h

#include <bragg/geometry/offset_search.h>
#include <bragg/geometry/structure.h>

namespace bragg::internal
{
  /** Finds the things of a cell, on any site, that are near a place. */
  class Vicinity
  {
  public:
    /** Each thing has a box. The structure must outlive this object. */
    Vicinity(const Structure &frame, std::vector<Box> boxes);

    /** Calls @p visit with each thing's number and the offset of its site. */
    template <typename Visitor>
    void
    for_each_in(const Box &box, const Visitor &visit) const
    {
      search.for_each_meeting(box, whole, [&](const Index3 &offset) {
        for (const unsigned int other :
             tree.overlapping(moved(box, frame.lattice.motion(offset).inverse())))
          visit(other, offset);
      });
    }

    /** The site at the offset, if the piece is on it. */
    std::optional<unsigned int>
    find_site(std::size_t piece, unsigned int site, const Index3 &offset) const;

    const Structure       &frame;
    const std::vector<Box> boxes;

    /** Things that are nearer than this touch. */
    double tolerance = 0;

  private:
    const OffsetSearch search;
    const BoxTree      tree;
    Box                whole;
  };
} // namespace bragg::internal

#endif
