#include <bragg/plugins/shapes.h>

namespace bragg::plugins
{
  namespace
  {
    constexpr double pi = dealii::numbers::PI;

    /** What the slit leaves of a circle. The slit opens along x, and its faces are parallel. */
    struct Arc
    {
      Arc(const double radius, const double slit_width)
        : radius(radius)
        , slit_width(slit_width)
        , angle(2 * pi - 2 * std::asin(slit_width / 2 / radius))
        , curve(circular_arc(radius, pi - angle / 2, pi + angle / 2))
      {
      }

      /** The flow through a narrow slit, which sets the resonance, asks for more than the curve. */
      unsigned int
      automatic_divisions(const Resolution &resolution) const
      {
        const unsigned int least = resolution.along_arc(radius, angle);
        return std::clamp(resolution.along_line(radius * angle, 2 * slit_width), least, 3 * least);
      }

      double radius;
      double slit_width;
      double angle;
      Curve  curve;
    };

    class CShape : public PrismPart
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Outer radius", "", Pattern::number(), "In metres.");
        prm.declare_entry("Inner radius", "", Pattern::number(), "In metres.");
        prm.declare_entry("Slit width", "", Pattern::number(),
                          "Between the slit's parallel faces, in metres.");
        prm.declare_entry("Slit direction", "1, 0, 0", Pattern::point(),
                          "From the axis to the slit, perpendicular to the axis.");
        prm.declare_entry("Height", "", Pattern::number(), "Along the axis, in metres.");
        prm.declare_entry("Axis", "0, 0, 1", Pattern::point(), "The direction from bottom to top.");
        Resolution::declare_divisions(
          prm, 3, "Elements on the outer arc, the inner arc, and along the axis.");
      }

    private:
      static std::array<Arc, 2>
      read_arcs(const Entries &entries, const Resolution &resolution)
      {
        const double outer = entries.positive_number("Outer radius");
        const double inner = entries.positive_number("Inner radius");
        const double width = entries.positive_number("Slit width");
        if (inner >= outer)
          entries.refuse("Inner radius", "Make it smaller than the outer radius.");
        if (width >= 2 * inner)
          entries.refuse("Slit width", "Make it smaller than twice the inner radius.");
        resolution.check_lengths("Inner radius", {outer, inner, outer - inner});
        resolution.check_lengths("Slit width", {outer, width});
        return {Arc(outer, width), Arc(inner, width)};
      }

      Prism
      read_prism(const Entries &entries, const Resolution &resolution) const override
      {
        const auto [outer, inner]         = read_arcs(entries, resolution);
        const double               height = entries.positive_number("Height");
        const dealii::Tensor<1, 3> axis   = entries.direction("Axis");
        const dealii::Tensor<1, 3> slit   = entries.direction("Slit direction");
        if (std::abs(axis * slit) > 1e-3)
          entries.refuse("Slit direction", "Make it perpendicular to the axis.");
        resolution.check_lengths("Height", {outer.radius, height});

        const std::vector<unsigned int> n = resolution.divisions(
          {outer.automatic_divisions(resolution), inner.automatic_divisions(resolution),
           resolution.along_line(height, std::sqrt(2 * outer.radius * height))},
          {3, 3, 1});
        const auto n_across = static_cast<unsigned int>(
          std::max(1., std::round(n[0] * (1 - inner.radius / outer.radius) / outer.angle)));

        const dealii::Tensor<1, 3> across = slit - (axis * slit) * axis;
        return {{{"outer", n[0], outer.curve},
                 {"inner", n[1], inner.curve},
                 {"slit", n_across, straight_line(inner.curve(0), outer.curve(0))},
                 {"slit", n_across, straight_line(inner.curve(1), outer.curve(1))}},
                {{{n[0], n_across}, inner.curve, outer.curve}},
                height,
                n[2],
                resolution.geometry_degree(),
                1 / across.norm() * across,
                axis};
      }
    };

    BRAGG_REGISTER_PLUGIN(Part,
                          CShape,
                          "c-shape",
                          "A tube with a slit along it, centred on its site. Its groups are outer, "
                          "inner, slit, bottom and top.");
  } // namespace
} // namespace bragg::plugins
