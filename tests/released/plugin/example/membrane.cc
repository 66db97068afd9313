#include <bragg/plugins/entries.h>
#include <bragg/plugins/surface.h>

namespace
{
  class Membrane : public bragg::plugins::Surface
  {
  public:
    static void
    declare_parameters(dealii::ParameterHandler &prm)
    {
      prm.declare_entry("Mass", "", dealii::Patterns::Anything(), "Per area, in kg/m^2.");
      prm.declare_entry("Resonance", "", dealii::Patterns::Anything(), "In hertz.");
      prm.declare_entry("Resistance", "1", dealii::Patterns::Anything(),
                        "Relative to the medium's impedance.");
    }

    void
    parse_parameters(dealii::ParameterHandler &prm, const bragg::plugins::Context &context) override
    {
      const bragg::plugins::Entries entries(prm);
      inertia    = entries.positive_number("Mass") / (context.density * context.speed_of_sound);
      resonance  = entries.positive_number("Resonance");
      resistance = entries.positive_number("Resistance");
    }

    Condition
    condition(const double frequency) const override
    {
      // With the time factor exp(-i omega t), a mass has a negative reactance.
      const double reactance =
        -2 * dealii::numbers::PI * inertia * (frequency - resonance * resonance / frequency);
      Condition result;
      result.admittance = 1. / std::complex<double>(resistance, reactance);
      return result;
    }

  private:
    double inertia    = 0;
    double resonance  = 0;
    double resistance = 0;
  };
} // namespace

BRAGG_REGISTER_PLUGIN(Surface, Membrane, "membrane", "A damped mass on a spring.");
