#ifndef bragg_geometry_motion_h
#define bragg_geometry_motion_h

#include <bragg/numerics/types.h>

namespace bragg::internal
{
  /** A turn about a unit axis. The default is none. */
  struct Rotation
  {
    Vector3 axis;
    double  cosine = 1;
    double  sine   = 0;

    bool
    is_identity() const
    {
      return sine == 0 && cosine == 1;
    }

    Vector3
    operator()(const Vector3 &vector) const
    {
      if (is_identity())
        return vector;
      return cosine * vector + sine * cross(axis, vector) + (1 - cosine) * dot(axis, vector) * axis;
    }

    Rotation
    inverse() const
    {
      return {axis, cosine, -sine};
    }
  };

  /** A rotation, and then a shift. */
  struct Motion
  {
    Rotation rotation;
    Vector3  shift;

    Vector3
    operator()(const Vector3 &point) const
    {
      return rotation(point) + shift;
    }

    Motion
    inverse() const
    {
      return {rotation.inverse(), -1 * rotation.inverse()(shift)};
    }
  };
} // namespace bragg::internal

#endif
