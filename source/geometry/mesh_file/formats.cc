#include <bragg/error.h>
#include <bragg/geometry/mesh_file/formats.h>
#include <bragg/geometry/mesh_file/scanner.h>

namespace bragg::internal::mesh_file
{
  namespace
  {
    /** After any comments, a line of five whole numbers. */
    bool
    is_ucd(Scanner scanner)
    {
      while (!scanner.at_end())
        if (const std::string_view line = trimmed(scanner.line()); !line.empty() && line[0] != '#')
          {
            unsigned int n_words = 0;
            for (Scanner words(line); !words.at_end(); words.word())
              ++n_words;
            return n_words == 5 &&
                   line.find_first_not_of("0123456789 \t") == std::string_view::npos;
          }
      return false;
    }

    bool
    is_nastran(Scanner scanner)
    {
      while (!scanner.at_end())
        if (const std::string start = upper_case(trimmed(scanner.line()).substr(0, 5));
            start == "GRID " || start == "GRID," || start == "GRID*" || start == "GRID\t")
          return true;
      return false;
    }
  } // namespace

  RawMesh
  parse_any_format(std::string_view contents)
  {
    if (has_length_of_binary_stl(contents))
      return parse_binary_stl(contents);
    if (starts_with(contents, "\xEF\xBB\xBF"))
      contents.remove_prefix(3);

    const Scanner     scanner(contents);
    const std::string first_word = scanner.peek();
    if (first_word.empty())
      throw Error("The file is empty. Export the mesh again.");
    if (first_word == "$MESHFORMAT" || first_word == "$COMMENTS")
      return parse_gmsh(contents);
    if (starts_with(upper_case(contents.substr(0, 14)), "# VTK DATAFILE"))
      return parse_vtk(contents);
    if (contents.substr(0, 84).find('\0') != std::string_view::npos)
      return parse_binary_stl(contents);
    if (first_word == "SOLID")
      return parse_text_stl(contents);
    if (first_word[0] == '*')
      return parse_abaqus(contents);
    if (is_ucd(scanner))
      return parse_ucd(contents);
    if (is_nastran(scanner))
      return parse_nastran(contents);
    throw Error("This is not a mesh in a format that Bragg reads: Gmsh 2.2 or 4.1, STL, Nastran, "
                "Abaqus, UCD or legacy VTK. Mesh a script or a CAD model first, and convert other "
                "meshes, for instance with 'gmsh -2 FILE -o cell.msh'.");
  }
} // namespace bragg::internal::mesh_file
