#include <bragg/plugins/shapes.h>

namespace bragg::plugins
{
  namespace
  {
    class Plate : public PrismPart
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Width", "", Pattern::number(), "Across the axis, in metres.");
        prm.declare_entry("Height", "", Pattern::number(), "Along the axis, in metres.");
        prm.declare_entry("Normal", "1, 0, 0", Pattern::point(), "Perpendicular to the plate.");
        prm.declare_entry("Axis", "0, 0, 1", Pattern::point(),
                          "The direction of the height, in the plate.");
        Resolution::declare_divisions(prm, 2, "Elements along the width and the height.");
      }

    private:
      Prism
      read_prism(const Entries &entries, const Resolution &resolution) const override
      {
        const double               width  = entries.positive_number("Width");
        const double               height = entries.positive_number("Height");
        const dealii::Tensor<1, 3> normal = entries.direction("Normal");
        const dealii::Tensor<1, 3> axis   = entries.direction("Axis");
        if (std::abs(axis * normal) > 1e-3)
          entries.refuse("Normal", "Make it perpendicular to the Axis, or change that.");
        resolution.check_lengths("Width", {width, height});
        const double                    feature = std::sqrt(width * height);
        const std::vector<unsigned int> n       = resolution.divisions(
                {resolution.along_line(width, feature), resolution.along_line(height, feature)}, {1, 1});

        const dealii::Tensor<1, 3> across = normal - (axis * normal) * axis;
        return {{{"plate", n[0], straight_line({0, -width / 2}, {0, width / 2})}},
                {},
                height,
                n[1],
                1,
                1 / across.norm() * across,
                axis};
      }
    };

    BRAGG_REGISTER_PLUGIN(
      Part,
      Plate,
      "plate",
      "A rectangle without thickness, centred on its site. Its Surface must be a sheet.");
  } // namespace
} // namespace bragg::plugins
