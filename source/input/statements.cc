#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/input/limits.h>
#include <bragg/input/statements.h>
#include <bragg/input/text_file.h>

#include <algorithm>
#include <charconv>

namespace bragg::internal
{
  namespace
  {
    namespace fs = std::filesystem;

    constexpr std::size_t longest_name = 200;

    /** The line up to its comment. A backslash before a # makes it an ordinary character. */
    std::string
    without_comment(std::string_view line)
    {
      std::string result;
      for (;;)
        {
          const std::size_t mark = line.find('#');
          result += line.substr(0, mark);
          if (mark == std::string_view::npos || mark == 0 || line[mark - 1] != '\\')
            return std::string(trimmed(result));
          result.back() = '#';
          line.remove_prefix(mark + 1);
        }
    }

    /** The first word in lower case, and the rest. */
    std::pair<std::string, std::string_view>
    split_keyword(const std::string_view line)
    {
      const std::string_view word = line.substr(0, line.find_first_of(" \t"));
      return {folded(word), trimmed(line.substr(word.size()))};
    }

    std::string
    checked_name(const std::string_view typed, const std::string &place)
    {
      if (trimmed(typed).empty() || typed.size() > longest_name)
        throw Error(place + ": A name of 1 to " + std::to_string(longest_name) +
                    " characters is needed here, not " + in_quotes(typed) + ".");
      return squeezed(typed);
    }

    /** Removes a line and its continuations from @p text, and returns them without comments. */
    std::string
    take_statement(std::string_view &text, const fs::path &file, std::size_t &line_number)
    {
      std::string result = without_comment(take_line(text));
      for (++line_number; !result.empty() && result.back() == '\\'; ++line_number)
        {
          const std::string_view line = trimmed(take_line(text));
          // An item that is commented out in the middle of a list does not end the list.
          if (starts_with(line, "#") && line.back() == '\\')
            continue;
          const std::string continuation = without_comment(line);
          const auto [keyword, rest]     = split_keyword(continuation);
          if (keyword == "subsection" || (keyword == "end" && rest.empty()) ||
              (keyword == "set" && rest.find('=') != std::string_view::npos))
            throw Error(place_text(file, line_number) +
                        ": The backslash at the end joins this line to the statement " +
                        in_quotes(continuation) + ". Remove it.");
          result.pop_back();
          result += continuation;
        }
      return result;
    }

    /** What is wrong with a line that is no statement. */
    std::string
    advice(const std::string_view line)
    {
      const auto [keyword, rest] = split_keyword(line);
      if (keyword == "set")
        return in_quotes(rest) + " has no '='. Write 'set Name = value'.";
      if (keyword == "end")
        return rest.empty() ? "This 'end' closes no subsection. Remove it." :
                              "Remove " + in_quotes(rest) + " after 'end'.";
      if (keyword == "subsection")
        return "Subsections nest deeper than the limit of " +
               std::to_string(limits::subsection_depth) + ". Is an 'end' missing?";
      if (line.find('=') != std::string_view::npos && !resembles(keyword, "set"))
        return "Write 'set' before " + in_quotes(line) + ".";
      if (line.find_first_of("+-.0123456789") == 0)
        return in_quotes(line) +
               " is no statement. If it continues the line above, end that line with a backslash.";
      return in_quotes(line) + " does not begin with a keyword. " +
             suggest_name(keyword, {"set", "subsection", "end", "include"});
    }

    class PrmScanner
    {
    public:
      /** A file may not end the @p sections that were open before it. */
      void
      scan(std::string_view text, const fs::path &file, std::vector<std::string> sections)
      {
        bytes_read += text.size();
        open_files.push_back(file);
        const fs::path           directory = directory_of(file);
        std::vector<std::string> openings;
        for (std::size_t line_number = 0; !text.empty();)
          {
            const std::size_t first_line = line_number + 1;
            const std::string line       = take_statement(text, file, line_number);
            if (line.empty())
              continue;
            const std::string place    = place_text(file, first_line);
            const auto [keyword, rest] = split_keyword(line);
            if (const std::size_t equals = rest.find('=');
                keyword == "set" && equals != std::string_view::npos)
              statements.push_back({sections, checked_name(trimmed(rest.substr(0, equals)), place),
                                    std::string(trimmed(rest.substr(equals + 1))), place, directory,
                                    false});
            else if (keyword == "subsection" && sections.size() < limits::subsection_depth)
              {
                sections.push_back(checked_name(rest, place));
                openings.push_back(place);
                statements.push_back({sections, "", "", place, directory, false});
              }
            else if (keyword == "end" && rest.empty() && !openings.empty())
              {
                sections.pop_back();
                openings.pop_back();
              }
            else if (keyword == "include")
              {
                const auto [name, contents] = read_included(directory, rest, place);
                scan(contents, name, sections);
              }
            else
              throw Error(place + ": " + advice(line));
            if (statements.size() > limits::statements)
              throw Error(place + ": The limit is " + std::to_string(limits::statements) +
                          " statements.");
          }
        if (!openings.empty())
          throw Error(openings[0] + ": The subsection " +
                      in_quotes(sections[sections.size() - openings.size()]) + " has no 'end'.");
        open_files.pop_back();
      }

