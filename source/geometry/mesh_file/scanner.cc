#include <bragg/error.h>
#include <bragg/geometry/mesh_file/scanner.h>

#include <charconv>

namespace bragg::internal::mesh_file
{
  namespace
  {
    const std::string truncated = "The file is truncated. Export or copy it again.";

    bool
    is_space(const char c)
    {
      return c == ' ' || (c >= '\t' && c <= '\r');
    }

    template <typename Number>
    bool
    parse(std::string_view text, Number &number)
    {
      if (starts_with(text, "+"))
        text.remove_prefix(1);
      const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
      return error == std::errc() && end == text.data() + text.size();
    }
  } // namespace

  NameList::NameList(const std::string_view names)
    : patterns(split_words(names))
  {
  }

  bool
  NameList::contains(const std::string_view name) const
  {
    return std::any_of(patterns.begin(), patterns.end(), [&](const std::string_view pattern) {
      const std::size_t n = pattern.size() - 1;
      if (pattern.front() == '*')
        return name.size() >= n && name.substr(name.size() - n) == pattern.substr(1);
      return pattern.back() == '*' ? starts_with(name, pattern.substr(0, n)) : name == pattern;
    });
  }

  Scanner::Scanner(const std::string_view contents)
    : contents(contents)
  {
  }

  bool
  Scanner::at_end() const
  {
    return std::all_of(contents.begin() + position, contents.end(), is_space);
  }

  std::string_view
  Scanner::word()
  {
    if (at_end())
      fail(truncated);
    while (is_space(contents[position]))
      ++position;
    last_start = position;
    while (position < contents.size() && !is_space(contents[position]))
      ++position;
    return contents.substr(last_start, position - last_start);
  }

  std::string
  Scanner::peek() const
  {
    return at_end() ? "" : upper_case(Scanner(*this).word());
  }

  void
  Scanner::expect(const std::string_view keyword)
  {
    if (const std::string_view found = word(); upper_case(found) != upper_case(keyword))
      fail_to_find(in_quotes(keyword), found);
  }

  std::string_view
  Scanner::line()
  {
    if (position == contents.size())
      fail(truncated);
    last_start = position;
    while (position < contents.size() && contents[position] != '\n' && contents[position] != '\r')
      ++position;
    const std::string_view result = contents.substr(last_start, position - last_start);
    position =
      std::min(position + (contents.substr(position, 2) == "\r\n" ? 2 : 1), contents.size());
    return result;
  }

  std::string_view
  Scanner::filled_line()
  {
    for (;;)
      if (const std::string_view text = line(); !trimmed(text).empty())
        return text;
  }

  void
  Scanner::skip_past(const std::string_view marker)
  {
    const std::size_t start = contents.find(marker, position);
    if (start == std::string_view::npos)
      fail("No " + in_quotes(marker) + " follows. " + truncated);
    position = start + marker.size();
  }

  std::string_view
  Scanner::bytes(const std::size_t count)
  {
    is_binary  = true;
    last_start = position;
    if (count > contents.size() - position)
      fail(truncated);
    position += count;
    return contents.substr(last_start, count);
  }

  std::int64_t
  Scanner::integer()
  {
    return to_integer(word());
  }

  Vector3
  Scanner::point()
  {
    return {to_real(word()), to_real(word()), to_real(word())};
  }

  std::int64_t
  Scanner::to_integer(const std::string_view text) const
  {
    std::int64_t number = 0;
    if (!parse(text, number))
      fail_to_find("a whole number", text);
    return number;
  }

  std::int64_t
  Scanner::whole(const double number) const
  {
    if (!(std::abs(number) < 1e15) || number != std::round(number))
      fail_to_find("a whole number", number_text(number));
    return static_cast<std::int64_t>(number);
  }

  double
  Scanner::to_real(const std::string_view text) const
  {
    double number = 0;
    if (parse(text, number))
      return number;
    std::string spelling = upper_case(text);
    std::replace(spelling.begin(), spelling.end(), 'D', 'E');
    if (const std::size_t sign = spelling.find_first_of("+-", 1);
        sign != std::string::npos && spelling[sign - 1] != 'E')
      spelling.insert(sign, "E");
    if (!parse(spelling, number))
      fail_to_find(text.find(',') == std::string_view::npos ? "a number" :
                                                              "a number with a decimal point",
                   text);
    return number;
  }

  std::size_t
  Scanner::checked_count(const std::int64_t count,
                         const std::string &things,
                         const std::size_t  limit) const
  {
    if (count < 0 || static_cast<std::size_t>(count) > limit)
      fail("The file announces " + std::to_string(count) + " " + things + ", and the limit is " +
           std::to_string(limit) + ". Unless it is damaged, mesh more coarsely or a smaller cell.");
    return static_cast<std::size_t>(count);
  }

  void
  Scanner::fail(const std::string &reason) const
  {
    const bool breaks_off = !is_binary && at_end() && !contents.empty() &&
                            contents.back() != '\n' &&
                            reason.find("truncated") == std::string::npos;
    const auto count = [&](const char ending) {
      return std::count(contents.begin(), contents.begin() + last_start, ending);
    };
    const auto line_number = 1 + std::max(count('\n'), count('\r'));
    throw Error(
      (is_binary ? "Byte " + std::to_string(last_start) : "Line " + std::to_string(line_number)) +
      ": " + reason +
      (breaks_off ? " The file breaks off in this line, and may be truncated." : ""));
  }

  void
  Scanner::fail_to_find(const std::string &expected, const std::string_view found) const
  {
    fail("Expected " + expected + ", but found " + in_quotes(found) + ". " +
         (at_end() ? truncated : "Export the mesh again."));
  }
} // namespace bragg::internal::mesh_file
