#include <bragg/geometry/mesh_file/formats.h>
#include <bragg/geometry/mesh_file/scanner.h>

#include <set>

namespace bragg::internal::mesh_file
{
  namespace
  {
    using Id = RawMesh::Id;

    const std::map<Id, CellType> &
    cell_types()
    {
      using namespace gmsh_order;
      static const std::map<Id, CellType> types = {
        {1, {Kind::point_or_line, 2}},
        {2, {Kind::triangle, 3}},
        {3, {Kind::quadrilateral, 4}},
        {4, {Kind::tetrahedron, 4}},
        {5, {Kind::hexahedron, 8}},
        {6, {Kind::wedge, 6}},
        {7, {Kind::pyramid, 5}},
        {8, {Kind::point_or_line, 3}},
        {9, {Kind::triangle, 6}},
        {10, {Kind::quadrilateral, 9}},
        {11, {Kind::tetrahedron, 10, "01 12 20 03 23 13"}},
        {12, {Kind::hexahedron, 27, hexahedron}},
        {13, {Kind::wedge, 18, wedge}},
        {14, {Kind::pyramid, 14, pyramid}},
        {15, {Kind::point_or_line, 1}},
        {16, {Kind::quadrilateral, 8}},
        {17, {Kind::hexahedron, 20, hexahedron}},
        {18, {Kind::wedge, 15, wedge}},
        {19, {Kind::pyramid, 13, pyramid}}};
      return types;
    }

    const NameList
      harmless_sections("$COMMENTS $PERIODIC $GHOSTELEMENTS $PARAMETRIZATIONS $NODEDATA "
                        "$ELEMENTDATA $ELEMENTNODEDATA $INTERPOLATIONSCHEME");

    const std::string one_partition =
      "The file holds only one partition of a mesh. Save the whole mesh as one file, with "
      "Mesh.PartitionSplitMeshFiles = 0.";

    class GmshParser
    {
    public:
      explicit GmshParser(const std::string_view contents)
        : scanner(contents)
      {
      }

      RawMesh
      parse()
      {
        bool has_elements = false;
        while (!scanner.at_end())
          {
            const std::string_view heading = scanner.word();
            if (heading[0] != '$')
              scanner.fail("Expected a section, but found " + in_quotes(heading) +
                           ". Export the mesh again.");
            scanner.line();
            const std::string end = "$End" + std::string(heading.substr(1));
            if (read_section(upper_case(heading)))
              scanner.expect(end);
            else
              skip_section(heading, end);
            has_elements = has_elements || upper_case(heading) == "$ELEMENTS";
          }
        if (!has_elements)
          scanner.fail("The file has no $Elements: it is truncated, or was saved before meshing.");
        if (lacks_partitions())
          scanner.fail(one_partition);
        if (partitions.size() == 1)
          mesh.notes.push_back(
            "Warning: all elements are in partition " + std::to_string(*partitions.begin()) +
            ". If Gmsh saved a file for each partition, this is only part of the mesh.");
        return std::move(mesh);
      }

    private:
      bool
      read_section(const std::string &heading)
      {
        if (heading == "$MESHFORMAT")
          read_format();
        else if (heading == "$PHYSICALNAMES")
          read_names();
        else if (heading == "$ENTITIES" && has_blocks)
          read_entities(false);
        else if (heading == "$PARTITIONEDENTITIES" && has_blocks)
          read_partitions();
        else if (heading == "$PARAMETRICNODES" && !has_blocks)
          read_nodes(true);
        else if (heading == "$NODES")
          has_blocks ? read_node_blocks() : read_nodes(false);
        else if (heading == "$ELEMENTS")
          has_blocks ? read_element_blocks() : read_elements();
        else
          return false;
        return true;
      }

      /** The format lets programs add sections of their own. */
      void
      skip_section(const std::string_view heading, const std::string &end)
      {
        static const NameList shaping_sections(
          "*NODES *ELEMENTS *ENTITIES $NOD $ELM $PHYSICAL* $INCLUDE*");
        if (const std::string name = upper_case(heading); !harmless_sections.contains(name))
          {
            if (shaping_sections.contains(name))
              scanner.fail("The section " + in_quotes(heading) +
                           " is not supported in this version, and might shape the body. Save the "
                           "mesh from Gmsh in format 4.1.");
            mesh.notes.push_back("Skipped the unknown section " + in_quotes(heading) +
                                 ", as Gmsh does.");
          }
        scanner.skip_past(end);
      }

