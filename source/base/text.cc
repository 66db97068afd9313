#include <bragg/base/text.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

namespace bragg::internal
{
  namespace
  {
    constexpr std::string_view white_space = " \t\n\r\v\f";

    /** The most of a user's text that a message repeats. */
    constexpr std::size_t longest_quotation = 70;

    /** The bytes of the first character, or 0 if that is not printable UTF-8. */
    std::size_t
    printable_length(const std::string_view text)
    {
      const auto byte = [&](const std::size_t i) {
        return i < text.size() ? static_cast<unsigned char>(text[i]) : 0U;
      };
      if (byte(0) < 0xc2 || byte(0) > 0xf4 || (byte(0) == 0xc2 && byte(1) < 0xa0))
        return byte(0) >= ' ' && byte(0) <= '~' ? 1 : 0;
      const std::size_t length = byte(0) < 0xe0 ? 2 : (byte(0) < 0xf0 ? 3 : 4);
      for (std::size_t i = 1; i < length; ++i)
        if ((byte(i) & 0xc0U) != 0x80)
          return 0;
      return length;
    }

    /** The fewest insertions, deletions and replacements that turn one text into the other. */
    std::size_t
    edit_distance(const std::string &from, const std::string &to)
    {
      std::vector<std::size_t> row(to.size() + 1);
      std::iota(row.begin(), row.end(), 0);
      for (const char letter : from)
        {
          std::size_t diagonal = row[0]++;
          for (std::size_t j = 1; j < row.size(); ++j)
            {
              const std::size_t replaced = diagonal + (letter == to[j - 1] ? 0 : 1);
              diagonal                   = row[j];
              row[j]                     = std::min({replaced, row[j] + 1, row[j - 1] + 1});
            }
        }
      return row.back();
    }
  } // namespace

  std::string_view
  trimmed(const std::string_view text)
  {
    const std::size_t first = text.find_first_not_of(white_space);
    if (first == std::string_view::npos)
      return {};
    return text.substr(first, text.find_last_not_of(white_space) + 1 - first);
  }

  std::string
  squeezed(const std::string_view text)
  {
    std::string result;
    for (const std::string_view word : split_words(text))
      result.append(result.empty() ? "" : " ").append(word);
    return result;
  }

  std::string
  folded(const std::string_view text)
  {
    std::string result = squeezed(text);
    char        before = 0;
    for (char &letter : result)
      {
        // In UTF-8, the accented capitals of Latin-1 are 32 below their small letters too.
        const bool is_accented_capital =
          before == '\xc3' && static_cast<unsigned char>(letter) >= 0x80 &&
          static_cast<unsigned char>(letter) <= 0x9e && letter != '\x97';
        before = letter;
        if ((letter >= 'A' && letter <= 'Z') || is_accented_capital)
          letter = static_cast<char>(letter + 32);
      }
    return result;
  }

  std::string
  upper_case(const std::string_view text)
  {
    std::string result(text);
    for (char &letter : result)
      if (letter >= 'a' && letter <= 'z')
        letter = static_cast<char>(letter - 'a' + 'A');
    return result;
  }

  bool
  starts_with(const std::string_view text, const std::string_view start)
  {
    return text.substr(0, start.size()) == start;
  }

  std::vector<std::string_view>
  split(std::string_view text, const char separator)
  {
    std::vector<std::string_view> pieces;
    if (text.find(separator) == std::string_view::npos && trimmed(text).empty())
      return pieces;
    for (;;)
      {
        const std::size_t end = text.find(separator);
        pieces.push_back(trimmed(text.substr(0, end)));
        if (end == std::string_view::npos)
          return pieces;
        text.remove_prefix(end + 1);
      }
  }

  std::vector<std::string_view>
  split_list(const std::string_view text, const char separator)
  {
    std::vector<std::string_view> pieces = split(text, separator);
    if (!pieces.empty() && pieces.back().empty())
      pieces.pop_back();
    return pieces;
  }

  std::string_view
  take_line(std::string_view &text)
  {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    return line;
  }

  std::vector<std::string_view>
  split_words(std::string_view text)
  {
    std::vector<std::string_view> words;
    for (text = trimmed(text); !text.empty(); text = trimmed(text.substr(words.back().size())))
      words.push_back(text.substr(0, text.find_first_of(white_space)));
    return words;
  }

