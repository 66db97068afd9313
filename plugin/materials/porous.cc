#include <bragg/plugins/entries.h>
#include <bragg/plugins/fibrous_fits.h>
#include <bragg/plugins/material.h>

#include <optional>

namespace bragg::plugins
{
  namespace
  {
    using Complex = std::complex<double>;

    class Porous : public Material
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Flow resistivity", "", Pattern::number(),
                          "In Pa s/m^2, such as 10000 for a light mineral wool. Required.");
        prm.declare_entry("Model", "miki", dealii::Patterns::Selection("miki|delany-bazley|jca"),
                          "An empirical fit for fibres in air, or `jca` for the model of Johnson, "
                          "Champoux and Allard, which needs the other four entries.");
        prm.declare_entry("Porosity", "", Pattern::number(),
                          "The open share of the volume, up to 1.");
        prm.declare_entry("Tortuosity", "", Pattern::number(), "At least 1.");
        prm.declare_entry("Viscous length", "", Pattern::number(), "In metres.");
        prm.declare_entry("Thermal length", "", Pattern::number(), "In metres.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context &context) override
      {
        const Entries entries(prm);
        medium           = context;
        flow_resistivity = entries.positive_number("Flow resistivity");
        if (entries.is("Model", "jca"))
          read_pores(entries, context);
        else
          read_fit(entries, context);
      }

      Properties
      properties(const double frequency) const override
      {
        if (!fit)
          return in_pores(2 * dealii::numbers::PI * frequency);
        const double x = 1000 * frequency / flow_resistivity;
        return Fluid{medium.speed_of_sound / fit->wavenumber(x),
                     medium.density * fit->impedance(x) * fit->wavenumber(x)};
      }

    private:
      void
      read_fit(const Entries &entries, const Context &context)
      {
        fit = entries.is("Model", "miki") ? fibrous::miki : fibrous::delany_bazley;
        for (const char *entry : {"Porosity", "Tortuosity", "Viscous length", "Thermal length"})
          if (!entries.is(entry, ""))
            entries.refuse(entry, "It would have no effect. Remove it, or add 'set Model = jca'.");
        const bool is_low = context.lowest_frequency < flow_resistivity / 100;
        if (is_low || context.highest_frequency > flow_resistivity)
          context.add_note("Warning: at this Flow resistivity the fit holds from " +
                           to_text(flow_resistivity / 100) + " to " + to_text(flow_resistivity) +
                           " Hz, so at " +
                           to_text(is_low ? context.lowest_frequency : context.highest_frequency) +
                           " Hz it is extrapolated. Model = jca has no such limit.");
        if (context.density > 10)
          context.add_note("Warning: the fit is for pores that hold air, and the medium is no gas. "
                           "Model = jca takes the medium's own properties.");
      }

      void
      read_pores(const Entries &entries, const Context &context)
      {
        porosity       = entries.positive_number("Porosity");
        tortuosity     = entries.number("Tortuosity");
        viscous_length = entries.positive_number("Viscous length");
        thermal_length = entries.positive_number("Thermal length");
        if (porosity > 1)
          entries.refuse("Porosity", "Give it as a share of at most 1, such as 0.98.");
        if (tortuosity < 1)
          entries.refuse("Tortuosity", "It is 1 for straight pores, and more for any others.");
        if (thermal_length < viscous_length)
          context.add_note(
            "Warning: no pores have a Thermal length below their Viscous length. Check both.");
        if (thermal_length > 0.05 * context.speed_of_sound / context.highest_frequency)
          context.add_note("Warning: the model needs pores that are far smaller than a wavelength. "
                           "Check that the lengths are in metres.");
      }

      Fluid
      in_pores(const double omega) const
      {
        const Complex i(0, 1);
        const double  inertia  = omega * medium.density;
        const double  friction = flow_resistivity * porosity / (inertia * tortuosity);
        const double  layers =
          4 * medium.viscosity / (inertia * std::pow(friction * viscous_length, 2));
        const Complex density =
          medium.density * tortuosity / porosity * (1. + i * friction * std::sqrt(1. - i * layers));

        const double conduction =
          8 * medium.viscosity /
          (inertia * medium.prandtl_number * thermal_length * thermal_length);
        const Complex modulus = medium.density * std::pow(medium.speed_of_sound, 2) / porosity /
                                (medium.heat_capacity_ratio -
                                 (medium.heat_capacity_ratio - 1) /
                                   (1. + i * conduction * std::sqrt(1. - i / (2 * conduction))));
        return {std::sqrt(modulus / density), density};
      }

      Context                     medium;
      double                      flow_resistivity = 0;
      std::optional<fibrous::Fit> fit;
      double                      porosity       = 1;
      double                      tortuosity     = 1;
      double                      viscous_length = 0;
      double                      thermal_length = 0;
    };

    BRAGG_REGISTER_PLUGIN(Material,
                          Porous,
                          "porous",
                          "A wool or a foam whose frame stays at rest. The fits hold from 0.01 to "
                          "1 times the flow resistivity, in hertz.");
  } // namespace
} // namespace bragg::plugins
