#ifndef bragg_geometry_wetting_h
#define bragg_geometry_wetting_h

#include <bragg/geometry/structure.h>

namespace bragg::internal
{
  /**
   * The regions on the two sides of a surface. Region 0 is the medium, and each part that sound
   * enters has one of its own.
   *
   * Between two regions, both the pressure and the velocity are unknown. Such an element has a
   * *twin* with the same nodes. The element carries the pressure and the equation of the front, and
   * its twin the velocity and the equation of the back.
   */
  struct Wetting
  {
    /** The surface, as the user declared it, whose condition holds. */
    unsigned int declared = 0;

    /** The one that the normal points into. */
    unsigned int front = 0;

    /** None behind an opaque surface. */
    std::optional<unsigned int> back = {};

    bool is_twin = false;

    bool
    is_sheet() const
    {
      return back == front;
    }

    /** The twins' surface has the next number. */
    bool
    has_twin() const
    {
      return back && !is_sheet() && !is_twin;
    }

    /** What the equation of a region imposes on such elements. */
    Collocation
    collocation(const unsigned int region) const
    {
      if (region != (is_twin ? back : front))
        return Collocation::none;
      return is_sheet() ? Collocation::derivative : Collocation::value_and_derivative;
    }
  };

  /** What the numbers in Piece::surfaces stand for. Any beyond the list are opaque, in the medium.
   */
  class Wettings
  {
  public:
    /** The declared surfaces keep their numbers where they are opaque and in the medium. */
    explicit Wettings(unsigned int n_declared = 0);

    /** Lists the wetting, and its twin, if it is new. */
    unsigned int
    number(const Wetting &wetting);

    Wetting
    operator[](const unsigned int surface) const
    {
      return surface < list.size() ? list[surface] : Wetting{surface};
    }

    std::size_t
    size() const
    {
      return list.size();
    }

    bool
    has_sheets() const;

    /** The elements that have a twin, each with that. */
    std::vector<std::array<std::size_t, 2>>
    twins(const Piece &piece) const;

    /** Puts each piece's twins after its other elements, and sets what is imposed on all. */
    Structure
    with_twins(Structure structure) const;

    Structure
    without_twins(Structure structure) const;

  private:
    std::vector<Wetting> list;
  };
} // namespace bragg::internal

#endif
