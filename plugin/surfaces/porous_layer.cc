#include <bragg/plugins/entries.h>
#include <bragg/plugins/fibrous_fits.h>
#include <bragg/plugins/surface.h>

namespace bragg::plugins
{
  namespace
  {
    using Complex = std::complex<double>;

    const std::vector<std::string> ground_classes = {"A", "B", "C", "D", "E", "F", "G"};

    double
    read_flow_resistivity(const Entries &entries)
    {
      constexpr std::array<double, 7> of_classes = {12.5e3, 31.5e3, 80e3, 200e3, 500e3, 2e6, 2e7};
      for (std::size_t c = 0; c < of_classes.size(); ++c)
        if (entries.is("Flow resistivity", ground_classes[c]))
          return of_classes[c];
      return entries.positive_number("Flow resistivity");
    }

    class PorousLayer : public Surface
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry(
          "Flow resistivity", "", Pattern::number().or_one_of(ground_classes),
          "In Pa s/m^2, such as 10000 for a light mineral wool, or a class of ground: "
          "from `A` for snow through `D` for grass to `G` for asphalt. Required.");
        prm.declare_entry(
          "Thickness", "", Pattern::number().or_one_of({"infinite"}),
          "In metres, or `infinite` for a half space. It does not change the geometry. Required.");
        prm.declare_entry("Model", "miki", dealii::Patterns::Selection("miki|delany-bazley"),
                          "The empirical fit. Delany and Bazley's can give off energy at low "
                          "frequencies.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context &context) override
      {
        const Entries entries(prm);
        flow_resistivity = read_flow_resistivity(entries);
        if (!entries.is("Thickness", "infinite"))
          travel_time = entries.positive_number("Thickness") / context.speed_of_sound;
        material = entries.is("Model", "miki") ? fibrous::miki : fibrous::delany_bazley;

        // A ground's effective flow resistivity is defined by the fit, also below its range.
        const double lowest = travel_time ? flow_resistivity / 100 : 0;
        if (context.lowest_frequency < lowest || context.highest_frequency > flow_resistivity)
          context.add_note("Warning: at this Flow resistivity the fit holds from " +
                           to_text(lowest) + " to " + to_text(flow_resistivity) +
                           " Hz, so the admittance at " +
                           to_text(context.lowest_frequency < lowest ? context.lowest_frequency :
                                                                       context.highest_frequency) +
                           " Hz is extrapolated. Measured values can be given with Type = table.");
      }

      Condition
      condition(const double frequency) const override
      {
        const double x = 1000 * frequency / flow_resistivity;
        if (!travel_time)
          return {1. / material.impedance(x), 0., std::nullopt};
        const Complex phase =
          2 * dealii::numbers::PI * frequency * *travel_time * material.wavenumber(x);
        return {-Complex(0, 1) * std::tan(phase) / material.impedance(x), 0., std::nullopt};
      }

    private:
      double                flow_resistivity = 0;
      std::optional<double> travel_time;
      fibrous::Fit          material = fibrous::miki;
    };

    BRAGG_REGISTER_PLUGIN(
      Surface,
      PorousLayer,
      "porous layer",
      "A locally reacting fibrous layer on a hard backing, or a porous ground. The fits are for "
      "air, and for frequencies from 0.01 to 1 times the flow resistivity.");
  } // namespace
} // namespace bragg::plugins
