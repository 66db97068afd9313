#ifndef bragg_adaptivity_features_h
#define bragg_adaptivity_features_h

#include <bragg/adaptivity/patches.h>

/** The places where a field changes quickly, whatever its frequency. */
namespace bragg::internal
{
  /** A side of a patch where the surface bends sharply away from the fluid, or its kind changes. */
  struct SingularSide
  {
    /** Those of the patch's sites on which that is so, ascending. */
    std::vector<unsigned int> sites;

    /** As in Span::edge_scales. */
    double scale = 0;
  };

  /** For each patch, by the numbers of edge_point(). */
  std::vector<std::array<SingularSide, 4>>
  find_singular_sides(const Structure &frame, const std::vector<Patch> &patches);

  /** A line of constant u or v along which another body, or the ground, comes closest. */
  struct Narrows
  {
    unsigned int direction = 0;
    double       position  = 0;

    /** The length over which the gap doubles. Zero where the bodies touch. */
    double scale = 0;
  };

  /** For each patch. */
  std::vector<std::vector<Narrows>>
  find_narrows(const Structure &frame, const std::vector<Patch> &patches);

  /** The radius of the largest ball inside a body, or somewhat more. Sheets alone give their size.
   */
  double
  largest_inner_radius(const Structure &frame, const std::vector<Patch> &patches);
} // namespace bragg::internal

#endif
