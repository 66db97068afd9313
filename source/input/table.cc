#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/input/table_cells.h>
#include <bragg/input/text_file.h>
#include <bragg/plugins/files.h>

#include <algorithm>

namespace bragg::plugins
{
  using namespace internal;

  namespace
  {
    using Heading      = Table::Heading;
    using WantedColumn = Table::WantedColumn;

    /** Headers, titles and comments are looked for in this many lines that are not blank. */
    constexpr std::size_t longest_preamble = 200;

    constexpr std::size_t longest_line       = 100'000;
    constexpr std::size_t longest_quoted_row = 2000;

    bool
    is_comment(const std::string_view line)
    {
      return trimmed(line).find_first_of("#%") == 0 || trimmed(line).substr(0, 2) == "//";
    }

    std::string_view
    without_comment_mark(const std::string_view line)
    {
      return is_comment(line) ?
               line.substr(std::min(line.find_first_not_of(" \t#%/"), line.size())) :
               line;
    }

    class TableParser
    {
    public:
      TableParser(const std::filesystem::path     &file,
                  const std::string_view           text,
                  const std::vector<WantedColumn> &wanted)
        : rest(text)
        , wanted(&wanted)
        , separator(detect_separator(text))
      {
        table.file = file;
        table.headings.resize(wanted.size());
        table.columns.resize(wanted.size());
      }

      Table
      parse(const std::size_t most_rows)
      {
        if (static_cast<std::size_t>(std::count(rest.begin(), rest.end(), '\n')) / 2 >
            most_rows + longest_preamble)
          table.refuse("The limit is " + std::to_string(most_rows) + " rows.");
        if (!read_header())
          skip_title();
        while (next_line())
          if (table.lines.size() == most_rows)
            fail("The limit is " + std::to_string(most_rows) + " rows.");
          else
            read_row();
        if (table.lines.empty())
          table.refuse("It has no rows of numbers. " + advice());
        if (const std::string doubt = numbers.doubt_about_commas(separator); !doubt.empty())
          table.refuse(doubt);
        if (n_skipped > 0)
          table.notes.push_back(
            place_text(table.file, first_skipped) +
            " has numbers, but is skipped as a comment or a title." +
            (n_skipped > 1 ? " The same goes for " + count_of(n_skipped - 1, "later line") + "." :
                             ""));
        return std::move(table);
      }

    private:
      [[noreturn]] void
      fail(const std::string &reason) const
      {
        throw Error(place_text(table.file, line_number) + ": " + reason);
      }

      /** Passes over the current line, and remembers it if it resembles a row. */
      void
      skip()
      {
        const Cells own_cells =
          split_cells(without_comment_mark(line),
                      separator_of_row(without_comment_mark(line)).value_or(separator));
        const std::size_t n_numbers = count_numbers(own_cells);
        if (own_cells.size() > 1 &&
            (2 * n_numbers >= own_cells.size() || n_numbers >= wanted->size()) && n_skipped++ == 0)
          first_skipped = line_number;
      }

      /** Moves to the next line that holds cells. */
      bool
      next_line(const bool with_comments = false)
      {
        while (!rest.empty())
          {
            line = take_line(rest);
            ++line_number;
            if (line.size() > longest_line)
              fail("It is longer than " + std::to_string(longest_line) + " characters.");
            if (starts_with_error_cell(trimmed(line), separator))
              fail(in_quotes(trimmed(line)) +
                   " begins with a spreadsheet's error. Repair the cell or remove the row. If it "
                   "is a comment, begin it with '# '.");
            if (is_comment(line) && !with_comments)
              {
                refuse_numbered_label();
                skip();
                continue;
              }
            join_quoted_lines();
            cells = split_cells(without_comment_mark(line), separator);
            if (!cells.empty())
              return true;
          }
        return false;
      }

