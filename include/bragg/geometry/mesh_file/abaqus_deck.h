#ifndef bragg_geometry_mesh_file_abaqus_deck_h
#define bragg_geometry_mesh_file_abaqus_deck_h

#include <bragg/geometry/mesh_file/raw_mesh.h>
#include <bragg/geometry/mesh_file/scanner.h>

#include <optional>

/** The syntax of an Abaqus file, and which of its keywords matter. */
namespace bragg::internal::mesh_file::abaqus
{
  using Fields = std::vector<std::string_view>;

  /** A keyword's line and the data lines under it. */
  struct Block
  {
    /** Empty if it is not given. */
    std::string
    option(const std::string &name) const;

    /** Calls @p read with the fields of each data line and a scanner that stands there. */
    template <typename Reader>
    void
    for_each_line(const Reader &read) const
    {
      Scanner scanner = place;
      for (std::size_t n = 0; n < n_lines;)
        if (const std::string_view line = trimmed(scanner.filled_line()); !starts_with(line, "**"))
          {
            read(split_fields(line), scanner);
            ++n;
          }
    }

    /** A line that is not blank has at least one. */
    static Fields
    split_fields(std::string_view line);

    /** At the end of the keyword's line. */
    Scanner place;

    /** In upper case, without star and blanks. So are the names of the options. */
    std::string                        keyword;
    std::map<std::string, std::string> options;

    std::size_t n_lines = 0;
    std::size_t n_bytes = 0;
  };

  /**
   * The blocks that define parts, instances, nodes, elements, sets and surfaces. Throws an Error
   * for any other that is not known to leave the body alone.
   */
  std::vector<Block>
  read_blocks(std::string_view contents);

  /** Points and lines come with no nodes, since their number varies. */
  std::optional<CellType>
  cell_type(const std::string &name);

  std::string
  without_quotes(std::string_view text);
} // namespace bragg::internal::mesh_file::abaqus

#endif
