#ifndef bragg_input_table_cells_h
#define bragg_input_table_cells_h

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/** How the lines of a table fall into cells, and the cells into numbers. */
namespace bragg::internal
{
  using Cells = std::vector<std::string_view>;

  /** Without quotes, a closing comment, or empty cells at the end. A space means any white space.
   */
  Cells
  split_cells(std::string_view line, char separator);

  /** Whether the line begins with a spreadsheet's error, such as #REF!, and not with a comment. */
  bool
  starts_with_error_cell(std::string_view line, char separator);

  /** The cells that are numbers or try to be, with either decimal mark. */
  std::size_t
  count_numbers(const Cells &cells);

  /** The separator that this line has, if it is a row of numbers. */
  std::optional<char>
  separator_of_row(std::string_view line);

  /** The separator of most of the first rows. */
  char
  detect_separator(std::string_view text);

  /** Reads all numbers of one table, and refuses what its decimal marks leave in doubt. */
  class CellNumbers
  {
  public:
    double
    parse(std::string_view cell);

    /** After the last cell, the reason to refuse the table. Empty if there is none. */
    std::string
    doubt_about_commas(char separator) const;

  private:
    /** The first cell of each form. */
    std::string with_point;
    std::string with_comma;

    bool commas_may_group_thousands = true;
  };
} // namespace bragg::internal

#endif
