#include <bragg/plugins/entries.h>
#include <bragg/plugins/material.h>

namespace bragg::plugins
{
  namespace
  {
    class Elastic : public Material
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Elastic modulus", "", Pattern::number(),
                          "Young's, in pascals. Required.");
        prm.declare_entry("Poisson ratio", "", Pattern::number(),
                          "Above -1 and below 0.5. Required.");
        prm.declare_entry("Density", "", Pattern::number(),
                          "In kilograms per cubic metre. Required.");
        prm.declare_entry("Loss factor", "0", Pattern::number(),
                          "The modulus is multiplied by 1 - i times this.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context & /*context*/) override
      {
        const Entries entries(prm);
        const double  loss_factor = entries.number("Loss factor");
        solid = {entries.positive_number("Elastic modulus") * std::complex<double>(1, -loss_factor),
                 entries.number("Poisson ratio"), entries.positive_number("Density")};
        if (solid.poisson_ratio >= 0.5)
          entries.refuse("Poisson ratio",
                         "No solid is incompressible. Take 0.5 - E / (6 K), with the bulk modulus "
                         "K: about 0.499 for rubber.");
        if (solid.poisson_ratio <= -1)
          entries.refuse("Poisson ratio", "It must lie above -1 and below 0.5.");
        if (loss_factor < 0)
          entries.refuse("Loss factor", "The solid would give off energy. Make it 0 or more.");
      }

      Properties
      properties(const double /*frequency*/) const override
      {
        return solid;
      }

    private:
      Solid solid;
    };

    BRAGG_REGISTER_PLUGIN(
      Material,
      Elastic,
      "elastic",
      "An isotropic solid. The part must be a built-in shape or a volume mesh.");
  } // namespace
} // namespace bragg::plugins
