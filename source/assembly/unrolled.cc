#include <bragg/assembly/line_images.h>
#include <bragg/assembly/unrolled.h>

#include <algorithm>
#include <utility>

namespace bragg::internal
{
  Structure
  unrolled(const Structure &structure)
  {
    if (!structure.lattice.is_turned())
      return structure;
    Structure result      = structure;
    result.lattice        = {};
    result.lattice.origin = structure.lattice.origin;
    result.pieces.clear();
    for (Piece piece : structure.pieces)
      for (const unsigned int site : std::exchange(piece.sites, {0}))
        {
          const Motion motion = structure.lattice.motion(structure.lattice.index(site));
          for (Element &element : result.pieces.emplace_back(piece).elements)
            for (Vector3 &node : element.nodes)
              node = motion(node);
        }
    return result;
  }

  std::shared_ptr<const Discretization>
  unrolled(const std::shared_ptr<const Discretization> &discretization)
  {
    if (!discretization->structure.lattice.is_turned())
      return discretization;
    return std::make_shared<const Discretization>(unrolled(discretization->structure));
  }

  Structure
  stretched(Structure structure, const int first, const int count)
  {
    const Lattice      period  = structure.lattice;
    const unsigned int axis    = infinite_axis(period);
    Lattice           &lattice = structure.lattice;
    lattice.is_infinite        = {};
    lattice.cells[axis]        = count;
    lattice.origin += first * lattice.vectors[axis];
    for (Piece &piece : structure.pieces)
      {
        for (const unsigned int site : std::exchange(piece.sites, {}))
          for (Index3 index = period.index(site); index[axis] < count; ++index[axis])
            piece.sites.push_back(lattice.site(index));
        std::sort(piece.sites.begin(), piece.sites.end());
      }
    return structure;
  }
} // namespace bragg::internal
