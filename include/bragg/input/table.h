#ifndef bragg_input_table_h
#define bragg_input_table_h

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace bragg::internal
{
  /** A column's title and unit, as words in lower case: "Re(Z) [rayl]" has re, z and rayl. */
  struct Heading
  {
    explicit Heading(std::string_view text = {});

    /** Whether it has one of the words, which are separated by spaces. */
    bool
    has(std::string_view any_of) const;

    std::vector<std::string> words;
  };

  struct WantedColumn
  {
    /** A title that matches, for messages. */
    std::string                          name;
    std::function<bool(const Heading &)> matches;

    /** Only the last column may be optional. It holds zeros where it is missing. */
    bool is_optional = false;
  };

  struct Table
  {
    /** For each wanted column; without words if the table has no header. */
    std::vector<Heading>             headings;
    std::vector<std::vector<double>> columns;

    /** The line on which each row stands. */
    std::vector<std::size_t> lines;
  };

  /**
   * Reads decoded text as people and spreadsheets write it; doc/input-files.md lists the forms.
   * Columns are found by their headings, or by their order if there are none. There is at least one
   * row. An Error gives the line, but not the file.
   */
  Table
  parse_table(std::string_view                 text,
              const std::vector<WantedColumn> &wanted,
              std::size_t                      most_rows);
} // namespace bragg::internal

#endif
