#ifndef bragg_assembly_placement_h
#define bragg_assembly_placement_h

#include <bragg/assembly/discretization.h>
#include <bragg/assembly/greens_function.h>

namespace bragg::internal
{
  /**
   * Where a target cell lies as seen from a source cell: maps points relative to the target's
   * site to points relative to the source's. The ground acts by mirroring the target, which is
   * the same as mirroring the source.
   */
  struct Placement
  {
    Vector3 shift;
    bool    mirrored = false;
    Vector3 mirror_normal;

    /** Multiplies the interaction: the reflection coefficient if mirrored. */
    Complex factor = 1.;

    static Placement
    direct(const Vector3 &target_site, const Vector3 &source_site)
    {
      return {target_site - source_site, false, {}, 1.};
    }

    static Placement
    reflected(const Vector3 &target_site, const Vector3 &source_site, const Ground &ground)
    {
      return {ground.mirror_point(target_site) - source_site, true, ground.normal,
              ground.reflection_coefficient};
    }

    Path
    path() const
    {
      return mirrored ? Path::reflected : Path::direct;
    }

    /** Whether a cell acts on itself, so that singular integrals arise. */
    bool
    is_identity() const
    {
      return !mirrored && dot(shift, shift) == 0;
    }

    Vector3
    direction(const Vector3 &vector) const
    {
      return mirrored ? vector - 2 * dot(vector, mirror_normal) * mirror_normal : vector;
    }

    Vector3
    point(const Vector3 &position) const
    {
      return direction(position) + shift;
    }

    Target
    target(const Target &original) const
    {
      return {point(original.position), direction(original.normal), original.has_value};
    }
  };
} // namespace bragg::internal

#endif
