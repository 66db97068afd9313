#include <bragg/geometry/mesh_file/formats.h>
#include <bragg/geometry/mesh_file/scanner.h>

#include <optional>

namespace bragg::internal::mesh_file
{
  namespace
  {
    using Id     = RawMesh::Id;
    using Fields = std::vector<std::string_view>;

    /** The first digits in @p text. */
    unsigned int
    first_number(const std::string &text)
    {
      unsigned int number = 0;
      for (std::size_t i = text.find_first_of("0123456789");
           i < text.size() && text[i] >= '0' && text[i] <= '9' && number < 100; ++i)
        number = 10 * number + (text[i] - '0');
      return number;
    }

    /** Abaqus has hundreds of types. Their names tell the family and the number of nodes. */
    std::optional<CellType>
    cell_type(const std::string &name)
    {
      const std::size_t  space = name.find("3D");
      const unsigned int n =
        first_number(space == std::string::npos ? name : name.substr(space + 2));
      if (starts_with(name, "T3D") || starts_with(name, "T2D") || starts_with(name, "B"))
        return CellType(Kind::point_or_line, 0);
      if (name.find("C3D") != std::string::npos)
        {
          if (n == 4 || n == 10)
            return CellType(Kind::tetrahedron, n, common_order::tetrahedron);
          if (n == 5 || n == 13)
            return CellType(Kind::pyramid, n, common_order::pyramid);
          if (n == 6 || n == 15)
            return CellType(Kind::wedge, n, common_order::wedge);
          if (n == 8 || n == 20)
            return CellType(Kind::hexahedron, n, common_order::hexahedron);
          return {};
        }
      if (starts_with(name, "STRI"))
        return CellType(Kind::triangle, n == 3 ? 3 : 6);
      if (starts_with(name, "SC"))
        return {};
      if (n == 3 || n == 6)
        return CellType(Kind::triangle, n);
      if (n == 4 || n == 8 || n == 9)
        return CellType(Kind::quadrilateral, n);
      return {};
    }

    class AbaqusParser
    {
    public:
      explicit AbaqusParser(const std::string_view contents)
        : scanner(contents)
      {
        mesh.has_end_mark = false;
      }

      RawMesh
      parse()
      {
        while (!scanner.at_end())
          if (const std::string_view line = trimmed(scanner.line());
              line.empty() || starts_with(line, "**"))
            continue;
          else if (line[0] == '*')
            start_block(line);
          else
            read_data(split_list(line, ','));
        refuse_unfinished_element();
        return std::move(mesh);
      }

    private:
      void
      start_block(const std::string_view line)
      {
        refuse_unfinished_element();
        std::string whole(line);
        while (whole.back() == ',' && !scanner.at_end() &&
               std::isalpha(static_cast<unsigned char>(scanner.peek()[0])) != 0)
          whole += trimmed(scanner.line());
        const Fields fields = split(whole, ',');
        keyword             = upper_case(fields[0]);
        options.clear();
        for (const std::string_view field : fields)
          {
            const std::size_t equals = std::min(field.find('='), field.size());
            options[upper_case(trimmed(field.substr(0, equals)))] =
              unquote(trimmed(field.substr(std::min(equals + 1, field.size()))));
          }

        n_parts += keyword == "*PART" ? 1 : 0;
        n_instances += keyword == "*INSTANCE" ? 1 : 0;
        if (options.count("INPUT") > 0 || n_parts > 1 || n_instances > 1 || keyword == "*NGEN" ||
            keyword == "*ELGEN" || keyword == "*ELCOPY" ||
            (keyword == "*NODE" && options.count("SYSTEM") > 0 &&
             upper_case(options["SYSTEM"]) != "R"))
          refuse_indirect_input();

        group = nullptr;
        if (keyword == "*ELEMENT" || keyword == "*ELSET")
          choose_group(options["ELSET"]);
        else if (keyword == "*SURFACE" && upper_case(options["TYPE"]) != "NODE")
          choose_group(options["NAME"]);
        if (keyword == "*ELEMENT" && !(type = cell_type(upper_case(options["TYPE"]))))
          scanner.fail("The element type " + in_quotes(options["TYPE"]) + supported_elements);
      }

      static std::string_view
      unquote(const std::string_view text)
      {
        return text.size() >= 2 && text[0] == '"' ? text.substr(1, text.size() - 2) : text;
      }

      /** A set may mix dimensions, so all are filed as surfaces. */
      void
      choose_group(const std::string &name)
      {
        if (name.empty())
          return;
        const auto [entry, is_new] =
          set_numbers.try_emplace(upper_case(name), set_numbers.size() + 1);
        group = &mesh.groups[{2, entry->second}];
        if (is_new)
          group->name = name;
      }

