#include <bragg/geometry/mesh_file/formats.h>
#include <bragg/geometry/mesh_file/polygons.h>

#include <optional>

namespace bragg::internal::mesh_file
{
  namespace
  {
    using Id = RawMesh::Id;

    const NameList harmless_elements("EDGE MATERIAL CAMERA");
    const NameList corner_properties("VERTEX_INDICES VERTEX_INDEX");
    const NameList group_properties("MATERIAL_INDEX GROUP LABEL");

    using NumberReader = double (*)(Scanner &, bool);

    template <typename Number>
    double
    read_binary(Scanner &scanner, const bool is_big_endian)
    {
      return static_cast<double>(scanner.binary<Number>(is_big_endian));
    }

    struct Property
    {
      std::string  name;
      NumberReader value = nullptr;

      /** Only a list has one. */
      NumberReader length = nullptr;
    };

    /** What the format calls an element. */
    struct Table
    {
      std::string           name;
      std::size_t           n_rows = 0;
      std::vector<Property> properties;
    };

    class PlyParser
    {
    public:
      explicit PlyParser(const std::string_view contents)
        : scanner(contents)
      {
        mesh.repeats_vertices = true;
        mesh.refers_by_index  = true;
        mesh.has_end_mark     = !contents.empty() && contents.back() == '\n';
      }

      RawMesh
      parse()
      {
        read_header();
        mesh.has_end_mark = mesh.has_end_mark || is_binary;
        // The faces may come before the vertices, and then need a second pass.
        std::vector<std::pair<const Table *, Scanner>> early_faces;
        for (const Table &table : tables)
          {
            const bool is_early = table.name == "FACE" && mesh.positions.empty();
            if (is_early)
              early_faces.emplace_back(&table, scanner);
            read_table(table, !is_early);
          }
        if (!scanner.at_end())
          {
            is_binary ? scanner.bytes(1) : scanner.word();
            scanner.fail("More follows than the header announces. Export the mesh again.");
          }
        for (const auto &[table, start] : early_faces)
          {
            scanner = start;
            read_table(*table, true);
          }
        return std::move(mesh);
      }

    private:
      void
      read_header()
      {
        scanner.expect("ply");
        for (std::string keyword; keyword != "END_HEADER"; scanner.line())
          {
            keyword = upper_case(scanner.word());
            if (keyword == "FORMAT")
              read_format();
            else if (keyword == "ELEMENT")
              start_table();
            else if (keyword == "PROPERTY" && !tables.empty())
              tables.back().properties.push_back(read_property());
            else if (keyword != "COMMENT" && keyword != "OBJ_INFO" && keyword != "END_HEADER")
              scanner.fail("The header has the unknown line " + in_quotes(folded(keyword)) +
                           ". Export the mesh again.");
          }
        for (const Table &table : tables)
          if (table.name == "VERTEX")
            for (const std::string_view axis : {"X", "Y", "Z"})
              require(table, NameList(axis), false, folded(axis));
          else if (table.name == "FACE" && table.n_rows > 0)
            require(table, corner_properties, true, "list vertex_indices");
      }

      void
      read_format()
      {
        const std::string format = upper_case(scanner.word());
        is_big_endian            = format == "BINARY_BIG_ENDIAN";
        is_binary                = is_big_endian || format == "BINARY_LITTLE_ENDIAN";
        if (!is_binary && format != "ASCII")
          scanner.fail("The format " + in_quotes(folded(format)) +
                       " is not supported. Export the mesh as ASCII or plain binary.");
      }

      void
      start_table()
      {
        const std::string name = upper_case(scanner.word());
        const std::size_t n_rows =
          scanner.checked_count(scanner.integer(), "items", name == "FACE" ? max_cells : max_nodes);
        if (n_rows > 0 && name != "VERTEX" && name != "FACE" && !harmless_elements.contains(name))
          scanner.fail("The element " + in_quotes(folded(name)) +
                       " is not supported, and might shape the body. Export vertices and faces.");
        if (name == "VERTEX" &&
            std::any_of(tables.begin(), tables.end(), [&](auto &t) { return t.name == name; }))
          scanner.fail("The header has two lists of vertices. Export the mesh again.");
        tables.push_back({name, n_rows, {}});
      }

