#ifndef bragg_base_text_h
#define bragg_base_text_h

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bragg::internal
{
  std::string_view
  trimmed(std::string_view text);

  /** Trimmed, with each run of white space as one space. */
  std::string
  squeezed(std::string_view text);

  /** Squeezed and in lower case: two names are the same if this is. */
  std::string
  folded(std::string_view text);

  /** Of the letters a to z only. */
  std::string
  upper_case(std::string_view text);

  bool
  starts_with(std::string_view text, std::string_view start);

  /** The trimmed pieces between separators, empty ones too. Blank text has none. */
  std::vector<std::string_view>
  split(std::string_view text, char separator);

  /** Like split(), but a separator may also end the list. */
  std::vector<std::string_view>
  split_list(std::string_view text, char separator);

  /** Removes the first line from @p text, and returns it. */
  std::string_view
  take_line(std::string_view &text);

  /** The pieces between runs of white space. */
  std::vector<std::string_view>
  split_words(std::string_view text);

  std::string
  joined(const std::vector<std::string> &items, const std::string &separator = ", ");

  /** In quotes for a message, shortened if long, and with nothing but printable UTF-8. */
  std::string
  in_quotes(std::string_view text);

  /** For a message: six significant digits, or all those of a whole number. */
  std::string
  number_text(double value);

  /** With at most this many significant digits, in any locale. */
  std::string
  number_text(double value, int digits);

  /** The same, several times as fast as a stream. */
  void
  append_number(std::string &text, double value, int digits);

  /** "(x, y, z)", to a tenth of a millimetre or better, and with round-off shown as 0. */
  std::string
  coordinates_text(const std::array<double, 3> &coordinates);

  template <typename Vector>
  std::string
  vector_text(const Vector &vector)
  {
    return coordinates_text({vector[0], vector[1], vector[2]});
  }

  /** Such as "340 MB". */
  std::string
  byte_size(double bytes);

  /** "1 element", "2 elements". The plural is needed if it is not the noun with an s. */
  std::string
  count_of(std::size_t count, const std::string &noun, const std::string &plural = "");

  /** The finite number that all of the text spells, in any locale. */
  std::optional<double>
  to_number(std::string_view text);

  /** The index of the name that differs from @p typed in letter case and spacing at most. */
  std::optional<std::size_t>
  find_name(std::string_view typed, const std::vector<std::string> &names);

  /** Whether @p typed is within two slips of @p name. */
  bool
  resembles(std::string_view typed, const std::string &name);

  /** Sentences that offer the nearest of the valid names, and list them. */
  std::string
  suggest_name(std::string_view typed, const std::vector<std::string> &names);
} // namespace bragg::internal

#endif
