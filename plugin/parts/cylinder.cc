#include <bragg/plugins/shapes.h>

namespace bragg::plugins
{
  namespace
  {
    constexpr double pi = dealii::numbers::PI;

    /** A quadrilateral in the middle and four sectors round it, so that no element is a sliver. */
    std::vector<Prism::Region>
    divide_disc(const double radius, const unsigned int n_around)
    {
      constexpr double core_share = 0.6;
      const auto       core       = circular_arc(core_share * radius, 0, 2 * pi);
      const auto       n_rings    = std::max(1U, (n_around + 6) / 14);

      std::vector<Prism::Region>      regions;
      std::array<dealii::Point<2>, 4> corners;
      std::array<unsigned int, 2>     core_divisions = {};
      for (unsigned int quarter = 0; quarter < 4; ++quarter)
        {
          const unsigned int first = quarter * n_around / 4;
          const unsigned int last  = (quarter + 1) * n_around / 4;
          const double       from  = 1. * first / n_around;
          const double       to    = 1. * last / n_around;
          regions.push_back({{last - first, n_rings},
                             straight_line(core(from), core(to)),
                             circular_arc(radius, 2 * pi * from, 2 * pi * to)});
          corners[quarter]            = core(from);
          core_divisions[quarter % 2] = last - first;
        }
      regions.push_back({core_divisions, straight_line(corners[0], corners[1]),
                         straight_line(corners[3], corners[2])});
      return regions;
    }

    class Cylinder : public PrismPart
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Radius", "", Pattern::number(), "In metres.");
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

        return {{{"side", n[0], circular_arc(radius, 0, 2 * pi)}},
                divide_disc(radius, n[0]),
                height,
                n[1],
                resolution.geometry_degree(),
                Prism::across(axis),
                axis};
      }
    };

    BRAGG_REGISTER_PLUGIN(
      Part,
      Cylinder,
      "cylinder",
      "A solid cylinder, centred on its site. Its groups are side, bottom and top.");
  } // namespace
} // namespace bragg::plugins
