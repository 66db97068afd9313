#include <bragg/base/text.h>
#include <bragg/input/table_cells.h>
#include <bragg/input/values.h>

#include <algorithm>
#include <array>

namespace bragg::internal
{
  namespace
  {
    /** In order of precedence: a comma beside one of the first three is a decimal mark. */
    constexpr std::string_view separators = ";\t|, ";

    std::string
    with_decimal_point(const std::string_view cell)
    {
      std::string text(cell);
      std::replace(text.begin(), text.end(), ',', '.');
      return text;
    }

    /** Errors that no comment resembles: the English ones, and those without a closing ! or ?. */
    bool
    is_known_error(const std::string_view cell)
    {
      static const std::vector<std::string_view> errors =
        split_words("#REF! #VALUE! #DIV/0! #NAME? #NUM! #NULL! #SPILL! #CALC! #ERROR! "
                    "#GETTING_DATA #N/A #NV #N/B #N/D #N/V #I/T #YOK "
                    "#Н/Д #Δ/Υ #HIÁNYZIK #NEDOSTUPNÝ #NENÍ_K_DISPOZICI");
      // LibreOffice also numbers its errors, as in Err:502 and Fehler:502.
      return std::count(errors.begin(), errors.end(), cell) > 0 ||
             ((starts_with(cell, "Err") || starts_with(cell, "Fehler")) &&
              cell.find(":5") == cell.size() - 4 && cell.size() > 4);
    }

    /** In any language, an error is a # and a word in capitals with ! or ?. A column too narrow
     * shows ###. */
    bool
    is_error(const std::string_view cell)
    {
      return is_known_error(cell) ||
             (cell.size() > 2 && cell[0] == '#' &&
              (cell.find_first_not_of('#') == std::string_view::npos ||
               ((cell.back() == '!' || cell.back() == '?') && upper_case(cell) == cell &&
                cell.find(' ') == std::string_view::npos)));
    }

    /** Where the first cell of a line ends. A unit in brackets stays with its title. */
    std::size_t
    end_of_cell(const std::string_view line, const char separator)
    {
      bool is_quoted = false;
      int  depth     = 0;
      for (std::size_t i = 0; i < line.size(); ++i)
        {
          const char letter = line[i];
          is_quoted         = is_quoted != (letter == '"');
          if (is_quoted)
            continue;
          depth += static_cast<int>(letter == '[' || letter == '(') -
                   static_cast<int>(letter == ']' || letter == ')');
          if (separator != ' ' ? letter == separator :
                                 (letter == ' ' || letter == '\t') && depth <= 0 &&
                                   line.substr(i + 1, 1).find_first_of("[(") != 0)
            return i;
        }
      return line.size();
    }
  } // namespace

  Cells
  split_cells(std::string_view line, const char separator)
  {
    Cells cells;
    while (!line.empty())
      {
        if (separator == ' ')
          line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
        const std::size_t end  = end_of_cell(line, separator);
        std::string_view  cell = trimmed(line.substr(0, end));
        line.remove_prefix(std::min(end + 1, line.size()));
        // A label may hold a #, so only one that stands alone begins a comment.
        if (const std::size_t mark = cell.find(" # ");
            mark != std::string_view::npos && to_number(with_decimal_point(cell.substr(0, mark))))
          {
            cell = trimmed(cell.substr(0, mark));
            line = {};
          }
        else if (cell == "#" && separator == ' ')
          break;
        if (cell.size() >= 2 && cell.front() == cell.back() && (cell[0] == '"' || cell[0] == '\''))
          cell = trimmed(cell.substr(1, cell.size() - 2));
        cells.push_back(cell);
      }
    while (!cells.empty() && cells.back().empty())
      cells.pop_back();
    return cells;
  }

  bool
  starts_with_error_cell(const std::string_view line, const char separator)
  {
    const std::string_view first = trimmed(line.substr(0, end_of_cell(line, separator)));
    if (is_known_error(first) || !is_error(first))
      return is_known_error(first);
    // A banner of hashes or "#NOTE!" may as well begin a comment, so the rest must look like a row.
    const Cells cells = split_cells(line, separator);
    if (first.back() == '#')
      return separator != ' ' && cells.size() > 1;
    return separator == ' ' ? cells.size() > 1 && count_numbers(cells) == cells.size() :
                              line.find(separator) != std::string_view::npos;
  }

  std::size_t
  count_numbers(const Cells &cells)
  {
    return static_cast<std::size_t>(
      std::count_if(cells.begin(), cells.end(), [](const std::string_view cell) {
        return to_number(with_decimal_point(cell)) || is_error(cell) ||
               find_name(cell, {"nan", "-nan", "inf", "+inf", "-inf"});
      }));
  }

  std::optional<char>
  separator_of_row(const std::string_view line)
  {
    std::optional<char> with_labels;
    for (const char separator : separators)
      {
        const Cells       cells     = split_cells(line, separator);
        const std::size_t n_numbers = count_numbers(cells);
        if (n_numbers >= 2 && n_numbers == cells.size())
          return separator;
        if (n_numbers >= 2 && !with_labels)
          with_labels = separator;
      }
    return with_labels;
  }

  char
  detect_separator(std::string_view text)
  {
    constexpr std::size_t sample = 100;
    text                         = text.substr(0, 1'000'000);

    // Later rows count a little more, so that a title with numbers loses against a single row.
    std::array<std::size_t, separators.size()> votes = {};
    for (std::size_t rows = 0; rows < sample && !text.empty();)
      if (const std::string_view line = take_line(text); trimmed(line).substr(0, 1) != "#")
        if (const std::optional<char> separator = separator_of_row(line))
          votes[separators.find(*separator)] += sample + rows++;
    const auto winner = std::max_element(votes.begin(), votes.end());
    return *winner == 0 ? ',' : separators[static_cast<std::size_t>(winner - votes.begin())];
  }

  double
  CellNumbers::parse(const std::string_view cell)
  {
    if (is_error(cell))
      throw Error(in_quotes(cell) +
                  " is a spreadsheet's error. Repair the cell or remove the row.");
    const std::size_t comma     = cell.find(',');
    const bool        has_point = cell.find('.') != std::string_view::npos;
    if (comma != std::string_view::npos && has_point)
      throw Error(in_quotes(cell) + " has a point and a comma. Remove thousands separators, and " +
                  "use one separator between all cells.");
    const double value = parse_number(with_decimal_point(cell));

    if (has_point && with_point.empty())
      with_point = cell;
    if (comma != std::string_view::npos)
      {
        if (with_comma.empty())
          with_comma = cell;
        if (cell.size() != comma + 4 || std::abs(value) < 1 || std::abs(value) >= 1000)
          commas_may_group_thousands = false;
      }
    if (!with_point.empty() && !with_comma.empty())
      throw Error("The table has both " + in_quotes(with_point) + " and " + in_quotes(with_comma) +
                  ". Use one decimal mark throughout, and no thousands separators.");
    return value;
  }

  std::string
  CellNumbers::doubt_about_commas(const char separator) const
  {
    if (with_comma.empty() || !commas_may_group_thousands || separator == ';')
      return "";
    return "The comma in " + in_quotes(with_comma) + " may mark decimals or thousands. " +
           "Write decimal points and no thousands separators.";
  }
} // namespace bragg::internal
