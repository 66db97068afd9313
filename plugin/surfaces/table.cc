#include <bragg/plugins/entries.h>
#include <bragg/plugins/files.h>
#include <bragg/plugins/surface.h>

#include <algorithm>
#include <map>

namespace bragg::plugins
{
  namespace
  {
    using Complex = std::complex<double>;

    constexpr std::size_t most_rows = 1'000'000;

    constexpr std::string_view impedance_words =
      "impedance impedanz z zs zn zeta ζ resistance reactance rez imz zre zim";
    constexpr std::string_view admittance_words =
      "admittance admittanz y beta β conductance susceptance rey imy yre yim";

    bool
    is_frequency(const Table::Heading &heading)
    {
      return heading.has("f freq frequency frequencies frequenz fréquence hz khz");
    }

    bool
    is_imaginary_part(const Table::Heading &heading)
    {
      return heading.has("im imag imaginary reactance susceptance imz zim imy yim");
    }

    bool
    is_real_part(const Table::Heading &heading)
    {
      return !is_imaginary_part(heading) &&
             !heading.has("abs mag magnitude modulus phase arg angle deg rad db") &&
             (heading.has("re real") || heading.has(impedance_words) ||
              heading.has(admittance_words));
    }

    bool
    is_impedance(const Table &table, const Entries &entries)
    {
      const auto header_has = [&](const std::string_view words) {
        return table.headings[1].has(words) || table.headings[2].has(words);
      };
      const bool impedance  = header_has(impedance_words) || entries.is("Quantity", "impedance");
      const bool admittance = header_has(admittance_words) || entries.is("Quantity", "admittance");
      if (impedance && admittance)
        table.refuse("Its header and the entry Quantity speak of both impedance and admittance. "
                     "Keep to one.");
      if (!impedance && !admittance)
        table.refuse(
          "It does not say whether it holds impedance or admittance. Give it a header such "
          "as 'frequency, impedance_re, impedance_im', or set Quantity.");
      return impedance;
    }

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
        const Entries     entries(prm);
        const std::string name  = entries.is("Quantity", "admittance") ? "admittance" : "impedance";
        const Table       table = read_table(entries.file("File", context),
                                             {{"frequency", is_frequency},
                                              {name + "_re", is_real_part},
                                              {name + "_im", is_imaginary_part, true}},
                                             most_rows);
        for (const std::string &note : table.notes)
          context.add_note(note);
        holds_impedance = is_impedance(table, entries);
        is_conjugate    = entries.is("Conjugate", "true");
        take_values(table, context.density * context.speed_of_sound);

        const double lowest  = values.begin()->first;
        const double highest = values.rbegin()->first;
        for (const double frequency : {context.lowest_frequency, context.highest_frequency})
          if (frequency < lowest * (1 - 1e-12) || frequency > highest * (1 + 1e-12))
            entries.refuse("File", to_text(frequency) + " Hz is outside the table, which covers " +
                                     to_text(lowest) + " to " + to_text(highest) +
                                     " Hz. Extend the table or change the Frequencies.");
      }

      Condition
      condition(double frequency) const override
      {
        // Only rounding is clamped: a run's frequencies are checked against the table's.
        frequency        = std::clamp(frequency, values.begin()->first, values.rbegin()->first);
        const auto above = values.lower_bound(frequency);
        Complex    value = above->second;
        if (above->first > frequency)
          {
            const auto below = std::prev(above);
            value +=
              (above->first - frequency) / (above->first - below->first) * (below->second - value);
          }
        const Complex admittance = holds_impedance ? 1. / value : value;
        return {is_conjugate ? std::conj(admittance) : admittance, 0., std::nullopt};
      }

    private:
      /** @p medium_impedance normalises values whose header gives a unit. */
      void
      take_values(const Table &table, const double medium_impedance)
      {
        constexpr std::string_view unit_words = "pa pas rayl rayls kg ns";
        const bool                 has_unit =
          table.headings[1].has(unit_words) || table.headings[2].has(unit_words);
        const double scale = !has_unit       ? 1 :
                             holds_impedance ? 1 / medium_impedance :
                                               medium_impedance;
        const double hertz = table.headings[0].has("khz") ? 1e3 : 1;
        for (std::size_t row = 0; row < table.lines.size(); ++row)
          {
            const double  frequency = hertz * table.columns[0][row];
            const Complex value     = scale * Complex(table.columns[1][row], table.columns[2][row]);
            if (frequency < 0)
              table.refuse("A frequency cannot be negative.", row);
            if (holds_impedance && std::abs(value) < 1e-30)
              table.refuse("An impedance cannot be zero. Use the surface 'soft'.", row);
            if (values.emplace(frequency, value).first->second != value)
              table.refuse(to_text(frequency) + " Hz has another value further up. Remove one.",
                           row);
          }
      }

      std::map<double, Complex> values;
      bool                      holds_impedance = false;
      bool                      is_conjugate    = false;
    };

    BRAGG_REGISTER_PLUGIN(
      Surface,
      Tabulated,
      "table",
      "A normalised impedance or admittance, interpolated linearly in frequency.");
  } // namespace
} // namespace bragg::plugins
