#ifndef bragg_plugins_receivers_h
#define bragg_plugins_receivers_h

#include <bragg/plugins/interface.h>

#include <deal.II/base/point.h>

#include <array>
#include <vector>

namespace bragg::plugins
{
  /** A set of places at which the sound field is reported. */
  class Receivers : public Interface
  {
  public:
    /** The limits of a job: the number of receivers, and their distance from the origin in metres.
     */
    static constexpr unsigned int most_points      = 10'000'000;
    static constexpr double       largest_distance = 1e9;

    enum class Kind
    {
      points,
      plane,
      far_field
    };

    struct Layout
    {
      Kind kind = Kind::points;

      /** Positions in metres, or directions in the far field. */
      std::vector<dealii::Point<3>> points;

      /** For a plane, the numbers of points along its two edges; the first edge runs fastest. */
      std::array<unsigned int, 2> counts = {};
    };

    virtual Layout
    make_layout() const = 0;
  };
} // namespace bragg::plugins

#endif
