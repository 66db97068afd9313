#include <bragg/geometry/solid.h>
#include <bragg/geometry/vicinity.h>

namespace bragg::internal
{
  Vicinity::Vicinity(const Structure &frame, std::vector<Box> all_boxes)
    : frame(frame)
    , boxes(std::move(all_boxes))
    , search(frame.lattice)
    , tree(boxes)
  {
    for (const Box &box : boxes)
      whole.include(box);
    tolerance = 2 * contact_tolerance * whole.diagonal();
  }

  std::optional<unsigned int>
  Vicinity::find_site(const std::size_t piece, const unsigned int site, const Index3 &offset) const
  {
    Index3 index = frame.lattice.index(site);
    for (unsigned int d = 0; d < 3; ++d)
      index[d] += offset[d];
    const std::vector<unsigned int> &sites = frame.pieces[piece].sites;
    if (frame.lattice.contains(index) &&
        std::binary_search(sites.begin(), sites.end(), frame.lattice.site(index)))
      return frame.lattice.site(index);
    return std::nullopt;
  }
} // namespace bragg::internal
