#include <bragg/geometry/mesh_file/formats.h>
#include <bragg/geometry/mesh_file/scanner.h>

#include <optional>

namespace bragg::internal::mesh_file
{
  namespace
  {
    using Id = RawMesh::Id;

    constexpr Id          polygon_type = 7;
    constexpr std::size_t max_values   = 28 * max_cells;

    std::optional<CellType>
    cell_type(const Id number, const std::size_t n_nodes)
    {
      static const std::map<Id, CellType> types = {
        {5, {Kind::triangle, 3}},
        {9, {Kind::quadrilateral, 4}},
        {10, {Kind::tetrahedron, 4}},
        {12, {Kind::hexahedron, 8}},
        {13, {Kind::wedge, 6}},
        {14, {Kind::pyramid, 5}},
        {22, {Kind::triangle, 6}},
        {23, {Kind::quadrilateral, 8}},
        {24, {Kind::tetrahedron, 10, common_order::tetrahedron}},
        {25, {Kind::hexahedron, 20, common_order::hexahedron}},
        {26, {Kind::wedge, 15, common_order::wedge}},
        {27, {Kind::pyramid, 13, common_order::pyramid}},
        {28, {Kind::quadrilateral, 9}},
        {29, {Kind::hexahedron, 27, common_order::hexahedron}},
        {32, {Kind::wedge, 18, common_order::wedge}}};
      if ((number >= 1 && number <= 4) || number == 21)
        return CellType(Kind::point_or_line, static_cast<unsigned int>(n_nodes));
      const auto type = types.find(number == polygon_type ? (n_nodes == 3 ? 5 : 9) : number);
      if (type == types.end() || type->second.n_nodes != n_nodes)
        return {};
      return type->second;
    }

    class VtkParser
    {
    public:
      explicit VtkParser(const std::string_view contents)
        : scanner(contents)
      {
      }

      RawMesh
      parse()
      {
        scanner.line();
        scanner.line();
        is_binary = upper_case(scanner.word()) == "BINARY";
        scanner.expect("DATASET");
        if (const std::string kind = upper_case(scanner.word());
            kind != "UNSTRUCTURED_GRID" && kind != "POLYDATA")
          scanner.fail("The data set " + in_quotes(kind) +
                       " is not supported. Save an unstructured grid.");
        while (!scanner.at_end() && read_section(upper_case(scanner.word())))
          continue;

        if (types.size() != cells.size() || cells.empty())
          scanner.fail(
            "Cells or their types are missing: the file is truncated or damaged. Export it again.");
        for (std::size_t c = 0; c < cells.size(); ++c)
          {
            const std::optional<CellType> type = cell_type(types[c], cells[c].size());
            if (!type)
              scanner.fail("VTK's cell type " + std::to_string(types[c]) + " with " +
                           std::to_string(cells[c].size()) + " nodes" + supported_elements);
            if (const unsigned int cell = mesh.add_cell(*type, cells[c]); c < groups.size())
              mesh.add_to_group(cell, groups[c]);
          }
        return std::move(mesh);
      }

    private:
      /** Returns false where the geometry is read and what follows is of no use. */
      bool
      read_section(const std::string &keyword)
      {
        if (keyword == "POINTS")
          read_points();
        else if (keyword == "CELLS" || keyword == "POLYGONS" || keyword == "LINES" ||
                 keyword == "VERTICES")
          {
            read_cells();
            if (keyword != "CELLS")
              types.resize(cells.size(), keyword == "POLYGONS" ? polygon_type : 2);
          }
        else if (keyword == "CELL_TYPES")
          types = integers(count(max_cells), "INT");
        else if (keyword == "CELL_DATA" || keyword == "POINT_DATA")
          {
            n_tuples     = count(max_nodes);
            is_cell_data = keyword == "CELL_DATA";
          }
        else if (keyword == "SCALARS" || keyword == "VECTORS" || keyword == "NORMALS")
          read_attribute(keyword);
        else if (keyword == "FIELD")
          read_field();
        else if (keyword == "METADATA")
          skip_metadata();
        else if (n_tuples == 0)
          scanner.fail("The section " + in_quotes(keyword) +
                       " is not supported, or the file is truncated. Save an unstructured grid.");
        else
          return false;
        return true;
      }

      void
      read_points()
      {
        const std::size_t n = count(max_nodes);
        start_values(upper_case(scanner.word()));
        for (std::size_t i = 0; i < n; ++i)
          mesh.add_node(static_cast<Id>(i), {value(), value(), value()});
      }

