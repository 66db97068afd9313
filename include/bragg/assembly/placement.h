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

    /** Of the target's frame against the source's. It comes before the mirror. */
    Rotation rotation = {};

    static Placement
    of(const Motion &motion)
    {
      return {motion.shift, false, {}, 1., motion.rotation};
    }

    /** Of the next cell along a lattice vector. */
    static Placement
    step(const Lattice &lattice, const unsigned int axis)
    {
      Index3 offset = {};
      offset[axis]  = 1;
      return of(lattice.motion(offset));
    }

    /** Between two frames in space. */
    static Placement
    between(const Motion &target, const Motion &source, const Ground *ground = nullptr)
    {
      const Rotation  back   = source.rotation.inverse();
      const Rotation &own    = target.rotation;
      Placement       result = ground != nullptr ? reflected(target.shift, source.shift, *ground) :
                                                   direct(target.shift, source.shift);
      result.shift           = back(result.shift);
      // All frames of a lattice share their axis, which is perpendicular to the ground.
      if (own.cosine != back.cosine || own.sine != -back.sine)
        result.rotation = {own.is_identity() ? back.axis : own.axis,
                           own.cosine * back.cosine - own.sine * back.sine,
                           own.sine * back.cosine + own.cosine * back.sine};
      return result;
    }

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
      return !mirrored && dot(shift, shift) == 0 && rotation.is_identity();
    }

    Vector3
    direction(const Vector3 &vector) const
    {
      const Vector3 turned = rotation(vector);
      return mirrored ? turned - 2 * dot(turned, mirror_normal) * mirror_normal : turned;
    }

    Vector3
    point(const Vector3 &position) const
    {
      return direction(position) + shift;
    }

    /** The inverse of point(). */
    Vector3
    preimage(const Vector3 &position) const
    {
      return Placement{{}, mirrored, mirror_normal, 1., rotation.inverse()}.direction(position -
                                                                                      shift);
    }

    Target
    target(const Target &original) const
    {
      return {point(original.position), direction(original.normal), original.has_value};
    }
  };
} // namespace bragg::internal

#endif
