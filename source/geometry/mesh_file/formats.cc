#include <bragg/error.h>
#include <bragg/geometry/mesh_file/formats.h>
#include <bragg/geometry/mesh_file/scanner.h>

namespace bragg::internal::mesh_file
{
  namespace
  {
    using Words = std::vector<std::string_view>;

    /** After any comments, a line of five whole numbers, and then a node. */
    bool
    is_ucd(Scanner scanner)
    {
      while (!scanner.at_end())
        if (const std::string_view line = trimmed(scanner.filled_line()); line[0] != '#')
          return split_words(line).size() == 5 &&
                 line.find_first_not_of("0123456789 \t") == std::string_view::npos &&
                 !scanner.at_end() && split_words(scanner.filled_line()).size() == 4;
      return false;
    }

    /** Whether a line starts with one of these. Tabs count as blanks. */
    bool
    has_line(Scanner scanner, const Words &starts)
    {
      while (!scanner.at_end())
        {
          const std::string line =
            upper_case(squeezed(trimmed(scanner.filled_line()).substr(0, 40)));
          if (std::any_of(starts.begin(), starts.end(),
                          [&](const std::string_view start) { return starts_with(line, start); }))
            return true;
        }
      return false;
    }

    [[noreturn]] void
    refuse_format(const std::string &hint)
    {
      throw Error("This is not a mesh, or it is in no known format. Export it as Gmsh 2.2 or 4.1, "
                  "STL, OBJ, PLY, Nastran, Abaqus, UCD or legacy VTK. " +
                  hint);
    }
  } // namespace

  Format
  find_format(std::string_view &contents)
  {
    if (contents.size() == length_as_binary_stl(contents))
      return {"binary STL", parse_binary_stl};
    if (starts_with(contents, "\xEF\xBB\xBF"))
      contents.remove_prefix(3);

    const Scanner     scanner(contents);
    const std::string first_word = scanner.peek();
    if (first_word.empty())
      throw Error("The file is empty. Export the mesh again.");
    if (first_word == "$MESHFORMAT" ||
        (first_word == "$COMMENTS" && has_line(scanner, {"$MESHFORMAT", "$NODES"})))
      return {"Gmsh", parse_gmsh};
    if (starts_with(upper_case(contents.substr(0, 14)), "# VTK DATAFILE"))
      return {"legacy VTK", parse_vtk};
    if (first_word == "PLY")
      return {"PLY", parse_ply};
    if (contents.substr(0, 84).find('\0') != std::string_view::npos)
      {
        // Some programs pad the file, by less than a triangle.
        const std::size_t length = length_as_binary_stl(contents);
        if (contents.size() < length || contents.size() >= length + 50)
          refuse_format("If it is binary STL, it is truncated or damaged: it should have " +
                        std::to_string(length) + " bytes, but has " +
                        std::to_string(contents.size()) + ".");
        return {"binary STL", parse_binary_stl};
      }
    if (first_word == "SOLID")
      return {"text STL", parse_text_stl};
    // LS-DYNA's files look similar.
    if (first_word[0] == '*' && !starts_with(first_word, "*KEYWORD") &&
        has_line(scanner, {"*NODE", "* NODE", "*ELEMENT", "*HEADING", "*PART", "*INCLUDE"}))
      return {"Abaqus", parse_abaqus};
    if (is_ucd(scanner))
      return {"UCD", parse_ucd};
    if (has_line(scanner, {"GRID ", "GRID,", "GRID*", "BEGIN BULK"}))
      return {"Nastran", parse_nastran};
    if (has_line(scanner, {"V -", "V +", "V .", "V \\", "V 0", "V 1", "V 2", "V 3", "V 4", "V 5",
                           "V 6", "V 7", "V 8", "V 9"}))
      return {"OBJ", parse_obj};
    refuse_format("A Gmsh script or a STEP model needs meshing first: 'gmsh -2 FILE -o cell.msh'.");
  }
} // namespace bragg::internal::mesh_file
