#ifndef bragg_geometry_mesh_file_formats_h
#define bragg_geometry_mesh_file_formats_h

#include <bragg/geometry/mesh_file/raw_mesh.h>

/**
 * The parsers. They only ever read the bytes they are given: Gmsh's library runs what it does not
 * recognise as a script, and dealii::GridIn has no second-order or binary input, checks little in
 * a release build, and rejects the meshes that need repair.
 */
namespace bragg::internal::mesh_file
{
  struct Format
  {
    std::string name;
    RawMesh (*parse)(std::string_view contents);
  };

  /** Tells the format by the contents, and takes a byte-order mark off text. */
  Format
  find_format(std::string_view &contents);

  RawMesh
  parse_gmsh(std::string_view contents);

  RawMesh
  parse_text_stl(std::string_view contents);

  RawMesh
  parse_binary_stl(std::string_view contents);

  /** What the header announces, which no text is long enough to match. */
  std::size_t
  length_as_binary_stl(std::string_view contents);

  RawMesh
  parse_obj(std::string_view contents);

  RawMesh
  parse_ply(std::string_view contents);

  RawMesh
  parse_nastran(std::string_view contents);

  RawMesh
  parse_abaqus(std::string_view contents);

  RawMesh
  parse_ucd(std::string_view contents);

  RawMesh
  parse_vtk(std::string_view contents);

  /** The remedy for a type of element that no parser knows. */
  inline const std::string supported_elements =
    " is not supported. Use triangles, quadrilaterals or their volume cells, of first or second "
    "order.";
} // namespace bragg::internal::mesh_file

#endif
