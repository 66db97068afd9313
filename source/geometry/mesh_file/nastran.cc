#include <bragg/geometry/mesh_file/formats.h>
#include <bragg/geometry/mesh_file/scanner.h>

namespace bragg::internal::mesh_file
{
  namespace
  {
    struct CardType
    {
      unsigned int n_corners;
      CellType     with_all_nodes;
    };

    const std::map<std::string, CardType> &
    card_types()
    {
      static const std::map<std::string, CardType> types = {
        {"CTRIA3", {3, {Kind::triangle, 3}}},
        {"CTRIAR", {3, {Kind::triangle, 3}}},
        {"CTRIA6", {3, {Kind::triangle, 6}}},
        {"CQUAD4", {4, {Kind::quadrilateral, 4}}},
        {"CQUADR", {4, {Kind::quadrilateral, 4}}},
        {"CQUAD8", {4, {Kind::quadrilateral, 8}}},
        {"CQUAD9", {4, {Kind::quadrilateral, 9}}},
        {"CQUAD", {4, {Kind::quadrilateral, 9}}},
        {"CTETRA", {4, {Kind::tetrahedron, 10, common_order::tetrahedron}}},
        {"CPYRAM", {5, {Kind::pyramid, 13, common_order::pyramid}}},
        {"CPENTA", {6, {Kind::wedge, 15, "01 12 20 03 14 25 34 45 53"}}},
        {"CHEXA", {8, {Kind::hexahedron, 20, "01 12 23 30 04 15 26 37 45 56 67 74"}}},
        {"CBAR", {2, {Kind::point_or_line, 2}}},
        {"CBEAM", {2, {Kind::point_or_line, 2}}},
        {"CROD", {2, {Kind::point_or_line, 2}}}};
      return types;
    }

    /** The name or continuation mark, and the data: eight fields, or four in the large format. */
    std::vector<std::string>
    split_fields(const std::string_view line)
    {
      std::vector<std::string> fields;
      std::string              columns;
      for (const char c : line)
        columns.append(c == '\t' ? 8 - columns.size() % 8 : 1, c == '\t' ? ' ' : c);
      const bool is_free = line.find(',') != std::string_view::npos;
      if (is_free)
        for (const std::string_view field : split(line, ','))
          fields.emplace_back(field);
      else
        fields.emplace_back(trimmed(columns.substr(0, 8)));

      const std::size_t width = fields[0].find('*') == std::string::npos ? 8 : 16;
      for (std::size_t start = 8; !is_free && start < std::min<std::size_t>(columns.size(), 72);
           start += width)
        fields.emplace_back(trimmed(columns.substr(start, width)));
      // A free line may run on past where the continuation mark would stand.
      if (!is_free || fields.size() <= 2 + 64 / width)
        {
          const bool ends_with_data = fields.size() == 2 + 64 / width && !fields.back().empty() &&
                                      fields.back()[0] >= '0' && fields.back()[0] <= '9';
          if (!ends_with_data)
            fields.resize(1 + 64 / width);
        }
      return fields;
    }

    class NastranParser
    {
    public:
      explicit NastranParser(const std::string_view contents)
        : scanner(contents)
        , card_start(contents)
      {
      }

      RawMesh
      parse()
      {
        while (!scanner.at_end())
          {
            std::string_view line = scanner.line();
            line                  = line.substr(0, line.find('$'));
            if (trimmed(line).empty())
              continue;
            const std::vector<std::string> fields = split_fields(line);
            if (!fields[0].empty() && fields[0][0] != '+' && fields[0][0] != '*')
              {
                finish_card();
                name       = upper_case(trimmed(fields[0].substr(0, fields[0].find('*'))));
                card_start = scanner;
                data.clear();
              }
            if (name == "ENDDATA")
              return std::move(mesh);
            data.insert(data.end(), fields.begin() + 1, fields.end());
          }
        scanner.fail("The file ends without ENDDATA, so it may be truncated. Export it again, or "
                     "add that line if it is complete.");
      }

    private:
      void
      finish_card()
      {
        if (name == "GRID" || name == "GRDSET")
          read_grid();
        else if (const auto type = card_types().find(name); type != card_types().end())
          read_element(type->second);
        else if (starts_with(name, "INCLUDE"))
          card_start.fail("INCLUDE is not followed. Export the mesh as one file.");
        else if (const std::string first = name.substr(0, name.find(' '));
                 first != name && (first == "GRID" || card_types().count(first) > 0))
          card_start.fail(
            "The fields are neither in columns of 8 nor between commas. Export the mesh again.");
      }

      void
      read_grid()
      {
        data.resize(5);
        if (!data[1].empty() && card_start.to_integer(data[1]) != 0)
          card_start.fail("Nodes in local coordinate systems are not supported. Export the mesh "
                          "in the basic system.");
        Vector3 position;
        for (unsigned int d = 0; d < 3; ++d)
          position[d] = data[2 + d].empty() ? 0. : card_start.to_real(data[2 + d]);
        if (name == "GRID")
          mesh.add_node(card_start.to_integer(data[0]), position);
      }

      void
      read_element(const CardType &type)
      {
        data.resize(2 + type.with_all_nodes.n_nodes);
        std::vector<RawMesh::Id> nodes;
        for (auto field = data.begin() + 2; field != data.end(); ++field)
          nodes.push_back(nodes.size() >= type.n_corners && (field->empty() || *field == "0") ?
                            RawMesh::no_node :
                            card_start.to_integer(*field));
        const unsigned int cell = mesh.add_cell(type.with_all_nodes, nodes);
        if (!data[1].empty())
          mesh.add_to_group(cell, card_start.to_integer(data[1]));
      }

      Scanner scanner;
      RawMesh mesh;

      /** The card being gathered from its lines. */
      std::string              name;
      std::vector<std::string> data;
      Scanner                  card_start;
    };
  } // namespace

  RawMesh
  parse_nastran(const std::string_view contents)
  {
    return NastranParser(contents).parse();
  }
} // namespace bragg::internal::mesh_file
