#include <bragg/geometry/mesh_file/formats.h>
#include <bragg/geometry/mesh_file/polygons.h>

namespace bragg::internal::mesh_file
{
  namespace
  {
    using Id    = RawMesh::Id;
    using Words = std::vector<std::string_view>;

    /** They only tell how to draw the faces. */
    const NameList harmless_statements(
      "VT VN VP S MG MTLLIB MAPLIB USEMAP LOD BEVEL C_INTERP D_INTERP SHADOW_OBJ TRACE_OBJ");

    /** What gives faces a name, with the one that keeps a shared name first. */
    enum Label
    {
      group,
      object,
      material
    };

    const std::array<std::string, 3> label_names = {"group", "object", "material"};

    /** Calls @p read with each statement's keyword in upper case, the rest of it, and its place. */
    template <typename Reader>
    void
    for_each_statement(const std::string_view contents, const Reader &read)
    {
      for (Scanner scanner(contents); !scanner.at_end();)
        {
          std::string line(trimmed(scanner.filled_line()));
          if (line[0] == '#')
            continue;
          while (!line.empty() && line.back() == '\\' && line.find('#') == std::string::npos &&
                 !scanner.at_end())
            {
              line.back() = ' ';
              line += trimmed(scanner.line());
            }
          const std::size_t end = std::min(line.find_first_of(" \t#"), line.size());
          read(upper_case(line.substr(0, end)), trimmed(std::string_view(line).substr(end)),
               scanner);
        }
    }

    Words
    words_before_comment(const std::string_view text)
    {
      return split_words(text.substr(0, text.find('#')));
    }

    /** Names such as 'Material #2' are common. */
    std::string
    name_before_comment(const std::string_view text)
    {
      const std::string padded = " " + squeezed(text) + " ";
      return squeezed(padded.substr(0, padded.find(" # ")));
    }

    class ObjParser
    {
    public:
      RawMesh
      parse(const std::string_view contents)
      {
        mesh.has_end_mark     = false;
        mesh.repeats_vertices = true;
        mesh.refers_by_index  = true;
        // A face may come before its vertices.
        for_each_statement(contents, [&](const auto &keyword, const auto rest, const auto &place) {
          if (keyword == "V")
            read_vertex(words_before_comment(rest), place);
        });
        for_each_statement(contents, [&](const auto &keyword, const auto rest, const auto &place) {
          read_statement(keyword, rest, place);
        });
        separate_namesakes();
        return std::move(mesh);
      }

    private:
      /** A weight or a colour may follow the position. */
      void
      read_vertex(const Words &words, const Scanner &place)
      {
        std::vector<double> numbers;
        for (const std::string_view word : words)
          numbers.push_back(place.to_real(word));
        if (numbers.size() < 3 || numbers.size() > 7)
          place.fail("A vertex has " + count_of(numbers.size(), "number") +
                     " in place of three coordinates. Export the mesh again.");
        mesh.add_node(static_cast<Id>(mesh.positions.size() + 1),
                      {numbers[0], numbers[1], numbers[2]});
      }

      void
      read_statement(const std::string &keyword, const std::string_view rest, const Scanner &place)
      {
        if (keyword == "V")
          ++n_vertices;
        else if (keyword == "F" || keyword == "FO")
          read_face(words_before_comment(rest), place);
        else if (keyword == "L" || keyword == "P")
          mesh.add_cell({Kind::point_or_line, 0}, {});
        else if (keyword == "G")
          choose(group, name_before_comment(rest));
        else if (keyword == "O")
          choose(object, name_before_comment(rest));
        else if (keyword == "USEMTL")
          choose(material, name_before_comment(rest));
        else if (!harmless_statements.contains(keyword))
          place.fail("The statement " + in_quotes(folded(keyword)) +
                     " is not supported, and might shape the body. Export the body as polygons, "
                     "in one file and without free-form curves or surfaces.");
      }

      /** Of 'vertex/texture/normal', only the first matters. A negative one counts backwards. */
      void
      read_face(const Words &words, const Scanner &place)
      {
        std::vector<Id> corners;
        for (const std::string_view word : words)
          {
            const Id number = place.to_integer(word.substr(0, word.find('/')));
            if (number == 0)
              place.fail("A face uses vertex 0, but they count from 1. Export the mesh again.");
            corners.push_back(number < 0 ? n_vertices + number : number - 1);
          }
        for (const unsigned int cell : add_polygon(mesh, corners, place))
          for (const std::vector<Id> &numbers : current)
            for (const Id number : numbers)
              mesh.add_to_group(cell, number);
        has_group_faces = true;
      }

      void
      choose(const Label label, const std::string &name)
      {
        // A group ends with its object. Some programs name the group first.
        if (label == object && has_group_faces)
          current[group].clear();
        has_group_faces = has_group_faces && label != group;

        // By the format, blanks separate groups. Many programs write one name with blanks.
        Words names = label == group ? split_words(name) : Words();
        if (names.size() != 1 && !name.empty())
          names.insert(names.begin(), name);
        current[label].clear();
        for (const std::string_view each : names)
          {
            const Id number =
              numbers.try_emplace({std::string(each), label}, numbers.size() + 1).first->second;
            mesh.groups[{2, number}].name = each;
            current[label].push_back(number);
          }
      }

      void
      separate_namesakes()
      {
        const RawMesh::Group *first       = nullptr;
        Label                 first_label = group;
        for (const auto &[key, number] : numbers)
          {
            RawMesh::Group &other = mesh.groups[{2, number}];
            if (other.cells.empty())
              continue;
            if (first == nullptr || first->name != other.name)
              {
                first       = &other;
                first_label = key.second;
              }
            else if (other.cells == first->cells)
              other.cells.clear();
            else
              {
                other.name += " (" + label_names[key.second] + ")";
                mesh.notes.push_back("The name " + in_quotes(first->name) +
                                     " has several meanings. Took the " + label_names[first_label] +
                                     ". For another, write " + in_quotes(other.name) + ".");
              }
          }
      }

      RawMesh mesh;

      /** So far. */
      Id n_vertices = 0;

      std::map<std::pair<std::string, Label>, Id> numbers;

      /** For each label, the numbers of the groups that the next face joins. */
      std::array<std::vector<Id>, 3> current;
      bool                           has_group_faces = false;
    };
  } // namespace

  RawMesh
  parse_obj(const std::string_view contents)
  {
    return ObjParser().parse(contents);
  }
} // namespace bragg::internal::mesh_file