      Property
      read_property()
      {
        Property property;
        if (scanner.peek() == "LIST")
          {
            scanner.word();
            property.length = read_type();
          }
        property.value = read_type();
        property.name  = upper_case(scanner.word());
        return property;
      }

      NumberReader
      read_type()
      {
        static const std::vector<std::pair<NameList, NumberReader>> types = {
          {NameList("CHAR INT8"), read_binary<std::int8_t>},
          {NameList("UCHAR UINT8"), read_binary<std::uint8_t>},
          {NameList("SHORT INT16"), read_binary<std::int16_t>},
          {NameList("USHORT UINT16"), read_binary<std::uint16_t>},
          {NameList("INT INT32"), read_binary<std::int32_t>},
          {NameList("UINT UINT32"), read_binary<std::uint32_t>},
          {NameList("INT64"), read_binary<std::int64_t>},
          {NameList("UINT64"), read_binary<std::uint64_t>},
          {NameList("FLOAT FLOAT32"), read_binary<float>},
          {NameList("DOUBLE FLOAT64"), read_binary<double>}};
        const std::string_view name = scanner.word();
        for (const auto &[names, reader] : types)
          if (names.contains(upper_case(name)))
            return reader;
        scanner.fail("The type " + in_quotes(name) + " is unknown. Export the mesh again.");
      }

      void
      require(const Table       &table,
              const NameList    &names,
              const bool         is_list,
              const std::string &wanted) const
      {
        if (std::count_if(table.properties.begin(), table.properties.end(), [&](const Property &p) {
              return names.contains(p.name) && (p.length != nullptr) == is_list;
            }) != 1)
          scanner.fail("Each " + folded(table.name) + " needs one property " + in_quotes(wanted) +
                       ". Export the mesh again.");
      }

      void
      read_table(const Table &table, const bool takes_faces)
      {
        const bool is_face = table.name == "FACE" && takes_faces;
        for (std::size_t row = 0; row < table.n_rows && !table.properties.empty(); ++row)
          {
            Vector3           position;
            std::vector<Id>   corners;
            std::optional<Id> group;
            for (const Property &property : table.properties)
              if (property.length != nullptr)
                read_list(property, is_face && corner_properties.contains(property.name), corners);
              else if (is_face && !group && group_properties.contains(property.name))
                group = integer(property.value);
              else if (property.name == "X" || property.name == "Y" || property.name == "Z")
                position[property.name[0] - 'X'] = number(property.value);
              else
                skip(property.value);
            if (!is_binary && !scanner.at_end() && !trimmed(scanner.line()).empty())
              scanner.fail("The line does not match the header. Export the mesh again.");

            if (table.name == "VERTEX")
              mesh.add_node(static_cast<Id>(row), position);
            else if (is_face)
              for (const unsigned int cell : add_polygon(mesh, corners, scanner))
                if (group)
                  mesh.add_to_group(cell, *group);
          }
      }

      void
      read_list(const Property &property, const bool is_wanted, std::vector<Id> &items)
      {
        for (std::size_t n = scanner.checked_count(integer(property.length), "items", max_nodes);
             n > 0; --n)
          is_wanted ? items.push_back(integer(property.value)) : skip(property.value);
      }

      double
      number(const NumberReader reader)
      {
        return is_binary ? reader(scanner, is_big_endian) : scanner.to_real(scanner.word());
      }

      Id
      integer(const NumberReader reader)
      {
        return scanner.whole(number(reader));
      }

      void
      skip(const NumberReader reader)
      {
        if (is_binary)
          reader(scanner, is_big_endian);
        else
          scanner.word();
      }

      Scanner            scanner;
      RawMesh            mesh;
      std::vector<Table> tables;
      bool               is_binary     = false;
      bool               is_big_endian = false;
    };
  } // namespace

  RawMesh
  parse_ply(const std::string_view contents)
  {
    return PlyParser(contents).parse();
  }
} // namespace bragg::internal::mesh_file
