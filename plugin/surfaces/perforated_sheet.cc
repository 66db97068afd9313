#include <bragg/plugins/entries.h>
#include <bragg/plugins/surface.h>

namespace bragg::plugins
{
  namespace
  {
    /** Maa's approximation for the flow in a short tube, with his corrections for its ends. */
    class PerforatedSheet : public Sheet
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("Hole diameter", "", Pattern::number(), "In metres. Required.");
        prm.declare_entry("Thickness", "", Pattern::number(),
                          "In metres. It does not change the geometry. Required.");
        prm.declare_entry("Open area", "", Pattern::number(),
                          "The holes' share of the area, such as 0.01. Required.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context &context) override
      {
        const Entries entries(prm);
        diameter            = entries.positive_number("Hole diameter");
        thickness           = entries.positive_number("Thickness");
        open_area           = entries.positive_number("Open area");
        speed_of_sound      = context.speed_of_sound;
        kinematic_viscosity = context.viscosity / context.density;
        if (open_area > 1)
          entries.refuse("Open area", "Give it as a share of at most 1, such as 0.01 for 1 %.");
        if (open_area > 0.2)
          context.add_note("Warning: above an Open area of 0.2 the holes feel each other, and the "
                           "model overrates their mass.");
        if (const double pitch = diameter * std::sqrt(dealii::numbers::PI / (4 * open_area));
            std::max(pitch, thickness) > speed_of_sound / (4 * context.highest_frequency))
          context.add_note(
            "Warning: the model needs a Thickness and a distance between holes, here " +
            to_text(pitch) +
            " m, of less than a quarter wavelength. Check that lengths are in metres.");
      }

      std::complex<double>
      impedance(const double frequency) const override
      {
        const double omega = 2 * dealii::numbers::PI * frequency;
        const double shear = diameter / 2 * std::sqrt(omega / kinematic_viscosity);
        const double resistance =
          32 * kinematic_viscosity / (diameter * diameter) *
          (thickness * std::sqrt(1 + shear * shear / 32) + std::sqrt(2.) / 32 * shear * diameter);
        const double length =
          thickness * (1 + 1 / std::sqrt(9 + shear * shear / 2)) + 0.85 * diameter;
        return std::complex<double>(resistance, -omega * length) / (open_area * speed_of_sound);
      }

    private:
      double diameter            = 0;
      double thickness           = 0;
      double open_area           = 0;
      double speed_of_sound      = 0;
      double kinematic_viscosity = 0;
    };

    BRAGG_REGISTER_PLUGIN(
      Surface,
      PerforatedSheet,
      "perforated sheet",
      "A rigid sheet with small round holes, after Maa. The Open area should be below 0.2.");
  } // namespace
} // namespace bragg::plugins
