#include <bragg/plugins/entries.h>
#include <bragg/plugins/files.h>
#include <bragg/plugins/receivers.h>

namespace bragg::plugins
{
  namespace
  {
    /** Metres in the heading's unit, if it has one. */
    std::optional<double>
    length_unit(const Table::Heading &heading)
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

    Table::WantedColumn
    coordinate_column(const std::string &name)
    {
      return {name, [name](const Table::Heading &heading) { return heading.has(name); }};
    }

    class File : public Receivers
    {
    public:
      static void
      declare_parameters(dealii::ParameterHandler &prm)
      {
        prm.declare_entry("File", "", dealii::Patterns::FileName(),
                          "A table with the columns x, y and z. Required.");
      }

      void
      parse_parameters(dealii::ParameterHandler &prm, const Context &context) override
      {
        const Table table = read_table(
          Entries(prm).file("File", context),
          {coordinate_column("x"), coordinate_column("y"), coordinate_column("z")}, most_points);
        for (const std::string &note : table.notes)
          context.add_note(note);
        const double unit = length_unit(table.headings[0]).value_or(1);
        if (length_unit(table.headings[1]).value_or(1) != unit ||
            length_unit(table.headings[2]).value_or(1) != unit)
          table.refuse("The header must give the same unit for each of x, y and z.");

        layout.points.reserve(table.lines.size());
        for (std::size_t row = 0; row < table.lines.size(); ++row)
          {
            const dealii::Point<3> &point =
              layout.points.emplace_back(unit * table.columns[0][row], unit * table.columns[1][row],
                                         unit * table.columns[2][row]);
            if (point.norm() > largest_distance)
              table.refuse(to_text(point) + " is beyond the limit of " + to_text(largest_distance) +
                             " m from the origin.",
                           row);
          }
      }

      Layout
      make_layout() const override
      {
        return layout;
      }

    private:
      Layout layout;
    };

    BRAGG_REGISTER_PLUGIN(Receivers, File, "file", "Points listed in a text or CSV file.");
  } // namespace
} // namespace bragg::plugins
