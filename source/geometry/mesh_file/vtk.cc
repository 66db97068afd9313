#include <bragg/geometry/mesh_file/formats.h>
#include <bragg/geometry/mesh_file/polygons.h>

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
      if (number == 14 && (n_nodes == 13 || n_nodes == 14)) // Only Gmsh writes these.
        return CellType(Kind::pyramid, static_cast<unsigned int>(n_nodes), gmsh_order::pyramid);
      if ((number >= 1 && number <= 4) || number == 21)
        return CellType(Kind::point_or_line, static_cast<unsigned int>(n_nodes));
      const auto type = types.find(number);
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
        while (!scanner.at_end())
          read_section(upper_case(scanner.word()));

        if (types.size() != cells.size() || cells.empty())
          scanner.fail(
            "Cells or their types are missing: the file is truncated or damaged. Export it again.");
        if (!groups.empty() && groups.size() != cells.size())
          scanner.fail("The file has " + count_of(cells.size(), "cell") +
                       ", but group numbers for " + std::to_string(groups.size()) +
                       ". Export it again.");

        // The values of polygon data come for points and lines first, whatever the cells' order.
        std::size_t next_polygon =
          cells.size() - std::count(types.begin(), types.end(), polygon_type);
        for (std::size_t c = 0; c < cells.size(); ++c)
          {
            const std::size_t value = has_polygons && types[c] == polygon_type ? next_polygon++ : c;
            for (const unsigned int cell : add_cell(types[c], cells[c]))
              if (!groups.empty())
                mesh.add_to_group(cell, groups[value]);
          }
        return std::move(mesh);
      }

    private:
      std::vector<unsigned int>
      add_cell(const Id number, const std::vector<Id> &nodes)
      {
        if (number == polygon_type)
          return add_polygon(mesh, nodes, scanner);
        const std::optional<CellType> type = cell_type(number, nodes.size());
        if (!type)
          scanner.fail("VTK's cell type " + std::to_string(number) + " with " +
                       std::to_string(nodes.size()) + " nodes" + supported_elements);
        return {mesh.add_cell(*type, nodes)};
      }

      void
      read_section(const std::string &keyword)
      {
        if (keyword == "POINTS")
          read_points();
        else if (keyword == "CELLS" || keyword == "POLYGONS" || keyword == "LINES" ||
                 keyword == "VERTICES")
          {
            read_cells();
            has_polygons = has_polygons || keyword == "POLYGONS";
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
        else if (keyword == "FIELD")
          read_field();
        else if (keyword == "METADATA")
          skip_metadata();
        else
          read_attribute(keyword);
      }

      void
      read_points()
      {
        if (!mesh.positions.empty())
          scanner.fail("The file has a second list of points. Save one data set in a file.");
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
        static const std::map<std::string, std::size_t> components = {{"SCALARS", 1},
                                                                      {"VECTORS", 3},
                                                                      {"NORMALS", 3},
                                                                      {"TENSORS", 9},
                                                                      {"TENSORS6", 6},
                                                                      {"GLOBAL_IDS", 1},
                                                                      {"PEDIGREE_IDS", 1},
                                                                      {"EDGE_FLAGS", 1},
                                                                      {"LOOKUP_TABLE", 4},
                                                                      {"COLOR_SCALARS", 0},
                                                                      {"TEXTURE_COORDINATES", 0}};
        const auto                                      attribute  = components.find(keyword);
        if (attribute == components.end())
          scanner.fail("The section " + in_quotes(keyword) +
                       " is not supported, or the file is truncated. Save an unstructured grid.");

        const std::string name   = upper_case(scanner.word());
        std::size_t n_components = attribute->second > 0 ? attribute->second : count(max_cells);
        const std::size_t n_rows = keyword == "LOOKUP_TABLE" ? count(max_nodes) : n_tuples;
        const std::string type   = keyword == "LOOKUP_TABLE" || keyword == "COLOR_SCALARS" ?
                                     "CHAR" :
                                     upper_case(scanner.word());
        if (keyword == "SCALARS")
          {
            n_components = scanner.peek() == "LOOKUP_TABLE" ? 1 : count(max_cells);
            scanner.expect("LOOKUP_TABLE");
            scanner.word();
          }
        read_array(keyword == "SCALARS" ? name : "", type, n_components * n_rows);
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
            const std::string name = upper_case(scanner.word());
            if (name == "NULL_ARRAY")
              continue;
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
        if (type == "STRING" || type == "UTF8_STRING")
          skip_strings(n_values);
        else if (is_binary)
          scanner.bytes(type == "BIT" ? (n_values + 7) / 8 : n_values * value_bytes);
        else
          for (std::size_t n = 0; n < n_values; ++n)
            scanner.word();
      }

      /** Each has a line, or comes after its length, whose top two bits tell how long that is. */
      void
      skip_strings(const std::size_t n_strings)
      {
        for (std::size_t n = 0; !is_binary && n <= n_strings; ++n)
          scanner.line();
        for (std::size_t n = 0; is_binary && n < n_strings; ++n)
          {
            const unsigned int first  = scanner.binary<std::uint8_t>(true);
            std::size_t        length = first & 63U;
            for (unsigned int byte = 1; byte < 8U >> (first >> 6); ++byte)
              length = length << 8 | scanner.binary<std::uint8_t>(true);
            scanner.bytes(length);
          }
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
        return scanner.whole(value());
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
      bool    is_binary    = false;
      bool    has_polygons = false;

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
