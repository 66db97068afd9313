#include <bragg/base/text.h>
#include <bragg/input/limits.h>
#include <bragg/input/table.h>
#include <bragg/input/table_files.h>
#include <bragg/input/values.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    constexpr std::size_t most_surface_rows = 10 * limits::frequencies;

    constexpr std::string_view impedance_words =
      "impedance impedanz z zs zn zeta ζ resistance reactance rez imz zre zim";
    constexpr std::string_view admittance_words =
      "admittance admittanz y beta β conductance susceptance rey imy yre yim";

    /** Metres in the heading's unit, if it has one. */
    std::optional<double>
    length_unit(const Heading &heading)
    {
      for (const auto &[words, metres] :
           {std::pair("mm millimetres millimeters", 1e-3),
            std::pair("cm centimetres centimeters", 1e-2), std::pair("um µm μm", 1e-6),
            std::pair("dm", 0.1), std::pair("km", 1e3), std::pair("ft feet", 0.3048),
            std::pair("inch inches", 0.0254), std::pair("m metres meters", 1.)})
        if (heading.has(words))
          return metres;
      if (!heading.words.empty() && heading.words.back() == "in")
        return 0.0254;
      return std::nullopt;
    }

    WantedColumn
    coordinate_column(const std::string &name)
    {
      return {name, [name](const Heading &heading) { return heading.has(name); }};
    }

    bool
    is_frequency(const Heading &heading)
    {
      return heading.has("f freq frequency frequencies frequenz fréquence hz khz");
    }

    bool
    is_imaginary_part(const Heading &heading)
    {
      return heading.has("im imag imaginary reactance susceptance imz zim imy yim");
    }

    bool
    is_real_part(const Heading &heading)
    {
      return !is_imaginary_part(heading) &&
             !heading.has("abs mag magnitude modulus phase arg angle deg rad db") &&
             (heading.has("re real") || heading.has(impedance_words) ||
              heading.has(admittance_words));
    }

    bool
    is_impedance(const Table &table, const SurfaceTable::Quantity quantity)
    {
      const auto header_has = [&](const std::string_view words) {
        return table.headings[1].has(words) || table.headings[2].has(words);
      };
      const bool impedance =
        header_has(impedance_words) || quantity == SurfaceTable::Quantity::impedance;
      const bool admittance =
        header_has(admittance_words) || quantity == SurfaceTable::Quantity::admittance;
      if (impedance && admittance)
        throw Error("Its header and the entry Quantity speak of both impedance and admittance. "
                    "Keep to one.");
      if (!impedance && !admittance)
        throw Error(
          "It does not say whether it holds impedance or admittance. Give it a header such "
          "as 'frequency, impedance_re, impedance_im', or set Quantity.");
      return impedance;
    }

    [[noreturn]] void
    refuse_row(const Table &table, const std::size_t row, const std::string &reason)
    {
      throw Error("line " + std::to_string(table.lines[row]) + ": " + reason);
    }
  } // namespace

  std::vector<Vector3>
  parse_receiver_list(const std::string_view text)
  {
    const Table table =
      parse_table(text, {coordinate_column("x"), coordinate_column("y"), coordinate_column("z")},
                  limits::receivers);
    const double unit = length_unit(table.headings[0]).value_or(1);
    if (length_unit(table.headings[1]).value_or(1) != unit ||
        length_unit(table.headings[2]).value_or(1) != unit)
      throw Error("The header must give the same unit for each of x, y and z.");

    std::vector<Vector3> points;
    points.reserve(table.lines.size());
    for (std::size_t row = 0; row < table.lines.size(); ++row)
      try
        {
          points.push_back(checked_position(
            unit * Vector3{table.columns[0][row], table.columns[1][row], table.columns[2][row]}));
        }
      catch (const Error &error)
        {
          refuse_row(table, row, error.what());
        }
    return points;
  }

  SurfaceTable::SurfaceTable(const std::string_view text,
                             const Quantity         quantity,
                             const double           medium_impedance)
  {
    const std::string name  = quantity == Quantity::admittance ? "admittance" : "impedance";
    const Table       table = parse_table(text,
                                          {{"frequency", is_frequency},
                                           {name + "_re", is_real_part},
                                           {name + "_im", is_imaginary_part, true}},
                                          most_surface_rows);
    holds_impedance         = is_impedance(table, quantity);

    constexpr std::string_view unit_words = "pa pas rayl rayls kg ns";
    const bool   has_unit = table.headings[1].has(unit_words) || table.headings[2].has(unit_words);
    const double scale = !has_unit ? 1 : holds_impedance ? 1 / medium_impedance : medium_impedance;
    const double hertz = table.headings[0].has("khz") ? 1e3 : 1;
    for (std::size_t row = 0; row < table.lines.size(); ++row)
      {
        const double  frequency = hertz * table.columns[0][row];
        const Complex value     = scale * Complex(table.columns[1][row], table.columns[2][row]);
        if (frequency < 0)
          refuse_row(table, row, "A frequency cannot be negative.");
        if (holds_impedance && std::abs(value) < 1 / limits::magnitude)
          refuse_row(table, row, "An impedance cannot be zero. Use the surface 'soft'.");
        if (values.emplace(frequency, value).first->second != value)
          refuse_row(table, row,
                     number_text(frequency) + " Hz has another value further up. Remove one.");
      }
  }

  double
  SurfaceTable::lowest_frequency() const
  {
    return values.begin()->first;
  }

  double
  SurfaceTable::highest_frequency() const
  {
    return values.rbegin()->first;
  }

  Complex
  SurfaceTable::admittance(double frequency) const
  {
    // Only rounding is clamped: a run's frequencies are checked against the table's.
    frequency        = std::clamp(frequency, lowest_frequency(), highest_frequency());
    const auto above = values.lower_bound(frequency);
    Complex    value = above->second;
    if (above->first > frequency)
      {
        const auto below = std::prev(above);
        value +=
          (above->first - frequency) / (above->first - below->first) * (below->second - value);
      }
    return holds_impedance ? 1. / value : value;
  }
} // namespace bragg::internal
