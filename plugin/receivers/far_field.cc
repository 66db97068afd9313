#include <bragg/input/entry_values.h>
#include <bragg/input/limits.h>
#include <bragg/plugins/receivers.h>

namespace bragg::plugins
{
  namespace
  {
    using namespace internal;

    constexpr unsigned int default_count = 360;

    class FarField : public Receivers
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Directions", "circle", dealii::Patterns::Anything(),
                          "Vectors of any length, separated by semicolons, or `circle`.");
        prm.declare_entry("Count", std::to_string(default_count), dealii::Patterns::Anything(),
                          "The number of evenly spaced directions on the circle.");
        prm.declare_entry("Axis", "0, 0, 1", dealii::Patterns::Anything(),
                          "The circle runs counterclockwise about this. It starts nearest to +x, "
                          "or at +y if the axis is along x.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context & /*context*/) override
      {
        const Entries      entries(prm);
        const unsigned int count = entries.counts("Count", 1, 1, limits::receivers)[0];
        const Vector3      axis  = to_vector(entries.direction("Axis"));
        if (entries.is("Directions", "circle"))
          {
            make_circle(axis, count);
            return;
          }
        if (count != default_count || axis.z != 1)
          entries.refuse(count != default_count ? "Count" : "Axis",
                         "It would have no effect, since Directions lists the directions.");
        parse_entry(entries, "Directions", [&](const std::string &text) {
          for (const Vector3 &direction : parse_vectors(text))
            directions.push_back(to_point(unit_vector(direction)));
        });
      }

      Layout
      make_layout() const override
      {
        return {Kind::far_field, directions, {}};
      }

    private:
      void
      make_circle(const Vector3 &axis, const unsigned int count)
      {
        const Vector3 start =
          std::hypot(axis.y, axis.z) > 1e-6 ? Vector3{1, 0, 0} : Vector3{0, 1, 0};
        const Vector3 second = normalized(cross(axis, start));
        const Vector3 first  = cross(second, axis);
        for (unsigned int i = 0; i < count; ++i)
          {
            const double angle = 2 * pi * i / count;
            directions.push_back(to_point(std::cos(angle) * first + std::sin(angle) * second));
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