      void
      read_format()
      {
        const std::string_view version = scanner.word();
        has_blocks                     = version == "4.1";
        if (!has_blocks && version[0] != '2')
          scanner.fail(
            "Gmsh's format " + in_quotes(version) +
            " is not supported. Convert it with 'gmsh FILE -save -format msh41 -o cell.msh'.");
        is_binary      = scanner.integer() != 0;
        has_long_sizes = scanner.integer() == 8 && has_blocks;
        scanner.line();
        if (is_binary)
          is_big_endian = scanner.binary<std::int32_t>(false) != 1;
      }

      void
      read_names()
      {
        for (std::size_t n = scanner.checked_count(scanner.integer(), "names", max_cells); n > 0;
             --n)
          {
            const auto       dimension = static_cast<unsigned int>(scanner.integer());
            const Id         number    = scanner.integer();
            std::string_view name      = trimmed(scanner.line());
            if (name.size() >= 2 && name.front() == '"')
              name = name.substr(1, name.size() - 2);
            if (dimension >= 2)
              mesh.groups[{dimension, number}].name = name;
          }
      }

      void
      read_partitions()
      {
        const std::size_t n_partitions = count("partitions");
        for (std::size_t n = 2 * count("ghost entities"); n > 0; --n)
          tag();
        read_entities(true);
        if (n_partitions > 1 && partitions.size() == 1)
          scanner.fail(one_partition);
        partitions.clear();
      }

      /** Newer versions list every partition in each one's file. Gmsh saves groups, or else all. */
      bool
      lacks_partitions()
      {
        std::set<Id> saved;
        std::set<Id> grouped;
        std::set<Id> listed;
        for (const auto &[entity, partition] : owners)
          {
            listed.insert(partition);
            if (!entity_groups[entity].empty())
              grouped.insert(partition);
            if (meshed.count(entity) > 0)
              saved.insert(partition);
          }
        return saved.size() == 1 && (grouped.empty() ? listed : grouped).size() > 1;
      }

      void
      read_parent(const std::pair<Id, Id> &entity)
      {
        if (tag() > entity.first)
          cuts.insert(entity);
        tag();
        const std::size_t n_partitions = count("partitions");
        for (std::size_t n = 0; n < n_partitions; ++n)
          if (const Id partition = tag(); n_partitions == 1)
            partitions.insert(owners[entity] = partition);
      }

      void
      read_entities(const bool is_partitioned)
      {
        const std::array<std::size_t, 4> counts = {count("points"), count("curves"),
                                                   count("surfaces"), count("volumes")};
        for (Id dimension = 0; dimension < 4; ++dimension)
          for (std::size_t n = counts[dimension]; n > 0; --n)
            {
              const std::pair<Id, Id> entity(dimension, tag());
              if (is_partitioned)
                read_parent(entity);
              std::vector<Id> &groups = entity_groups[entity];
              skip_reals(dimension == 0 ? 3 : 6);
              for (std::size_t g = count("groups"); g > 0; --g)
                groups.push_back(group_tag());
              for (std::size_t b = dimension == 0 ? 0 : count("boundaries"); b > 0; --b)
                tag();
            }
      }

      void
      read_nodes(const bool is_parametric)
      {
        for (std::size_t n = count_in_text("nodes", max_nodes); n > 0; --n)
          {
            const Id id = tag();
            mesh.add_node(id, point());
            if (is_parametric)
              {
                const Id dimension = tag();
                tag();
                skip_reals(dimension < 3 ? dimension : 0);
              }
          }
      }

      void
      read_node_blocks()
      {
        for (std::size_t block = count_blocks("nodes", max_nodes); block > 0; --block)
          {
            const Id dimension = tag();
            tag();
            const Id          n_parameters = tag() != 0 ? dimension : 0;
            const std::size_t first        = mesh.positions.size();
            for (std::size_t n = count("nodes", max_nodes); n > 0; --n)
              mesh.add_node(size(), {});
            for (std::size_t n = first; n < mesh.positions.size(); ++n)
              {
                mesh.positions[n] = point();
                skip_reals(n_parameters);
              }
          }
      }

