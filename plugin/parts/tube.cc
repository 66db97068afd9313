#include <bragg/plugins/shapes.h>

namespace bragg::plugins
{
  namespace
  {
    constexpr double pi = dealii::numbers::PI;

    class Tube : public PrismPart
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Radius", "", Pattern::number(), "In metres.");
        prm.declare_entry("Inner radius", "none", Pattern::number().or_one_of({"none"}),
                          "In metres. It gives the wall a thickness.");
        prm.declare_entry("Height", "", Pattern::number(), "Along the axis, in metres.");
        prm.declare_entry("Axis", "0, 0, 1", Pattern::point(), "The direction from bottom to top.");
        Resolution::declare_divisions(prm, 2, "Elements around, and along the axis.");
      }

    private:
      Prism
      read_prism(const Entries &entries, const Resolution &resolution) const override
      {
        const double               radius = entries.positive_number("Radius");
        const double               height = entries.positive_number("Height");
        const dealii::Tensor<1, 3> axis   = entries.direction("Axis");
        resolution.check_lengths("Radius", {radius, height});
        const std::vector<unsigned int> n =
          resolution.divisions({resolution.along_arc(radius, 2 * pi),
                                resolution.along_line(height, std::sqrt(2 * radius * height))},
                               {4, 1});
        const Curve outer = circular_arc(radius, 0, 2 * pi);
        Prism       prism{{{"side", n[0], outer}}, {},  height, n[1], resolution.geometry_degree(),
                    Prism::across(axis),     axis};
        if (entries.is("Inner radius", "none"))
          return prism;

        const double inner_radius = entries.positive_number("Inner radius");
        if (inner_radius >= radius)
          entries.refuse("Inner radius", "Make it smaller than the Radius.");
        resolution.check_lengths("Inner radius",
                                 {height, radius, inner_radius, radius - inner_radius});
        const Curve inner = circular_arc(inner_radius, 0, 2 * pi);
        prism.sides.push_back({"inner", n[0], inner});
        prism.regions.push_back(
          {{n[0], resolution.along_line(radius - inner_radius, radius)}, inner, outer});
        return prism;
      }
    };

    BRAGG_REGISTER_PLUGIN(
      Part,
      Tube,
      "tube",
      "A pipe with open ends, centred on its site. Without an Inner radius its Surface must be a "
      "sheet. With one its groups are side, inner, bottom and top.");
  } // namespace
} // namespace bragg::plugins
