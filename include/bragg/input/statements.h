#ifndef bragg_input_statements_h
#define bragg_input_statements_h

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

/**
 * The step before dealii::ParameterHandler parses. Its own readers need every name declared before
 * they start, keep no line numbers for later errors, demand the exact letter case, and follow
 * includes from the working directory without end.
 */
namespace bragg::internal
{
  /** A `set` line, or the opening of a subsection. */
  struct Statement
  {
    /** The enclosing subsections, as typed. */
    std::vector<std::string> sections;

    /** Empty where the statement only opens the last of the sections. */
    std::string entry;
    std::string value;

    /** Such as "case.prm, line 7". */
    std::string place;

    /** What a path in the value is relative to. */
    std::filesystem::path directory;

    bool is_from_command_line = false;
  };

  /** The statements of a decoded .prm or JSON text, with those of the files that it includes. */
  std::vector<Statement>
  parse_statements(std::string_view text, const std::filesystem::path &file);

  /** The JSON branch of parse_statements(). */
  std::vector<Statement>
  parse_json_statements(std::string_view text, const std::filesystem::path &file);

  /** From "Section/Entry=value". */
  Statement
  parse_override(std::string_view text);

  /** With a backslash before each #, which would begin a comment. */
  std::string
  escaped(std::string_view text);

  /** The `set` line that parse_statements() reads back as this value. */
  std::string
  set_line(const std::string &indent, const std::string &entry, std::string_view value);

  /** Undoes the _20 and the like that ParameterHandler writes for names in JSON and XML. */
  std::string
  demangled(std::string_view name);

  /** The absolute path of the directory that holds the file. */
  std::filesystem::path
  directory_of(const std::filesystem::path &file);
} // namespace bragg::internal

#endif
