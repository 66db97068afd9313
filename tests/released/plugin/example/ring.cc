#include <bragg/plugins/entries.h>
#include <bragg/plugins/receivers.h>

namespace
{
  class Ring : public bragg::plugins::Receivers
  {
  public:
    static void
    declare_parameters(dealii::ParameterHandler &prm)
    {
      prm.declare_entry("Center", "0, 0, 0", dealii::Patterns::Anything(), "In metres.");
      prm.declare_entry("Radius", "", dealii::Patterns::Anything(), "In metres.");
      prm.declare_entry("Count", "36", dealii::Patterns::Anything(), "The number of points.");
    }

    void
    parse_parameters(dealii::ParameterHandler &prm, const bragg::plugins::Context &) override
    {
      const bragg::plugins::Entries entries(prm);
      const dealii::Point<3>        center = entries.point("Center");
      const double                  radius = entries.positive_number("Radius");
      const unsigned int            count  = entries.counts("Count", 1, 1, 100000)[0];
      for (unsigned int i = 0; i < count; ++i)
        {
          const double angle = 2 * dealii::numbers::PI * i / count;
          layout.points.push_back(center +
                                  radius * dealii::Point<3>(std::cos(angle), std::sin(angle), 0));
        }
    }

    Layout
    make_layout() const override
    {
      return layout;
    }

  private:
    Layout layout;
  };
} // namespace

BRAGG_REGISTER_PLUGIN(Receivers,
                      Ring,
                      "ring",
                      "Points on a horizontal circle, from +x towards +y.");