      /** A spreadsheet writes a cell that has a line break in quotes, over several lines. */
      void
      join_quoted_lines()
      {
        const std::size_t opening = line.rfind('"');
        if (is_comment(line) || std::count(line.begin(), line.end(), '"') % 2 == 0 ||
            (opening > 0 && line[opening - 1] != separator))
          return;
        while (std::count(line.begin(), line.end(), '"') % 2 == 1)
          {
            if (rest.empty() || line.size() > longest_quoted_row)
              fail("A quotation mark above is never closed.");
            line = {line.data(), line.size() + 1 + take_line(rest).size()};
            ++line_number;
          }
      }

      /** Where labels come first, "#2" may be one, and skipping its row would lose a point. */
      void
      refuse_numbered_label() const
      {
        if (has_header && std::count(positions.begin(), positions.end(), 0) == 0 &&
            line.substr(0, 1) == "#" && to_number(line.substr(1, 1)) &&
            split_cells(line, separator).size() == width)
          fail(in_quotes(line) + " may be a comment or a row. Put the label in double " +
               "quotes, or a space after the #.");
      }

      std::string
      advice() const
      {
        std::vector<std::string> names;
        for (const WantedColumn &column : *wanted)
          names.push_back(column.name);
        return "Give a header such as '" + joined(names) + "' and one row of numbers a line.";
      }

      /** The cells of the current line that each wanted column matches; none unless it is a header.
       */
      std::vector<std::vector<std::size_t>>
      match_headings() const
      {
        std::vector<std::vector<std::size_t>> matches(wanted->size());
        for (std::size_t c = 0; c < cells.size(); ++c)
          {
            const Heading heading(cells[c]);
            const auto    column =
              std::find_if(wanted->begin(), wanted->end(), [&](const WantedColumn &candidate) {
                return candidate.matches(heading);
              });
            if (column != wanted->end())
              matches[static_cast<std::size_t>(column - wanted->begin())].push_back(c);
          }
        for (std::size_t w = 0; w < wanted->size(); ++w)
          if (matches[w].empty() && !(*wanted)[w].is_optional)
            return {};
        return matches;
      }

      /** The last line above the rows that names the columns. It may be a comment. */
      bool
      read_header()
      {
        std::optional<TableParser> at_header;
        TableParser                scout = *this;
        for (std::size_t n = 0; n < longest_preamble && scout.next_line(true); ++n)
          if (!scout.match_headings().empty() && scout.fits_rows() &&
              !(is_comment(scout.line) && at_header && !is_comment(at_header->line)))
            at_header = scout;
          else if (!is_comment(scout.line) && scout.is_row() &&
                   (at_header || count_numbers(scout.cells) == scout.cells.size()))
            break;
          else
            scout.skip();
        if (!at_header)
          return false;
        *this = *at_header;
        take_header();
        return true;
      }

      /** A comment may be prose that happens to have the right words. */
      bool
      fits_rows() const
      {
        TableParser scout = *this;
        return !is_comment(line) || (scout.next_line() && scout.cells.size() == cells.size());
      }

      /** Whether the line is meant as a row, even if it has a slip in it. */
      bool
      is_row() const
      {
        const std::optional<char> own_separator = separator_of_row(line);
        const Cells own_cells = own_separator ? split_cells(line, *own_separator) : cells;
        return 2 * count_numbers(cells) >= cells.size() ||
               count_numbers(own_cells) == own_cells.size();
      }

      void
      take_header()
      {
        const std::vector<std::vector<std::size_t>> matches = match_headings();
        for (const std::vector<std::size_t> &match : matches)
          if (match.size() > 1)
            fail(in_quotes(cells[match[0]]) + " and " + in_quotes(cells[match[1]]) +
                 " could be the same column. Remove or rename one.");
          else if (!match.empty())
            positions.push_back(match[0]);
        width      = cells.size();
        has_header = true;
        if (positions.size() < wanted->size() && width > positions.size())
          fail("No column is called " + wanted->back().name + ", but there are others. " +
               advice());

        // A second line of the header may give the units.
        const Cells titles = cells;
        TableParser scout  = *this;
        const bool  has_units =
          scout.next_line() && count_numbers(scout.cells) == 0 &&
          std::all_of(scout.cells.begin(), scout.cells.end(), [](const std::string_view cell) {
            return cell.size() < 20 && cell.find_first_of("0123456789") != 0;
          });
        if (has_units && next_line())
          table.notes.push_back(place_text(table.file, line_number) + ", " +
                                in_quotes(trimmed(line)) + ", is taken as the units.");
        for (std::size_t w = 0; w < positions.size(); ++w)
          table.headings[w] = Heading(
            std::string(titles[positions[w]]) + " " +
            std::string(has_units && positions[w] < cells.size() ? cells[positions[w]] : ""));
      }

