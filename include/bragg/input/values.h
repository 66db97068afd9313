#ifndef bragg_input_values_h
#define bragg_input_values_h

#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/numerics/types.h>

#include <string>
#include <string_view>
#include <vector>

namespace bragg::internal
{
  /** A wrong value of one entry. The reader, which knows the file and the line, puts them in front.
   */
  class EntryError : public Error
  {
  public:
    EntryError(const std::string &entry, std::string_view value, const std::string &reason);

    std::string entry;
  };

  // These throw an Error that says what is wrong with the text; the caller says where it stands.

  /** No larger in magnitude than limits::magnitude. */
  double
  parse_number(std::string_view text);

  unsigned int
  parse_count(std::string_view text, unsigned int least, unsigned int most);

  std::vector<unsigned int>
  parse_counts(std::string_view text, std::size_t size, unsigned int least, unsigned int most);

  /** Three counts of cells, with 0 for `infinite`. */
  std::array<unsigned int, 3>
  parse_cells(std::string_view text);

  std::vector<std::string>
  parse_list(std::string_view text);

  Complex
  parse_complex(std::string_view text);

  /** The position, if it is within limits::coordinate. */
  Vector3
  checked_position(const Vector3 &position);

  Vector3
  parse_vector(std::string_view text);

  std::vector<Vector3>
  parse_vectors(std::string_view text);

  Vector3
  unit_vector(const Vector3 &vector);

  /** Values and start:step:end ranges between commas, in the order typed; @p most at most. */
  std::vector<double>
  parse_ranges(std::string_view text, std::size_t most);

  /** A number with a unit such as MB or GiB. */
  std::size_t
  parse_bytes(std::string_view text);
} // namespace bragg::internal

#endif