  std::string
  joined(const std::vector<std::string> &items, const std::string &separator)
  {
    std::string result;
    for (std::size_t i = 0; i < items.size(); ++i)
      result.append(i == 0 ? "" : separator).append(items[i]);
    return result;
  }

  std::string
  in_quotes(std::string_view text)
  {
    std::string shown;
    while (!text.empty() && shown.size() < longest_quotation)
      {
        const std::size_t length = printable_length(text);
        shown +=
          length > 0 ? text.substr(0, length) : (trimmed(text.substr(0, 1)).empty() ? " " : "?");
        text.remove_prefix(std::max<std::size_t>(length, 1));
      }
    return "'" + shown + (text.empty() ? "'" : "...'");
  }

  std::string
  number_text(const double value)
  {
    return number_text(value, std::abs(value) < 1e15 && value == std::round(value) ? 15 : 6);
  }

  std::string
  number_text(const double value, const int digits)
  {
    std::string text;
    append_number(text, value, digits);
    return text;
  }

  void
  append_number(std::string &text, const double value, const int digits)
  {
    std::array<char, 32> buffer;
    // Neither zero nor NaN gets a sign.
    text.append(buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(),
                                             std::isnan(value) ? std::abs(value) : value + 0.,
                                             std::chars_format::general, digits)
                                 .ptr);
  }

  std::string
  coordinates_text(const std::array<double, 3> &coordinates)
  {
    const double length    = std::hypot(coordinates[0], coordinates[1], coordinates[2]);
    const double round_off = std::min(1e-6, 1e-14 + 1e-9 * length);

    std::vector<std::string> items;
    for (const double x : coordinates)
      {
        const double digits = std::fmin(std::fmax(std::log10(std::abs(x)) + 5, 6), 15);
        items.push_back(number_text(std::abs(x) <= round_off ? 0 : x, static_cast<int>(digits)));
      }
    return "(" + joined(items) + ")";
  }

  std::string
  byte_size(double bytes)
  {
    for (const char *unit : {" bytes", " kB", " MB", " GB"})
      {
        if (bytes < 999.5)
          return number_text(bytes, 3) + unit;
        bytes /= 1000;
      }
    return number_text(bytes, 3) + " TB";
  }

  std::string
  count_of(const std::size_t count, const std::string &noun, const std::string &plural)
  {
    return std::to_string(count) + " " +
           (count == 1 ? noun : (plural.empty() ? noun + "s" : plural));
  }

  std::optional<double>
  to_number(std::string_view text)
  {
    // Word processors and typeset tables write U+2212 for a minus.
    constexpr std::string_view minus = "\xe2\x88\x92";

    text              = trimmed(text);
    const bool negate = text.substr(0, minus.size()) == minus;
    if (negate || text.substr(0, 1) == "+")
      {
        text.remove_prefix(negate ? minus.size() : 1);
        if (text.substr(0, 1) == "-")
          return std::nullopt;
      }
    double value            = 0;
    const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (fault != std::errc() || end != text.data() + text.size() || !std::isfinite(value))
      return std::nullopt;
    return negate ? -value : value;
  }

  std::optional<std::size_t>
  find_name(const std::string_view typed, const std::vector<std::string> &names)
  {
    const std::string key = folded(typed);
    for (std::size_t i = 0; i < names.size(); ++i)
      if (folded(names[i]) == key)
        return i;
    return std::nullopt;
  }

  bool
  resembles(const std::string_view typed, const std::string &name)
  {
    return edit_distance(folded(typed), folded(name)) <= 2;
  }

  std::string
  suggest_name(const std::string_view typed, const std::vector<std::string> &names)
  {
    constexpr std::size_t most_listed = 30;
    if (names.empty())
      return "No name is valid here.";

    const std::string        key = folded(typed).substr(0, longest_quotation);
    std::vector<std::size_t> distances;
    distances.reserve(names.size());
    for (const std::string &name : names)
      distances.push_back(edit_distance(key, folded(name).substr(0, longest_quotation)));
    const auto nearest = std::min_element(distances.begin(), distances.end()) - distances.begin();

    std::vector<std::string> listed = names;
    if (listed.size() > most_listed)
      {
        listed.resize(most_listed);
        listed.emplace_back("and more");
      }
    const std::string offer = in_quotes(names[static_cast<std::size_t>(nearest)]);
    return names.size() == 1 ?
             "The only valid name is " + offer + "." :
             "The nearest valid name is " + offer + ", of: " + joined(listed) + ".";
  }
} // namespace bragg::internal
