#ifndef bragg_assembly_mirrors_h
#define bragg_assembly_mirrors_h

#include <bragg/assembly/discretization.h>
#include <bragg/numerics/sector_basis.h>

#include <functional>

namespace bragg::internal
{
  /** Perpendicular planes in which a piece is its own image, with its unknowns and its surfaces. */
  struct Mirrors
  {
    /** Whether a plane with this normal may be one. If empty, all may. */
    using Filter = std::function<bool(const Vector3 &)>;

    /**
     * Over a ground only upright planes count. The tolerance is the operator's, and bounds how far
     * the images may be off.
     */
    Mirrors(const Discretization &discretization,
            std::size_t           piece,
            double                tolerance,
            const Filter         &admits = {});

    /** The number of the plane with this normal that passes within @p slack of the point. */
    std::optional<std::size_t>
    find(const Vector3 &point, const Vector3 &normal, double slack) const;

    /** On every plane, and relative to the site. */
    Vector3 center;

    /** For each plane. */
    std::vector<Vector3>     normals;
    std::vector<Permutation> element_images;
    std::vector<Permutation> dof_images;
  };

  inline Vector3
  mirrored(const Vector3 &vector, const Vector3 &normal)
  {
    return vector - 2 * dot(vector, normal) * normal;
  }
} // namespace bragg::internal

#endif
