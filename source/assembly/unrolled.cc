#include <bragg/assembly/unrolled.h>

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
} // namespace bragg::internal
