#ifndef bragg_plugins_files_h
#define bragg_plugins_files_h

#include <bragg/surface_mesh.h>

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/** Readers of users' files. Their errors name the file and the line. */
namespace bragg::plugins
{
  /**
   * The closed surfaces in a mesh file of any format that Bragg reads. Keeps the groups with the
   * given names or numbers, or everything if there are none.
   */
  SurfaceMesh
  read_mesh_file(const std::filesystem::path &file,
                 double                       metres_per_unit = 1,
                 std::vector<std::string>     groups          = {});

  /** The same, with open surfaces too if Context::may_be_open. */
  SurfaceMesh
  read_mesh_file(const std::filesystem::path &file,
                 double                       metres_per_unit,
                 std::vector<std::string>     groups,
                 bool                         may_be_open);

  struct Table
  {
    /** A column's title and unit, as words in lower case: "Re(Z) [rayl]" has re, z and rayl. */
    struct Heading
    {
      explicit Heading(std::string_view text = {});

      /** Whether it has one of the words, which are separated by spaces. */
      bool
      has(std::string_view any_of) const;

      std::vector<std::string> words;
    };

    struct WantedColumn
    {
      /** A title that matches, for messages. */
      std::string                          name;
      std::function<bool(const Heading &)> matches;

      /** Only the last column may be optional. It holds zeros where it is missing. */
      bool is_optional = false;
    };

    /** Throws the Error for the table, or for one row. */
    [[noreturn]] void
    refuse(const std::string &reason, std::optional<std::size_t> row = std::nullopt) const;

    std::filesystem::path file;

    /** For each wanted column; without words if the table has no header. */
    std::vector<Heading>             headings;
    std::vector<std::vector<double>> columns;

    /** The line on which each row stands. */
    std::vector<std::size_t> lines;

    /** For Context::add_note(): the lines that might have been meant as rows, and are not. */
    std::vector<std::string> notes;
  };

  /**
   * Reads numbers as people and spreadsheets write them; doc/input-files.md lists the forms. One or
   * more columns are found by their headings, or by their order if there are none. There is at
   * least one row.
   */
  Table
  read_table(const std::filesystem::path            &file,
             const std::vector<Table::WantedColumn> &wanted,
             std::size_t                             most_rows);
} // namespace bragg::plugins

#endif
