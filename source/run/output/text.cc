#include <bragg/run/output/text.h>

#include <cctype>

namespace bragg::internal::output
{
  namespace
  {
    bool
    is_control(const char character)
    {
      return static_cast<unsigned char>(character) < ' ';
    }

    bool
    is_among(const char character, const std::string_view characters)
    {
      return characters.find(character) != std::string_view::npos;
    }

    std::string
    hexadecimal(const char character)
    {
      constexpr std::string_view digits = "0123456789ABCDEF";
      const auto                 code   = static_cast<unsigned char>(character);
      return {digits[code / 16], digits[code % 16]};
    }
  } // namespace

  std::string
  hertz(const double frequency)
  {
    return number(frequency) + " Hz";
  }

  std::string
  csv_text(const std::string_view text)
  {
    std::string result = !text.empty() && is_among(text[0], "=+-@\t\r") ? "'" : "";
    for (const char character : text)
      result.append(character == '"' ? 2 : 1, character);
    return text.find_first_of(",;\"\t\r\n") == std::string_view::npos ? result : '"' + result + '"';
  }

  std::string
  xml_text(const std::string_view text)
  {
    std::string result;
    for (const char character : text)
      if (is_among(character, "&<>\"'"))
        result += "&#x" + hexadecimal(character) + ';';
      else
        result += is_control(character) ? ' ' : character;
    return result;
  }

  std::string
  xml_attribute(const std::string &name, const std::string_view value)
  {
    return ' ' + name + "=\"" + xml_text(value) + '"';
  }

  std::string
  shell_text(const std::string_view text)
  {
    std::string result;
    bool        is_plain = true;
    for (const char character : text)
      {
        result += character == '\'' ? "'\\''" : std::string(1, character);
        is_plain = is_plain && (std::isalnum(static_cast<unsigned char>(character)) != 0 ||
                                is_among(character, "/._-"));
      }
    return is_plain ? result : '\'' + result + '\'';
  }

  std::string
  python_text(const std::string_view text)
  {
    std::string result = "\"";
    for (const char character : text)
      if (is_control(character) || is_among(character, "\"\\"))
        result += "\\x" + hexadecimal(character);
      else
        result += character;
    return result + '"';
  }

  std::string
  file_name_text(const std::string_view text)
  {
    std::string result;
    for (const char character : text)
      if (is_control(character) || is_among(character, "%/\\:*?\"'<>|&"))
        result += '%' + hexadecimal(character);
      else
        result += character;
    return result;
  }
} // namespace bragg::internal::output
