#include <bragg/base/text.h>
#include <bragg/geometry/resolution.h>
#include <bragg/geometry/topology.h>

namespace bragg::internal
{
  namespace
  {
    constexpr double unknowns_per_wavelength = 12;
    constexpr double unknowns_per_circle     = 40;
    constexpr double unknowns_per_feature    = 6;
    constexpr double fewest_per_circle       = 8;

    /** Beyond this, the two faces of a plate would count as touching. */
    constexpr double largest_aspect_ratio = 1e4;

    unsigned int
    round_up(const double count)
    {
      return static_cast<unsigned int>(std::clamp(std::ceil(count - 1e-9), 1., 1. * max_elements));
    }
  } // namespace

  Resolution::Resolution(const plugins::Context &context)
    : degree(context.degree)
    , wavelength(context.speed_of_sound / context.highest_frequency)
  {
  }

  void
  Resolution::declare_divisions(dealii::ParameterHandler &prm, const std::string &meaning)
  {
    prm.declare_entry("Divisions", "auto", dealii::Patterns::Anything(),
                      meaning + " auto takes enough for the highest frequency and the shape.");
  }

  std::vector<unsigned int>
  Resolution::read_divisions(const plugins::Entries          &entries,
                             const std::vector<unsigned int> &automatic,
                             const std::vector<unsigned int> &least)
  {
    const bool                is_automatic = entries.is("Divisions", "auto");
    std::vector<unsigned int> divisions =
      is_automatic ? automatic : entries.counts("Divisions", automatic.size(), 1, max_elements);
    for (std::size_t i = 0; i < divisions.size(); ++i)
      {
        if (divisions[i] < least[i] && !is_automatic)
          entries.refuse("Divisions", std::to_string(divisions[i]) +
                                        " is too few to follow the curve. Take at least " +
                                        std::to_string(least[i]) + ".");
        divisions[i] = std::max(divisions[i], least[i]);
      }
    return divisions;
  }

  void
  Resolution::check_lengths(const plugins::Entries             &entries,
                            const std::string                  &entry,
                            const std::initializer_list<double> lengths)
  {
    const auto [shortest, longest] = std::minmax(lengths);
    if (shortest < 1 / largest_length || longest > largest_length)
      entries.refuse(entry, "Give the part lengths from " + number_text(1 / largest_length) +
                              " to " + number_text(largest_length) + " m.");
    if (longest > largest_aspect_ratio * shortest)
      entries.refuse(entry, "The part's lengths differ by a factor of " +
                              number_text(longest / shortest) + ", and " +
                              number_text(largest_aspect_ratio) +
                              " is the most. Thicken it, or build it of several cells.");
  }

  void
  Resolution::check_element_count(const plugins::Entries &entries, const double count)
  {
    if (count > max_elements)
      entries.refuse("Divisions",
                     "This makes " + number_text(count) + " elements, and a part may have " +
                       std::to_string(max_elements) +
                       ". Check that lengths are in metres, take fewer divisions, or build the "
                       "body of several cells.");
  }

  unsigned int
  Resolution::along_line(const double length, const double feature_size) const
  {
    return round_up(
      length * std::max(unknowns_per_wavelength / wavelength, unknowns_per_feature / feature_size) /
      (degree + 1));
  }

  unsigned int
  Resolution::along_arc(const double radius, const double angle) const
  {
    const double per_circle = std::max(unknowns_per_circle / (degree + 1), fewest_per_circle);
    return std::max(along_line(radius * angle, infinity), round_up(per_circle * angle / (2 * pi)));
  }

  unsigned int
  Resolution::geometry_degree() const
  {
    return std::min(degree + 2, max_geometry_degree);
  }
} // namespace bragg::internal
