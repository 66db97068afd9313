#include <bragg/plugins/shapes.h>

#include <algorithm>

namespace bragg::plugins
{
  namespace
  {
    class Box : public PrismPart
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Size", "", Pattern::point(), "Along x, y, z, in metres.");
        Resolution::declare_divisions(prm, 3, "Elements along x, y, z.");
      }

    private:
      Prism
      read_prism(const Entries &entries, const Resolution &resolution) const override
      {
        const dealii::Tensor<1, 3> size   = entries.point("Size");
        std::array<double, 3>      sorted = {size[0], size[1], size[2]};
        std::sort(sorted.begin(), sorted.end());
        resolution.check_lengths("Size", {size[0], size[1], size[2]});

        std::vector<unsigned int> automatic(3);
        for (unsigned int d = 0; d < 3; ++d)
          automatic[d] = resolution.along_line(size[d], std::sqrt(size[d] * sorted[1]));
        const std::vector<unsigned int> n = resolution.divisions(automatic, {1, 1, 1});

        const double x     = size[0] / 2;
        const double y     = size[1] / 2;
        const auto   front = straight_line({-x, -y}, {x, -y});
        const auto   back  = straight_line({-x, y}, {x, y});
        return {{{"left", n[1], straight_line(front(0), back(0))},
                 {"right", n[1], straight_line(front(1), back(1))},
                 {"front", n[0], front},
                 {"back", n[0], back}},
                {{{n[0], n[1]}, front, back}},
                size[2],
                n[2]};
      }
    };

    BRAGG_REGISTER_PLUGIN(Part,
                          Box,
                          "box",
                          "A box, centred on its site. Its groups are left and right (along x), "
                          "front and back (y), bottom and top (z).");
  } // namespace
} // namespace bragg::plugins
