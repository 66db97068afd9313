#ifndef bragg_geometry_mesh_file_raw_mesh_h
#define bragg_geometry_mesh_file_raw_mesh_h

#include <bragg/numerics/types.h>

#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace bragg::internal::mesh_file
{
  /** Of a file as a whole. Only its surface counts towards max_elements. */
  constexpr std::size_t max_nodes      = 20000000;
  constexpr std::size_t max_cells      = 10000000;
  constexpr std::size_t max_file_bytes = 2000000000;

  enum class Kind
  {
    point_or_line,
    triangle,
    quadrilateral,
    tetrahedron,
    pyramid,
    wedge,
    hexahedron
  };

  /**
   * How a format orders the nodes of a cell. All have the corners first: round the base, and then
   * those above it.
   */
  struct CellType
  {
    /** @p further_nodes names the corners round each, such as "01 12 20". Two-dimensional cells
     * have the same order in all formats, and need none. */
    CellType(Kind kind, unsigned int n_nodes, std::string_view further_nodes = {});

    unsigned int
    dimension() const;

    /** The corners of each face, going round. Faces are in the order of Abaqus's S1, S2 and so on.
     */
    const std::vector<std::string_view> &
    faces() const;

    /** The node in the middle of some corners, such as "01", or n_nodes if there is none. */
    unsigned int
    node_amid(std::string_view corners) const;

    Kind         kind;
    unsigned int n_nodes;

  private:
    std::array<unsigned char, 27> corners_round_node = {};
  };

  /** The further nodes of volume cells as VTK orders them, and mostly Abaqus and Nastran. */
  namespace common_order
  {
    constexpr std::string_view tetrahedron = "01 12 20 03 13 23";
    constexpr std::string_view pyramid     = "01 12 23 30 04 14 24 34";
    constexpr std::string_view wedge       = "01 12 20 34 45 53 03 14 25 0134 1245 0235";
    constexpr std::string_view hexahedron =
      "01 12 23 30 45 56 67 74 04 15 26 37 0347 1256 0145 2367 0123 4567";
  } // namespace common_order

  /** As Gmsh orders them, also where it writes cells that another format does not have. */
  namespace gmsh_order
  {
    constexpr std::string_view pyramid = "01 03 04 12 14 23 24 34 0123";
    constexpr std::string_view wedge   = "01 02 03 12 14 25 34 35 45 0134 0235 1245";
    constexpr std::string_view hexahedron =
      "01 03 04 12 15 23 26 37 45 47 56 67 0123 0145 0347 1256 2367 4567";
  } // namespace gmsh_order

  /** What a file says, unchecked. */
  struct RawMesh
  {
    using Id = std::int64_t;

    /** Stands for a mid-side node that a cell leaves out. */
    static constexpr Id no_node = std::numeric_limits<Id>::min();

    struct Cell
    {
      CellType    type;
      std::size_t first_node = 0;
    };

    struct Group
    {
      std::string               name;
      std::vector<unsigned int> cells;
    };

    void
    add_node(Id id, const Vector3 &position);

    /**
     * Returns the cell's index. A repetition of the last cell gets the same one: Gmsh 2.2 lists a
     * cell once for each of its groups.
     */
    unsigned int
    add_cell(const CellType &type, const std::vector<Id> &nodes);

    /** Surfaces and volumes number their groups separately. Points and lines have none. */
    void
    add_to_group(unsigned int cell, Id number);

    std::vector<Id>      node_ids;
    std::vector<Vector3> positions;
    std::vector<Cell>    cells;
    std::vector<Id>      cell_nodes;

    /** By dimension and number. */
    std::map<std::pair<unsigned int, Id>, Group> groups;

    /** How the parser settled what the file leaves open, for the log. */
    std::vector<std::string> notes;

    /** Whether cell_nodes holds indices into the positions, so that the ids serve messages only. */
    bool refers_by_index = false;

    /** Whether the format gives each element vertices of its own, so that they are no fault. */
    bool repeats_vertices = false;

    /** Whether the format marks its end, so that a truncated file cannot pass for a whole one. */
    bool has_end_mark = true;
  };
} // namespace bragg::internal::mesh_file

#endif
