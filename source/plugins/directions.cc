#include <bragg/plugins/directions.h>
#include <bragg/plugins/receivers.h>

namespace bragg::plugins
{
  void
  declare_directions(dealii::ParameterHandler &prm,
                     const std::string        &default_kind,
                     const unsigned int        default_count)
  {
    prm.declare_entry(
      "Directions", default_kind, Pattern::points().or_one_of({"circle", "hemisphere"}),
      "Vectors of any length, separated by semicolons, or `circle` or `hemisphere`.");
    prm.declare_entry("Count", std::to_string(default_count),
                      Pattern::counts(1, 1, Receivers::most_points),
                      "The number of evenly spread directions on the circle or hemisphere.");
    prm.declare_entry("Axis", "0, 0, 1", Pattern::point(),
                      "The hemisphere's pole. The circle runs counterclockwise about it, and "
                      "starts nearest to +x, or at +y if the axis is along x.");
  }

  std::vector<dealii::Point<3>>
  read_directions(const Entries &entries, const unsigned int default_count)
  {
    const unsigned int            count = entries.counts("Count", 1, 1, Receivers::most_points)[0];
    const dealii::Tensor<1, 3>    axis  = entries.direction("Axis");
    const bool                    is_circle = entries.is("Directions", "circle");
    std::vector<dealii::Point<3>> directions;
    if (!is_circle && !entries.is("Directions", "hemisphere"))
      {
        if (count != default_count || axis[2] != 1)
          entries.refuse(count != default_count ? "Count" : "Axis",
                         "It would have no effect, since Directions lists the directions.");
        directions = entries.points("Directions");
        for (const dealii::Point<3> &direction : directions)
          if (direction.norm() <= 1e-30)
            entries.refuse("Directions", "A direction cannot be zero. Any other length will do.");
        return directions;
      }

    const auto start = dealii::Point<3>::unit_vector(std::hypot(axis[1], axis[2]) > 1e-6 ? 0 : 1);
    const dealii::Tensor<1, 3> across = dealii::cross_product_3d(axis, start);
    const dealii::Tensor<1, 3> second = across / across.norm();
    const dealii::Tensor<1, 3> first  = dealii::cross_product_3d(second, axis);
    for (unsigned int i = 0; i < count; ++i)
      {
        // A spiral that turns by the golden angle gives each direction the same solid angle.
        const double angle  = is_circle ? 2 * dealii::numbers::PI * i / count :
                                          dealii::numbers::PI * (3 - std::sqrt(5.)) * i;
        const double height = is_circle ? 0 : 1 - (i + 0.5) / count;
        directions.emplace_back(std::sqrt(1 - height * height) *
                                  (std::cos(angle) * first + std::sin(angle) * second) +
                                height * axis);
      }
    return directions;
  }
} // namespace bragg::plugins
