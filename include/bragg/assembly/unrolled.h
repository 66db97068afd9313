#ifndef bragg_assembly_unrolled_h
#define bragg_assembly_unrolled_h

#include <bragg/assembly/discretization.h>

#include <memory>

namespace bragg::internal
{
  /**
   * A turned structure as one cell, with a piece for each piece and site, for code that knows only
   * translations. The unknowns keep their order. Any other structure stays as it is.
   */
  Structure
  unrolled(const Structure &structure);

  std::shared_ptr<const Discretization>
  unrolled(const std::shared_ptr<const Discretization> &discretization);

  /** So many cells along the one infinite direction, from the index @p first on. Its ends are open.
   */
  Structure
  stretched(Structure structure, int first, int count);
} // namespace bragg::internal

#endif
