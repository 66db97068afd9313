#include <bragg/plugins/entries.h>
#include <bragg/plugins/receivers.h>

namespace bragg::plugins
{
  namespace
  {
    constexpr unsigned int default_count = 360;

    class FarField : public Receivers
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Directions", "circle", Pattern::points().or_one_of({"circle"}),
                          "Vectors of any length, separated by semicolons, or `circle`.");
        prm.declare_entry("Count", std::to_string(default_count),
                          Pattern::counts(1, 1, most_points),
                          "The number of evenly spaced directions on the circle.");
        prm.declare_entry("Axis", "0, 0, 1", Pattern::point(),
                          "The circle runs counterclockwise about this. It starts nearest to +x, "
                          "or at +y if the axis is along x.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context & /*context*/) override
      {
        const Entries              entries(prm);
        const unsigned int         count = entries.counts("Count", 1, 1, most_points)[0];
        const dealii::Tensor<1, 3> axis  = entries.direction("Axis");
        if (entries.is("Directions", "circle"))
          {
            make_circle(axis, count);
            return;
          }
        if (count != default_count || axis[2] != 1)
          entries.refuse(count != default_count ? "Count" : "Axis",
                         "It would have no effect, since Directions lists the directions.");
        directions = entries.points("Directions");
        for (const dealii::Point<3> &direction : directions)
          if (direction.norm() <= 1e-30)
            entries.refuse("Directions", "A direction cannot be zero. Any other length will do.");
      }

      Layout
      make_layout() const override
      {
        return {Kind::far_field, directions, {}};
      }

    private:
      void
      make_circle(const dealii::Tensor<1, 3> &axis, const unsigned int count)
      {
        const auto start =
          dealii::Point<3>::unit_vector(std::hypot(axis[1], axis[2]) > 1e-6 ? 0 : 1);
        const dealii::Tensor<1, 3> across = dealii::cross_product_3d(axis, start);
        const dealii::Tensor<1, 3> second = across / across.norm();
        const dealii::Tensor<1, 3> first  = dealii::cross_product_3d(second, axis);
        for (unsigned int i = 0; i < count; ++i)
          {
            const double angle = 2 * dealii::numbers::PI * i / count;
            directions.emplace_back(std::cos(angle) * first + std::sin(angle) * second);
          }
      }

      std::vector<dealii::Point<3>> directions;
    };

    BRAGG_REGISTER_PLUGIN(Receivers,
                          FarField,
                          "far field",
                          "Directions at infinity, for directivity and target strength.");
  } // namespace
} // namespace bragg::plugins
