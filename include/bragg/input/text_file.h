#ifndef bragg_input_text_file_h
#define bragg_input_text_file_h

#include <filesystem>
#include <string>
#include <string_view>

namespace bragg::internal
{
  /**
   * Turns UTF-8, UTF-16, UTF-32 or Windows-1252 into UTF-8 with plain spaces, line feeds and no
   * byte-order mark. Throws an Error for what is not text.
   */
  std::string
  decode_text(std::string bytes);

  /** An Error does not name the file. */
  std::string
  read_bytes(const std::filesystem::path &file, std::size_t limit, const std::string &remedy);

  /** The decoded contents. An Error names the file. */
  std::string
  read_text_file(const std::filesystem::path &file);

  /** The text without the quotes that people put round a path. */
  std::string
  unquoted(std::string_view text);

  /**
   * The file that a path typed in @p directory means. If there is none by that exact name, it is
   * looked for as Windows would, with backslashes as separators and in any letter case.
   */
  std::filesystem::path
  locate_file(const std::filesystem::path &directory, std::string_view typed);

  /** Such as "case.prm, line 7". */
  std::string
  place_text(const std::filesystem::path &file, std::size_t line);
} // namespace bragg::internal

#endif
