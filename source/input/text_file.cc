#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/input/limits.h>
#include <bragg/input/text_file.h>

#include <boost/algorithm/string/replace.hpp>

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <fstream>

namespace bragg::internal
{
  namespace
  {
    using namespace std::string_view_literals;
    namespace fs = std::filesystem;

    /** The text in UTF-8, if the bytes are valid in the encoding. */
    std::optional<std::string>
    convert(std::string &bytes, const std::string &encoding)
    {
      iconv_t converter = iconv_open("UTF-8", encoding.c_str());
      if (reinterpret_cast<std::intptr_t>(converter) == -1)
        throw Error("This system's iconv cannot read " + encoding + ". Save the file as UTF-8.");

      std::string result;
      char       *input      = bytes.data();
      std::size_t input_left = bytes.size();
      bool        is_valid   = true;
      while (is_valid && input_left > 0)
        {
          std::array<char, 16384> buffer{};
          char                   *output = buffer.data();
          std::size_t             room   = buffer.size();
          is_valid =
            iconv(converter, &input, &input_left, &output, &room) != SIZE_MAX || errno == E2BIG;
          result.append(buffer.data(), output);
        }
      iconv_close(converter);
      return is_valid ? std::optional(std::move(result)) : std::nullopt;
    }

    /** UTF-16 or UTF-32, told by the byte-order mark or else by where the zero bytes are. */
    std::optional<std::string>
    wide_encoding(const std::string_view bytes)
    {
      for (const auto &[mark, name] :
           {std::pair("\xff\xfe\0\0"sv, "UTF-32LE"), std::pair("\0\0\xfe\xff"sv, "UTF-32BE"),
            std::pair("\xff\xfe"sv, "UTF-16LE"), std::pair("\xfe\xff"sv, "UTF-16BE")})
        if (bytes.substr(0, mark.size()) == mark)
          return name;

      const std::size_t          sample = std::min<std::size_t>(bytes.size(), 4096);
      std::array<std::size_t, 2> zeros  = {};
      for (std::size_t i = 0; i < sample; ++i)
        zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
      if (4 * std::max(zeros[0], zeros[1]) <= sample)
        return std::nullopt;
      return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
    }

    std::string
    to_utf8(std::string bytes)
    {
      if (const std::optional<std::string> encoding = wide_encoding(bytes))
        {
          if (std::optional<std::string> text = convert(bytes, *encoding))
            return std::move(*text);
          throw Error("It begins as " + *encoding + ", but is cut short or goes on in another " +
                      "encoding. Save it as UTF-8.");
        }
      if (std::all_of(bytes.begin(), bytes.end(), [](const unsigned char c) { return c < 0x80; }))
        return bytes;
      if (std::optional<std::string> text = convert(bytes, "UTF-8"))
        return std::move(*text);
      // An editor that knows no byte-order mark keeps it, and adds letters of its own code page.
      if (bytes.rfind("\xef\xbb\xbf", 0) == 0)
        bytes.erase(0, 3);
      if (std::optional<std::string> text = convert(bytes, "CP1252"))
        return std::move(*text);
      throw Error("It is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.");
    }

    /** The entry of a directory with this name, or else its only one in another letter case. */
    fs::path
    entry_in_any_case(const fs::path &directory, const fs::path &name)
    {
      std::error_code fault;
      if (fs::exists(directory / name, fault))
        return directory / name;
      std::vector<fs::path> matches;
      for (fs::directory_iterator entry(directory, fault), end; !fault && entry != end;
           entry.increment(fault))
        if (folded(entry->path().filename().string()) == folded(name.string()))
          matches.push_back(entry->path());
      if (matches.size() > 1)
        throw Error(in_quotes(name.string()) + " could mean " + matches[0].string() + " or " +
                    matches[1].string() + ". Type the name in its exact letter case.");
      return matches.empty() ? directory / name : matches[0];
    }
  } // namespace

  std::string
  decode_text(std::string bytes)
  {
    if (bytes.rfind("PK\3\4", 0) == 0 || bytes.rfind("\xd0\xcf\x11\xe0", 0) == 0)
      throw Error("It is a workbook, a document or an archive. Save it as plain text or CSV.");
    std::string text = to_utf8(std::move(bytes));
    if (text.find('\0') != std::string::npos)
      throw Error("It holds zero bytes, so it is binary or mixes encodings. Save it as UTF-8.");
    // Line ends; no-break spaces; byte-order marks and zero-width spaces; DOS's end of file.
    for (const auto &[from, to] : {std::pair("\r\r\n"sv, "\n"),
                                   {"\r\n", "\n"},
                                   {"\r", "\n"},
                                   {"\xc2\xa0", " "},
                                   {"\xe2\x80\xaf", " "},
                                   {"\xef\xbb\xbf", ""},
                                   {"\xe2\x80\x8b", ""},
                                   {"\x1a", ""}})
      if (text.find(from) != std::string::npos)
        boost::algorithm::replace_all(text, from, to);
    return text;
  }

  std::string
  read_bytes(const fs::path &file, const std::size_t limit, const std::string &remedy)
  {
    std::error_code       fault;
    const fs::file_status status = fs::status(file, fault);
    if (fault)
      throw Error(fault.message() + ".");
    if (!fs::is_regular_file(status) && !fs::is_fifo(status))
      throw Error(fs::is_directory(status) ? "It is a directory." : "It is not a plain file.");

    const std::size_t size = fs::is_fifo(status) ? 0 : fs::file_size(file, fault);
    std::ifstream     stream(file, std::ios::binary);
    std::string       bytes;
    for (std::array<char, 65536> buffer{}; stream;)
      {
        stream.read(buffer.data(), buffer.size());
        bytes.append(buffer.data(), static_cast<std::size_t>(stream.gcount()));
        if (std::max(size, bytes.size()) > limit)
          throw Error("It is longer than the limit of " + std::to_string(limit) + " bytes." +
                      remedy);
      }
    if (!stream.eof())
      throw Error(std::generic_category().message(errno) + ".");
    return bytes;
  }

  std::string
  read_text_file(const fs::path &file)
  {
    try
      {
        return decode_text(read_bytes(file, limits::file_bytes, ""));
      }
    catch (const Error &error)
      {
        throw Error("Cannot read " + file.string() + ": " + error.what());
      }
  }

  std::string
  unquoted(std::string_view text)
  {
    text = trimmed(text);
    const bool is_quoted =
      text.size() >= 2 && text.front() == text.back() && (text[0] == '"' || text[0] == '\'');
    return std::string(is_quoted ? text.substr(1, text.size() - 2) : text);
  }

  fs::path
  locate_file(const fs::path &directory, const std::string_view typed)
  {
    std::string     name  = unquoted(typed);
    const fs::path  exact = directory / name;
    std::error_code fault;
    if (fs::exists(exact, fault) || fault)
      return exact;

    std::replace(name.begin(), name.end(), '\\', '/');
    fs::path found = directory;
    for (const fs::path &component : fs::path(name))
      found = entry_in_any_case(found, component);
    return fs::exists(found, fault) ? found : exact;
  }

  std::string
  place_text(const fs::path &file, const std::size_t line)
  {
    return file.string() + ", line " + std::to_string(line);
  }
} // namespace bragg::internal
