#include <bragg/plugins/entries.h>
#include <bragg/plugins/material.h>

namespace bragg::plugins
{
  namespace
  {
    class ConstantFluid : public Material
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Speed of sound", "", Pattern::complex_number(),
                          "In metres per second. A negative imaginary part absorbs. Required.");
        prm.declare_entry(
          "Density", "", Pattern::complex_number(),
          "In kilograms per cubic metre. A positive imaginary part absorbs. Required.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context & /*context*/) override
      {
        const Entries entries(prm);
        fluid = {entries.complex_number("Speed of sound"), entries.complex_number("Density")};
        if (fluid.speed_of_sound.real() <= 0)
          entries.refuse("Speed of sound", "Its real part must be positive.");
        if (fluid.speed_of_sound.imag() > 0)
          entries.refuse("Speed of sound",
                         "Waves would grow. With the time factor exp(-i omega t), "
                         "losses give it a negative imaginary part.");
        if (fluid.density.real() <= 0)
          entries.refuse("Density", "Its real part must be positive.");
      }

      Properties
      properties(const double /*frequency*/) const override
      {
        return fluid;
      }

    private:
      Fluid fluid;
    };

    BRAGG_REGISTER_PLUGIN(Material,
                          ConstantFluid,
                          "fluid",
                          "A fluid that is the same at every frequency.");
  } // namespace
} // namespace bragg::plugins
