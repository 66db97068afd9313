#ifndef bragg_assembly_joints_h
#define bragg_assembly_joints_h

#include <bragg/assembly/discretization.h>
#include <bragg/geometry/wetting.h>

namespace bragg::internal
{
  /** A stretch of an element's side, along which another element continues its surface. */
  struct Joint
  {
    struct Side
    {
      std::size_t  piece   = 0;
      std::size_t  element = 0;
      unsigned int number  = 0;
    };

    Side own;
    Side other;

    /** As SidePoint::t of the own side. */
    std::array<double, 2> range = {};

    /** From the own site to the other. */
    Vector3 shift;

    /** The two sites, wherever the elements meet so. */
    std::vector<std::array<unsigned int, 2>> sites;
  };

  /**
   * The joints between the elements of the chosen surfaces, which face the medium. Each is listed
   * from both sides. Where more faces meet, those are joined that enclose a wedge of the medium.
   */
  std::vector<Joint>
  find_joints(const Discretization    &discretization,
              const Wettings          &wettings,
              const std::vector<bool> &is_chosen);
} // namespace bragg::internal

#endif
