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

    /** A file that is being read. */
    struct OpenFile
    {
      fs::path    name;
      fs::path    directory;
      std::string text;
      std::size_t position    = 0;
      std::size_t line_number = 0;

      /** The subsections that were open before it; it may not end those. */
      std::size_t outer_sections = 0;

      std::string_view
      next_line()
      {
        std::string_view       rest = std::string_view(text).substr(position);
        const std::string_view line = take_line(rest);
        position                    = text.size() - rest.size();
        ++line_number;
        return trimmed(line);
      }

      /** The next line with its continuations, without comments. */
      std::string
      next_statement()
      {
        std::string result = without_comment(next_line());
        while (!result.empty() && result.back() == '\\')
          {
            const std::string_view line = next_line();
            // An item that is commented out in the middle of a list does not end the list.
            if (line.substr(0, 1) == "#" && line.back() == '\\')
              continue;
            const std::string continuation = without_comment(line);
            const auto [keyword, rest]     = split_keyword(continuation);
            if (keyword == "subsection" || (keyword == "end" && rest.empty()) ||
                (keyword == "set" && rest.find('=') != std::string_view::npos))
              throw Error(place_text(name, line_number - 1) +
                          ": The backslash at the end joins this line to the statement " +
                          in_quotes(continuation) + ". Remove it.");
            result.pop_back();
            result += continuation;
          }
        return result;
      }
    };

    class PrmParser
    {
    public:
      std::vector<Statement>
      parse(const std::string_view text, const fs::path &name)
      {
        open(name, std::string(text));
        while (!files.empty())
          if (OpenFile &file = files.back(); file.position == file.text.size())
            close();
          else
            {
              const std::size_t line_number = file.line_number + 1;
              if (const std::string line = file.next_statement(); !line.empty())
                interpret(line, place_text(file.name, line_number));
            }
        return std::move(statements);
      }

    private:
      void
      open(const fs::path &name, std::string text)
      {
        bytes_read += text.size();
        files.push_back({name, directory_of(name), std::move(text), 0, 0, sections.size()});
      }

      void
      close()
      {
        if (sections.size() > files.back().outer_sections)
          throw Error(section_places[files.back().outer_sections] + ": The subsection " +
                      in_quotes(sections[files.back().outer_sections]) + " has no 'end'.");
        files.pop_back();
      }

      void
      interpret(const std::string_view line, const std::string &place)
      {
        const auto [keyword, rest] = split_keyword(line);
        if (keyword == "set")
          set(rest, place);
        else if (keyword == "subsection")
          enter(rest, place);
        else if (keyword == "end")
          leave(rest, place);
        else if (keyword == "include")
          include(rest, place);
        else if (line.find('=') != std::string_view::npos && !resembles(keyword, "set"))
          throw Error(place + ": Write 'set' before " + in_quotes(line) + ".");
        else if (line.find_first_of("+-.0123456789") == 0)
          throw Error(place + ": " + in_quotes(line) + " is no statement. If it continues the " +
                      "line above, end that line with a backslash.");
        else
          throw Error(place + ": " + in_quotes(line) + " does not begin with a keyword. " +
                      suggest_name(keyword, {"set", "subsection", "end", "include"}));
      }

      void
      add(std::string entry, const std::string_view value, const std::string &place)
      {
        if (statements.size() == limits::statements)
          throw Error(place + ": The limit is " + std::to_string(limits::statements) +
                      " statements.");
        statements.push_back(
          {sections, std::move(entry), std::string(value), place, files.back().directory, false});
      }

      void
      set(const std::string_view rest, const std::string &place)
      {
        const std::size_t equals = rest.find('=');
        if (equals == std::string_view::npos)
          throw Error(place + ": " + in_quotes(rest) + " has no '='. Write 'set Name = value'.");
        add(checked_name(trimmed(rest.substr(0, equals)), place), trimmed(rest.substr(equals + 1)),
            place);
      }

      void
      enter(const std::string_view name, const std::string &place)
      {
        if (sections.size() == limits::subsection_depth)
          throw Error(place + ": Subsections nest deeper than the limit of " +
                      std::to_string(limits::subsection_depth) + ". Is an 'end' missing?");
        sections.push_back(checked_name(name, place));
        section_places.push_back(place);
        add("", "", place);
      }

      void
      leave(const std::string_view rest, const std::string &place)
      {
        if (!rest.empty())
          throw Error(place + ": Remove " + in_quotes(rest) + " after 'end'.");
        if (sections.size() == files.back().outer_sections)
          throw Error(place + ": This 'end' closes no subsection. Remove it.");
        sections.pop_back();
        section_places.pop_back();
      }

      void
      include(const std::string_view typed, const std::string &place)
      {
        try
          {
            const fs::path  name = locate_file(files.back().directory, typed);
            std::error_code fault;
            for (const OpenFile &file : files)
              if (fs::equivalent(file.name, name, fault))
                throw Error(name.string() + " includes itself, directly or through other files.");
            if (files.size() > limits::include_depth)
              throw Error("Includes nest deeper than the limit of " +
                          std::to_string(limits::include_depth) + ".");
            if (++files_included > limits::included_files || bytes_read > limits::file_bytes)
              throw Error("The limit is " + std::to_string(limits::included_files) +
                          " includes, of " + std::to_string(limits::file_bytes) + " bytes in all.");
            if (!fs::is_regular_file(name, fault))
              throw Error("There is no file " + name.string() + " to include.");
            open(name, read_text_file(name));
          }
        catch (const Error &error)
          {
            throw Error(place + ": " + error.what());
          }
      }

      std::vector<OpenFile>    files;
      std::vector<std::string> sections;
      std::vector<std::string> section_places;
      std::vector<Statement>   statements;
      std::size_t              files_included = 0;
      std::size_t              bytes_read     = 0;
    };
  } // namespace

  std::vector<Statement>
  parse_statements(const std::string_view text, const fs::path &file)
  {
    return trimmed(text).substr(0, 1) == "{" ? parse_json_statements(text, file) :
                                               PrmParser().parse(text, file);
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

  std::string
  place_text(const fs::path &file, const std::size_t line)
  {
    return file.string() + ", line " + std::to_string(line);
  }
} // namespace bragg::internal
