#include <bragg/plugins/entries.h>
#include <bragg/plugins/surface.h>

namespace bragg::plugins
{
  namespace
  {
    class PlainSheet : public Sheet
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry(
          "Impedance", "infinite", Pattern::complex_number().or_one_of({"infinite"}),
          "Complex: the drop in pressure, over the medium's impedance times the velocity "
          "through the sheet. `infinite` is rigid.");
        prm.declare_entry("Mass", "", Pattern::number(),
                          "In kilograms per square metre, instead of `Impedance`.");
        prm.declare_entry(
          "Flow resistance", "", Pattern::number(),
          "In Pa s/m, instead of `Impedance`. With a `Mass`, their impedances add.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context &context) override
      {
        const Entries entries(prm);
        const auto    normalised = [&](const std::string &entry) {
          if (entries.is(entry, ""))
            return 0.;
          if (!entries.is("Impedance", "infinite"))
            entries.refuse(entry, "Give either this or an Impedance.");
          if (entries.number(entry) < 0)
            entries.refuse(entry, "It cannot be negative.");
          return entries.number(entry) / (context.density * context.speed_of_sound);
        };
        mass     = normalised("Mass");
        constant = normalised("Flow resistance");
        if (entries.is("Mass", "") && entries.is("Flow resistance", ""))
          constant =
            entries.is("Impedance", "infinite") ? HUGE_VAL : entries.complex_number("Impedance");
      }

      std::complex<double>
      impedance(const double frequency) const override
      {
        return constant + std::complex<double>(0, -2 * dealii::numbers::PI * frequency * mass);
      }

    private:
      std::complex<double> constant;
      double               mass = 0;
    };

    BRAGG_REGISTER_PLUGIN(Surface,
                          PlainSheet,
                          "sheet",
                          "A rigid, limp or resistive wall without thickness, open or closed. On a "
                          "part with a Material it is a facing.");
  } // namespace
} // namespace bragg::plugins
