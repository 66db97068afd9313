#include <bragg/geometry/mesh_file/formats.h>
#include <bragg/geometry/mesh_file/scanner.h>
#include <bragg/geometry/topology.h>

namespace bragg::internal::mesh_file
{
  namespace
  {
    constexpr std::size_t title_bytes    = 80;
    constexpr std::size_t header_bytes   = title_bytes + 4;
    constexpr std::size_t triangle_bytes = 50;

    /** The order of the corners gives the normal: the one that files state is often wrong. */
    void
    add_triangle(RawMesh &mesh, const std::array<Vector3, 3> &corners, const RawMesh::Id solid)
    {
      const auto first = static_cast<RawMesh::Id>(mesh.positions.size());
      for (unsigned int c = 0; c < 3; ++c)
        mesh.add_node(first + c, corners[c]);
      mesh.add_to_group(mesh.add_cell({Kind::triangle, 3}, {first, first + 1, first + 2}), solid);
      mesh.repeats_vertices = true;
    }

    std::size_t
    announced_triangles(const std::string_view contents)
    {
      return contents.size() < header_bytes ?
               0 :
               Scanner(contents.substr(title_bytes)).binary<std::uint32_t>(false);
    }

    std::array<Vector3, 3>
    read_facet(Scanner &scanner)
    {
      scanner.expect("facet");
      if (scanner.peek() == "NORMAL")
        for (unsigned int word = 0; word < 4; ++word)
          scanner.word();
      scanner.expect("outer");
      scanner.expect("loop");
      std::array<Vector3, 3> corners;
      for (Vector3 &corner : corners)
        {
          scanner.expect("vertex");
          corner = scanner.point();
        }
      scanner.expect("endloop");
      scanner.expect("endfacet");
      return corners;
    }

    std::string_view
    read_name(Scanner &scanner)
    {
      const std::string_view name = trimmed(scanner.line());
      if (upper_case(name).find("ENDFACET") != std::string::npos)
        scanner.fail(
          "Facets stand on the line of a solid's name. Start a new line after the name.");
      return name;
    }
  } // namespace

  RawMesh
  parse_text_stl(const std::string_view contents)
  {
    Scanner scanner(contents);
    RawMesh mesh;
    mesh.has_end_mark = false; // Another solid might have followed.
    for (RawMesh::Id solid = 1; !scanner.at_end(); ++solid)
      {
        scanner.expect("solid");
        mesh.groups[{2, solid}].name = read_name(scanner);
        while (scanner.peek() != "ENDSOLID")
          add_triangle(mesh, read_facet(scanner), solid);
        scanner.word();
        if (!scanner.at_end())
          read_name(scanner);
      }
    return mesh;
  }

  std::size_t
  length_as_binary_stl(const std::string_view contents)
  {
    return header_bytes + triangle_bytes * announced_triangles(contents);
  }

  RawMesh
  parse_binary_stl(const std::string_view contents)
  {
    const std::size_t count = announced_triangles(contents);

    Scanner scanner(contents);
    RawMesh mesh;
    scanner.bytes(header_bytes);
    for (std::size_t n =
           scanner.checked_count(static_cast<std::int64_t>(count), "triangles", max_elements);
         n > 0; --n)
      {
        scanner.bytes(3 * sizeof(float));
        std::array<Vector3, 3> corners;
        for (Vector3 &corner : corners)
          for (unsigned int d = 0; d < 3; ++d)
            corner[d] = scanner.binary<float>(false);
        scanner.bytes(2);
        add_triangle(mesh, corners, 1);
      }
    return mesh;
  }
} // namespace bragg::internal::mesh_file