      void
      read_data(const Fields &fields)
      {
        if (keyword == "*NODE")
          {
            Vector3 position;
            for (unsigned int d = 0; d < 3 && d + 1 < fields.size(); ++d)
              position[d] = fields[d + 1].empty() ? 0. : scanner.to_real(fields[d + 1]);
            mesh.add_node(scanner.to_integer(fields[0]), position);
          }
        else if (keyword == "*ELEMENT")
          read_element(fields);
        else if (keyword == "*INSTANCE" || keyword == "*SYSTEM")
          refuse_indirect_input();
        else if (keyword == "*ELSET" && group != nullptr && options.count("GENERATE") > 0)
          read_range(fields);
        else if (keyword == "*ELSET" && group != nullptr)
          for (const std::string_view field : fields)
            add_members(cells_named(field));
        else if (keyword == "*SURFACE" && group != nullptr)
          read_faces(fields);
      }

      void
      read_element(const Fields &fields)
      {
        for (const std::string_view field : fields)
          numbers.push_back(scanner.to_integer(field));
        if (type->kind == Kind::point_or_line)
          type->n_nodes = static_cast<unsigned int>(numbers.size() - 1);
        if (numbers.size() <= type->n_nodes)
          return;
        const unsigned int cell = mesh.add_cell(*type, {numbers.begin() + 1, numbers.end()});
        cell_of_id[numbers[0]]  = cell;
        numbers.clear();
        if (group != nullptr)
          add_members({cell});
      }

      void
      read_range(const Fields &fields)
      {
        const Id first = scanner.to_integer(fields[0]);
        const Id last  = scanner.to_integer(fields.size() > 1 ? fields[1] : "");
        const Id step  = fields.size() > 2 ? scanner.to_integer(fields[2]) : 1;
        if (first < 0 || step < 1)
          scanner.fail("A range needs a positive start and step. Export the mesh again.");
        for (auto entry = cell_of_id.lower_bound(first);
             entry != cell_of_id.end() && entry->first <= last; ++entry)
          if ((entry->first - first) % step == 0)
            add_members({entry->second});
      }

      /** Faces of volume cells become surface cells, which label the boundary. */
      void
      read_faces(const Fields &fields)
      {
        const unsigned int number = fields.size() > 1 ? first_number(std::string(fields[1])) : 0;
        for (const unsigned int c : cells_named(fields[0]))
          {
            const RawMesh::Cell cell = mesh.cells[c];
            if (cell.type.dimension() < 3 || number == 0 || number > cell.type.faces().size())
              {
                add_members({c});
                continue;
              }
            std::vector<Id> corners;
            for (const char corner : cell.type.faces()[number - 1])
              corners.push_back(mesh.cell_nodes[cell.first_node + (corner - '0')]);
            add_members({mesh.add_cell(corners.size() == 3 ? CellType(Kind::triangle, 3) :
                                                             CellType(Kind::quadrilateral, 4),
                                       corners)});
          }
      }

      /** An element's number or a set's name, perhaps after that of the instance. */
      std::vector<unsigned int>
      cells_named(const std::string_view field) const
      {
        const std::string name = upper_case(unquote(field));
        const std::string last = name.substr(name.rfind('.') + 1);
        for (const std::string &candidate : {name, last})
          if (const auto set = set_numbers.find(candidate); set != set_numbers.end())
            return mesh.groups.at({2, set->second}).cells;
        // Sets may list elements that the export left out.
        const auto cell =
          last.empty() ? cell_of_id.end() : cell_of_id.find(scanner.to_integer(last));
        return cell == cell_of_id.end() ? std::vector<unsigned int>() : std::vector{cell->second};
      }

      void
      add_members(const std::vector<unsigned int> &cells)
      {
        // Sets that list each other could otherwise double with every line.
        n_members += cells.size();
        if (n_members > 100 * mesh.cells.size() + 1000)
          scanner.fail("The sets list each element over a hundred times. Export fewer sets.");
        for (const unsigned int cell : cells)
          if (mesh.cells[cell].type.dimension() >= 2)
            group->cells.push_back(cell);
      }

      void
      refuse_unfinished_element() const
      {
        if (!numbers.empty())
          scanner.fail(
            "An element lacks nodes: the file is truncated or damaged. Export it again.");
      }

      [[noreturn]] void
      refuse_indirect_input() const
      {
        scanner.fail(in_quotes(keyword) +
                     " is not supported here. Export one flat file that lists every node in global "
                     "coordinates, without parts and assemblies.");
      }

      Scanner scanner;
      RawMesh mesh;

      std::map<Id, unsigned int> cell_of_id;
      std::map<std::string, Id>  set_numbers;
      std::size_t                n_members   = 0;
      unsigned int               n_parts     = 0;
      unsigned int               n_instances = 0;

      /** The current block. */
      std::string                        keyword;
      std::map<std::string, std::string> options;
      std::optional<CellType>            type;
      RawMesh::Group                    *group = nullptr;

      /** An element that continues on the next line. */
      std::vector<Id> numbers;
    };
  } // namespace

  RawMesh
  parse_abaqus(const std::string_view contents)
  {
    return AbaqusParser(contents).parse();
  }
} // namespace bragg::internal::mesh_file