      void
      read_cells()
      {
        const std::size_t n_cells  = count(max_cells);
        const std::size_t n_values = count(max_values);
        if (!starts_with(scanner.peek(), "O"))
          {
            start_values("INT");
            for (std::size_t c = 0; c < n_cells; ++c)
              read_cell(integer());
            return;
          }
        scanner.expect("OFFSETS");
        const std::vector<Id> offsets = integers(n_cells, upper_case(scanner.word()));
        scanner.expect("CONNECTIVITY");
        start_values(upper_case(scanner.word()));
        for (std::size_t c = 1; c < offsets.size(); ++c)
          read_cell(std::min(offsets[c], static_cast<Id>(n_values)) - offsets[c - 1]);
      }

      void
      read_cell(const Id n_nodes)
      {
        std::vector<Id> &nodes = cells.emplace_back();
        for (std::size_t n = scanner.checked_count(n_nodes, "nodes", max_nodes); n > 0; --n)
          nodes.push_back(integer());
      }

      void
      read_attribute(const std::string &keyword)
      {
        const std::string name         = upper_case(scanner.word());
        const std::string type         = upper_case(scanner.word());
        std::size_t       n_components = 3;
        if (keyword == "SCALARS")
          {
            n_components = scanner.peek() == "LOOKUP_TABLE" ? 1 : count(max_cells);
            scanner.expect("LOOKUP_TABLE");
            scanner.word();
          }
        read_array(name, type, n_components * n_tuples);
      }

      void
      read_field()
      {
        scanner.word();
        for (std::size_t n = count(max_cells); n > 0; --n)
          {
            if (scanner.peek() == "METADATA")
              {
                scanner.word();
                skip_metadata();
              }
            const std::string name         = upper_case(scanner.word());
            const std::size_t n_components = count(max_cells);
            const std::size_t n_values     = n_components * count(max_nodes);
            read_array(name, upper_case(scanner.word()), n_values);
          }
      }

      /** The names are those that deal.II, Gmsh and meshio write. */
      void
      read_array(const std::string &name, const std::string &type, const std::size_t n_values)
      {
        if (is_cell_data &&
            (name == "MATERIALID" || name == "CELLENTITYIDS" || name == "GMSH:PHYSICAL"))
          {
            groups = integers(n_values, type);
            return;
          }
        start_values(type);
        for (std::size_t n = 0; n < n_values; ++n)
          is_binary ? scanner.bytes(value_bytes) : scanner.word();
      }

      void
      skip_metadata()
      {
        scanner.line();
        while (!scanner.at_end() && !trimmed(scanner.line()).empty())
          continue;
      }

      std::size_t
      count(const std::size_t limit)
      {
        return scanner.checked_count(scanner.integer(), "items", limit);
      }

      void
      start_values(const std::string &type)
      {
        const auto has = [&](const char *part) { return type.find(part) != std::string::npos; };
        is_real        = has("FLOAT") || has("DOUBLE");
        value_bytes    = has("CHAR")                               ? 1 :
                         has("SHORT")                              ? 2 :
                         has("DOUBLE") || has("LONG") || has("64") ? 8 :
                                                                     4;
        if (is_binary)
          scanner.line();
      }

      double
      value()
      {
        if (!is_binary)
          return scanner.to_real(scanner.word());
        if (is_real)
          return value_bytes == 4 ? scanner.binary<float>(true) : scanner.binary<double>(true);
        if (value_bytes <= 2)
          return value_bytes == 1 ? scanner.binary<std::uint8_t>(true) :
                                    scanner.binary<std::int16_t>(true);
        return value_bytes == 4 ? scanner.binary<std::int32_t>(true) :
                                  static_cast<double>(scanner.binary<Id>(true));
      }

      Id
      integer()
      {
        const double number = value();
        if (!(std::abs(number) < 1e15) || number != std::round(number))
          scanner.fail("Expected a whole number. Export the mesh again.");
        return static_cast<Id>(number);
      }

      std::vector<Id>
      integers(const std::size_t n, const std::string &type)
      {
        start_values(type);
        std::vector<Id> result;
        while (result.size() < n)
          result.push_back(integer());
        return result;
      }

      Scanner scanner;
      RawMesh mesh;
      bool    is_binary = false;

      std::vector<std::vector<Id>> cells;
      std::vector<Id>              types;
      std::vector<Id>              groups;

      /** The data being read. */
      bool        is_cell_data = false;
      std::size_t n_tuples     = 0;
      bool        is_real      = false;
      std::size_t value_bytes  = 0;
    };
  } // namespace

  RawMesh
  parse_vtk(const std::string_view contents)
  {
    return VtkParser(contents).parse();
  }
} // namespace bragg::internal::mesh_file
