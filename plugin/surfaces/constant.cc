#include <bragg/plugins/entries.h>
#include <bragg/plugins/surface.h>

namespace bragg::plugins
{
  namespace
  {
    using dealii::ParameterHandler;

    /** A condition that is the same at every frequency. */
    class ConstantSurface : public Surface
    {
    public:
      void
      parse_parameters(ParameterHandler &prm, const Context & /*context*/) override
      {
        constant = read_condition(Entries(prm));
      }

      Condition
      condition(const double /*frequency*/) const override
      {
        return constant;
      }

    private:
      virtual Condition
      read_condition(const Entries &entries) const = 0;

      Condition constant;
    };

    struct Admittance : ConstantSurface
    {
      static void
      declare_parameters(ParameterHandler &prm)
      {
        prm.declare_entry("Admittance", "", Pattern::complex_number(),
                          "Complex, times the medium's impedance. A positive real part absorbs. "
                          "Required.");
      }

      Condition
      read_condition(const Entries &entries) const override
      {
        return {entries.complex_number("Admittance"), 0., std::nullopt};
      }
    };

    struct Impedance : ConstantSurface
    {
      static void
      declare_parameters(ParameterHandler &prm)
      {
        prm.declare_entry("Impedance", "", Pattern::complex_number(),
                          "Complex, divided by the medium's impedance. A spring has a positive "
                          "imaginary part. Required.");
      }

      Condition
      read_condition(const Entries &entries) const override
      {
        const std::complex<double> impedance = entries.complex_number("Impedance");
        if (std::abs(impedance) < 1e-30)
          entries.refuse("Impedance", "For zero impedance, give the part 'Surface = soft'.");
        return {1. / impedance, 0., std::nullopt};
      }
    };

    struct Velocity : ConstantSurface
    {
      static void
      declare_parameters(ParameterHandler &prm)
      {
        prm.declare_entry("Velocity", "", Pattern::complex_number(),
                          "Complex, in metres per second, positive into the fluid. Required.");
      }

      Condition
      read_condition(const Entries &entries) const override
      {
        return {0., entries.complex_number("Velocity"), std::nullopt};
      }
    };

    struct Pressure : ConstantSurface
    {
      static void
      declare_parameters(ParameterHandler &prm)
      {
        prm.declare_entry("Pressure", "", Pattern::complex_number(),
                          "Complex, in pascals. Required.");
      }

      Condition
      read_condition(const Entries &entries) const override
      {
        return {0., 0., entries.complex_number("Pressure")};
      }
    };

    BRAGG_REGISTER_PLUGIN(Surface, Admittance, "admittance", "A constant normalised admittance.");
    BRAGG_REGISTER_PLUGIN(Surface, Impedance, "impedance", "A constant normalised impedance.");
    BRAGG_REGISTER_PLUGIN(Surface,
                          Velocity,
                          "velocity",
                          "A hard surface that vibrates along its normal.");
    BRAGG_REGISTER_PLUGIN(Surface, Pressure, "pressure", "A surface with a given total pressure.");
  } // namespace
} // namespace bragg::plugins
