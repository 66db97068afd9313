#ifndef bragg_run_output_text_h
#define bragg_run_output_text_h

#include <bragg/base/text.h>

namespace bragg::internal::output
{
  /** The significant digits of results in text files. */
  constexpr int result_digits = 12;

  inline std::string
  number(const double value, const int digits = result_digits)
  {
    return number_text(value, digits);
  }

  /** Such as "500 Hz". */
  std::string
  hertz(double frequency);

  /** A CSV field that a spreadsheet shows as text, even if it looks like a formula. */
  std::string
  csv_text(std::string_view text);

  std::string
  xml_text(std::string_view text);

  /** With a space in front. */
  std::string
  xml_attribute(const std::string &name, std::string_view value);

  /** One word for a shell, quoted if it needs to be. */
  std::string
  shell_text(std::string_view text);

  /** A quoted Python string. */
  std::string
  python_text(std::string_view text);

  /** Percent-encodes what file systems reserve, so that different texts stay different names. */
  std::string
  file_name_text(std::string_view text);
} // namespace bragg::internal::output

#endif
