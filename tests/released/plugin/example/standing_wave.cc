#include <bragg/plugins/entries.h>
#include <bragg/plugins/source.h>

namespace
{
  class StandingWave : public bragg::plugins::Source
  {
  public:
    static void
    declare_parameters(dealii::ParameterHandler &prm)
    {
      prm.declare_entry("Axis", "1, 0, 0", dealii::Patterns::Anything(),
                        "The direction along which the pressure varies.");
    }

    void
    parse_parameters(dealii::ParameterHandler &prm, const bragg::plugins::Context &) override
    {
      axis = bragg::plugins::Entries(prm).direction("Axis");
    }

    Field
    evaluate(const dealii::Point<3> &point, const double wavenumber) const override
    {
      const double               phase    = wavenumber * (axis * point);
      const dealii::Tensor<1, 3> gradient = -wavenumber * std::sin(phase) * axis;
      return {std::cos(phase), {gradient[0], gradient[1], gradient[2]}};
    }

  private:
    dealii::Tensor<1, 3> axis;
  };
} // namespace

BRAGG_REGISTER_PLUGIN(Source, StandingWave, "standing wave", "The pressure cos(k axis . x).");