      /** Without a header, the first row says how many columns there are. */
      void
      skip_title()
      {
        std::optional<TableParser> title;
        TableParser                scout = *this;
        for (std::size_t n = 0; n < longest_preamble && scout.next_line() && !scout.is_row(); ++n)
          {
            scout.skip();
            title = scout;
          }
        if (title)
          *this = *title;
        width = scout.cells.size();
        if (title && cells.size() == width && scout.line_number != line_number)
          fail("The header " + in_quotes(trimmed(line)) + " does not name the columns. " +
               advice());

        const std::size_t least = wanted->size() - (wanted->back().is_optional ? 1 : 0);
        width                   = std::clamp(width, least, wanted->size());
        for (std::size_t position = 0; position < width; ++position)
          positions.push_back(position);
      }

      void
      read_row()
      {
        const std::size_t needed = *std::max_element(positions.begin(), positions.end()) + 1;
        if (cells.size() > width || cells.size() < needed)
          fail(in_quotes(trimmed(line)) + " has " + std::to_string(cells.size()) + " cells, not " +
               std::to_string(width) + ". " +
               (cells.size() > width && separator == ',' ?
                  "Decimal commas need semicolons between the cells. " :
                  "") +
               (has_header ? "Correct or remove the line." : advice()));
        if (cells[0].size() <= 8 && !to_number(cells[0]) && Heading(cells[0]).words.size() == 1 &&
            Heading(cells[0]).has("total totals sum summe gesamt mean average"))
          fail(in_quotes(cells[0]) + " looks like a spreadsheet's summary. Remove the row, " +
               "or give it another label.");
        for (std::size_t w = 0; w < wanted->size(); ++w)
          try
            {
              table.columns[w].push_back(w < positions.size() ? numbers.parse(cells[positions[w]]) :
                                                                0.);
            }
          catch (const Error &error)
            {
              fail(error.what());
            }
        table.lines.push_back(line_number);
      }

      std::string_view                 rest;
      const std::vector<WantedColumn> *wanted;
      char                             separator;

      std::string_view line;
      std::size_t      line_number = 0;
      Cells            cells;

      /** The cell of each wanted column that is present. */
      std::vector<std::size_t> positions;
      std::size_t              width      = 0;
      bool                     has_header = false;

      std::size_t n_skipped     = 0;
      std::size_t first_skipped = 0;

      CellNumbers numbers;
      Table       table;
    };
  } // namespace

  Table::Heading::Heading(const std::string_view text)
  {
    std::string letters;
    for (const char letter : folded(text))
      if (letter == '|')
        letters += " abs ";
      else
        letters += (letter >= 'a' && letter <= 'z') || static_cast<unsigned char>(letter) >= 0x80 ?
                     letter :
                     ' ';
    for (const std::string_view word : split_words(letters))
      words.emplace_back(word);
  }

  bool
  Table::Heading::has(const std::string_view any_of) const
  {
    const std::vector<std::string_view> sought = split_words(any_of);
    return std::find_first_of(words.begin(), words.end(), sought.begin(), sought.end()) !=
           words.end();
  }

  void
  Table::refuse(const std::string &reason, const std::optional<std::size_t> row) const
  {
    throw Error((row ? place_text(file, lines.at(*row)) : file.string()) + ": " + reason);
  }

  Table
  read_table(const std::filesystem::path            &file,
             const std::vector<Table::WantedColumn> &wanted,
             const std::size_t                       most_rows)
  {
    return TableParser(file, read_text_file(file), wanted).parse(most_rows);
  }
} // namespace bragg::plugins