      void
      read_elements()
      {
        // Binary files give the type and the number of tags once for a run of elements.
        std::size_t left_in_run = 0;
        Id          type        = 0;
        std::size_t n_tags      = 0;
        bool        has_ghosts  = false;
        for (std::size_t n = count_in_text("elements", max_cells); n > 0; --n, --left_in_run)
          {
            while (is_binary && left_in_run == 0)
              {
                type        = tag();
                left_in_run = count("elements");
                n_tags      = count("tags");
              }
            tag();
            if (!is_binary)
              {
                type   = tag();
                n_tags = count("tags");
              }
            const Id group = n_tags > 0 ? group_tag() : 0;
            for (std::size_t t = 1; t < n_tags; ++t)
              if (const Id value = tag(); t == 3 && value > 0)
                partitions.insert(value);
              else if (t > 3 && value < 0)
                has_ghosts = true;
            const auto [cell_type, nodes] = read_cell(type);
            if (const unsigned int cell = mesh.add_cell(cell_type, nodes); group != 0)
              mesh.add_to_group(cell, group);
          }
        if (partitions.size() == 1 && has_ghosts)
          scanner.fail(one_partition);
      }

      void
      read_element_blocks()
      {
        for (std::size_t block = count_blocks("elements", max_cells); block > 0; --block)
          {
            const Id                dimension = tag();
            const std::pair<Id, Id> entity(dimension, tag());
            const std::vector<Id>  &groups = entity_groups[entity];
            const Id                type   = tag();
            meshed.insert(entity);
            for (std::size_t n = count("elements"); n > 0; --n)
              {
                size();
                const auto [cell_type, nodes] = read_cell(type);
                if (cuts.count(entity) > 0)
                  continue;
                const unsigned int cell = mesh.add_cell(cell_type, nodes);
                for (const Id group : groups)
                  mesh.add_to_group(cell, group);
              }
          }
      }

      std::pair<CellType, std::vector<Id>>
      read_cell(const Id type_number)
      {
        const auto type = cell_types().find(type_number);
        if (type == cell_types().end())
          scanner.fail("Gmsh's element type " + std::to_string(type_number) + supported_elements);
        std::vector<Id> nodes(type->second.n_nodes);
        for (Id &node : nodes)
          node = size();
        return {type->second, std::move(nodes)};
      }

      Id
      tag()
      {
        return is_binary ? scanner.binary<std::int32_t>(is_big_endian) : scanner.integer();
      }

      /** A negative one only says that the entity is reversed. */
      Id
      group_tag()
      {
        return std::abs(std::max(tag(), -std::numeric_limits<Id>::max()));
      }

      /** What format 4.1 stores as a size_t. */
      Id
      size()
      {
        return is_binary && has_long_sizes ? scanner.binary<std::int64_t>(is_big_endian) : tag();
      }

      std::size_t
      count(const std::string &things, const std::size_t limit = max_cells)
      {
        return scanner.checked_count(size(), things, limit);
      }

      std::size_t
      count_in_text(const std::string &things, const std::size_t limit)
      {
        const std::size_t result = scanner.checked_count(scanner.integer(), things, limit);
        scanner.line();
        return result;
      }

      /** Reads the header of a section with blocks: their number, the total, and the range of tags.
       */
      std::size_t
      count_blocks(const std::string &things, const std::size_t limit)
      {
        const std::size_t n_blocks = count("blocks");
        count(things, limit);
        size();
        size();
        return n_blocks;
      }

      double
      real()
      {
        return is_binary ? scanner.binary<double>(is_big_endian) : scanner.to_real(scanner.word());
      }

      Vector3
      point()
      {
        return {real(), real(), real()};
      }

      void
      skip_reals(const Id n)
      {
        for (Id i = 0; i < n; ++i)
          is_binary ? scanner.bytes(sizeof(double)) : scanner.word();
      }

      Scanner scanner;
      RawMesh mesh;
      bool    has_blocks     = false;
      bool    is_binary      = false;
      bool    is_big_endian  = false;
      bool    has_long_sizes = false;

      /** By dimension and tag. */
      std::map<std::pair<Id, Id>, std::vector<Id>> entity_groups;

      /** The entities between partitions, which are no part of the model. */
      std::set<std::pair<Id, Id>> cuts;

      /** The partition of each entity that is in only one, and the entities that have elements. */
      std::map<std::pair<Id, Id>, Id> owners;
      std::set<std::pair<Id, Id>>     meshed;

      /** Those of which the file holds something. */
      std::set<Id> partitions;
    };
  } // namespace

  RawMesh
  parse_gmsh(const std::string_view contents)
  {
    return GmshParser(contents).parse();
  }
} // namespace bragg::internal::mesh_file
