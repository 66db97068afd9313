#include <bragg/base/text.h>
#include <bragg/input/table_entry.h>
#include <bragg/input/table_files.h>
#include <bragg/plugins/surface.h>

namespace bragg::plugins
{
  namespace
  {
    using namespace internal;

    class Tabulated : public Surface
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry(
          "File", "", dealii::Patterns::FileName(),
          "A table of frequency, real part and imaginary part, which covers all the "
          "Frequencies. Required.");
        prm.declare_entry("Quantity", "auto",
                          dealii::Patterns::Selection("auto|impedance|admittance"),
                          "What the table holds; `auto` reads that from its header.");
        prm.declare_entry("Conjugate", "false", dealii::Patterns::Bool(),
                          "For data with the time factor exp(+i omega t), in which a thin porous "
                          "layer has a negative reactance.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context &context) override
      {
        using Quantity = SurfaceTable::Quantity;
        const Entries  entries(prm);
        const Quantity quantity = entries.is("Quantity", "auto")      ? Quantity::from_header :
                                  entries.is("Quantity", "impedance") ? Quantity::impedance :
                                                                        Quantity::admittance;
        is_conjugate            = entries.is("Conjugate", "true");
        table                   = parse_table_file(entries, context, [&](const std::string &text) {
          return SurfaceTable(text, quantity, context.density * context.speed_of_sound);
        });

        for (const double frequency : {context.lowest_frequency, context.highest_frequency})
          if (frequency < table->lowest_frequency() * (1 - 1e-12) ||
              frequency > table->highest_frequency() * (1 + 1e-12))
            entries.refuse("File", number_text(frequency) +
                                     " Hz is outside the table, which covers " +
                                     number_text(table->lowest_frequency()) + " to " +
                                     number_text(table->highest_frequency()) +
                                     " Hz. Extend the table or change the Frequencies.");
      }

      Condition
      condition(const double frequency) const override
      {
        const Complex admittance = table->admittance(frequency);
        return {is_conjugate ? std::conj(admittance) : admittance, 0., std::nullopt};
      }

    private:
      std::optional<SurfaceTable> table;
      bool                        is_conjugate = false;
    };

    BRAGG_REGISTER_PLUGIN(
      Surface,
      Tabulated,
      "table",
      "A normalised impedance or admittance, interpolated linearly in frequency.");
  } // namespace
} // namespace bragg::plugins