      std::vector<Statement> statements;

    private:
      std::pair<fs::path, std::string>
      read_included(const fs::path        &directory,
                    const std::string_view typed,
                    const std::string     &place)
      {
        try
          {
            const fs::path  name = locate_file(directory, typed);
            std::error_code fault;
            for (const fs::path &file : open_files)
              if (fs::equivalent(file, name, fault))
                throw Error(name.string() + " includes itself, directly or through other files.");
            if (open_files.size() > limits::include_depth)
              throw Error("Includes nest deeper than the limit of " +
                          std::to_string(limits::include_depth) + ".");
            if (++files_included > limits::included_files || bytes_read > limits::file_bytes)
              throw Error("The limit is " + std::to_string(limits::included_files) +
                          " includes, of " + std::to_string(limits::file_bytes) + " bytes in all.");
            if (!fs::is_regular_file(name, fault))
              throw Error("There is no file " + name.string() + " to include.");
            return {name, read_text_file(name)};
          }
        catch (const Error &error)
          {
            throw Error(place + ": " + error.what());
          }
      }

      std::vector<fs::path> open_files;
      std::size_t           files_included = 0;
      std::size_t           bytes_read     = 0;
    };
  } // namespace

  std::vector<Statement>
  parse_statements(const std::string_view text, const fs::path &file)
  {
    if (starts_with(trimmed(text), "{"))
      return parse_json_statements(text, file);
    PrmScanner scanner;
    scanner.scan(text, file, {});
    return std::move(scanner.statements);
  }

  Statement
  parse_override(const std::string_view text)
  {
    Statement statement;
    statement.place          = "--set " + in_quotes(text);
    const std::size_t equals = text.find('=');
    if (equals == std::string_view::npos || trimmed(text.substr(0, equals)).empty() ||
        text.find_first_of("\n\r") != std::string_view::npos)
      throw Error(statement.place + ": Write Section/Entry=value on one line, such as " +
                  "Solver/Method=pbem.");
    for (const std::string_view name : split(text.substr(0, equals), '/'))
      statement.sections.push_back(checked_name(name, statement.place));
    statement.entry = statement.sections.back();
    statement.sections.pop_back();
    statement.value                = trimmed(text.substr(equals + 1));
    statement.directory            = directory_of("file");
    statement.is_from_command_line = true;
    return statement;
  }

  std::string
  escaped(const std::string_view text)
  {
    std::string result;
    for (const char letter : text)
      result.append(letter == '#' ? "\\" : "").push_back(letter);
    return result;
  }

  std::string
  set_line(const std::string &indent, const std::string &entry, const std::string_view value)
  {
    constexpr std::size_t longest_unbroken = 60;

    std::string       line   = indent + "set " + entry + (value.empty() ? " =" : " = ");
    const std::string margin = std::string(line.size(), ' ');
    for (std::size_t i = 0; i < value.size(); ++i)
      {
        line += escaped(value.substr(i, 1));
        const bool is_between_points = i > 0 && value.substr(i - 1, 2) == "; " &&
                                       value.substr(i + 1, 1).find_first_of("-0123456789") == 0;
        if (is_between_points && value.size() > longest_unbroken)
          line += "\\\n" + margin;
      }
    return line + "\n";
  }

  std::string
  demangled(std::string_view name)
  {
    std::string result;
    while (!name.empty())
      {
        unsigned char code = 0;
        const bool    is_code =
          name.size() >= 3 && name[0] == '_' &&
          std::from_chars(name.data() + 1, name.data() + 3, code, 16).ptr == name.data() + 3;
        result += is_code ? static_cast<char>(code) : name[0];
        name.remove_prefix(is_code ? 3 : 1);
      }
    return result;
  }

  fs::path
  directory_of(const fs::path &file)
  {
    std::error_code fault;
    const fs::path  directory = fs::absolute(file, fault).parent_path();
    const fs::path  shortest  = fs::weakly_canonical(directory, fault);
    return fault ? directory : shortest;
  }
} // namespace bragg::internal
