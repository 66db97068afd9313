#ifndef bragg_geometry_contact_h
#define bragg_geometry_contact_h

#include <bragg/geometry/polygon.h>
#include <bragg/geometry/solid.h>

#include <map>
#include <optional>

namespace bragg::internal
{
  /** A gap below this fraction of a part's diagonal is more likely rounding than intent. */
  constexpr double suspicious_gap = 1e-3;

  /** What another body hides of one element. */
  struct Cover
  {
    bool is_whole = false;

    /** If it is not whole: the faces that lie on the element, and how much of it they hide. */
    std::vector<Polygon> faces;
    double               area             = 0;
    double               area_uncertainty = 0;
    bool                 is_straight      = true;
  };

  /** By element. */
  using Covers = std::map<unsigned int, Cover>;

  /** How two solids meet. Places are relative to the first. */
  struct Contact
  {
    struct Gap
    {
      Vector3 place;
      double  width = 0;
    };

    /** Of the first solid and of the second. Incomplete if there is a fault. */
    std::array<Covers, 2> covers;

    /** A fault: where the solids cross, or one lies in the other. */
    std::optional<Vector3> overlap;

    /** Whether that is on a body that lies wholly inside another of the same solid. */
    bool is_enclosed = false;

    /** A fault: where curved faces touch, but not with whole elements. */
    std::optional<Vector3> unresolved;

    /** Where flat faces just fail to touch. */
    std::optional<Gap> gap;
  };

  /**
   * Moves @p second by @p shift. If that is @p first itself, in place, the contact is that between
   * its bodies and within each, and only the first covers are filled.
   */
  Contact
  find_contact(const Solid &first, const Solid &second, const Vector3 &shift);

  /**
   * Whether @p inner lies within @p host, which is moved by @p shift. If so, returns those of its
   * elements that are flush with the host's surface.
   */
  std::optional<Covers>
  find_nesting(const Solid &inner, const Solid &host, const Vector3 &shift);
} // namespace bragg::internal

#endif
