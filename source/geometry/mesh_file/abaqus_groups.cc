#include <bragg/geometry/mesh_file/abaqus_model.h>

#include <set>
#include <utility>

namespace bragg::internal::mesh_file::abaqus
{
  namespace
  {
    using Id = RawMesh::Id;

    /** A cell, or some of its sides: the faces of a volume, or the front and back of a shell. */
    struct Member
    {
      unsigned int cell = 0;

      /** A bit for each. */
      unsigned int sides = 0;

      /** The cell that stands for them in a group. */
      unsigned int label = 0;
    };

    using Members = std::vector<Member>;

    /** An element set or a surface. The two kinds have separate names. */
    struct Collection
    {
      std::string name;
      std::size_t scope      = 0;
      bool        is_surface = false;
      Members     members;
    };

    class Collector
    {
    public:
      Collector(const Model &model, RawMesh &mesh)
        : model(model)
        , mesh(mesh)
        , most_members(100 * mesh.cells.size() + 1000)
        , cells_of_scope(model.scopes.size())
      {
        std::vector<std::optional<std::size_t>> targets;
        for (const auto &[block, scope] : model.contents)
          {
            const std::vector<unsigned int> &cells = model.cells_of_block[targets.size()];
            cells_of_scope[scope].insert(cells_of_scope[scope].end(), cells.begin(), cells.end());
            if (const std::optional<std::size_t> target =
                  targets.emplace_back(declare(*block, scope)))
              for (const unsigned int cell : cells)
                collections[*target].members.push_back(whole(cell));
          }
        for (const std::string pass : {"ELSET", "SURFACE", "COMBINE"})
          for (std::size_t b = 0; b < targets.size(); ++b)
            if (const Block &block = *model.contents[b].first;
                targets[b] && pass == (block.options.count("COMBINE") ? "COMBINE" : block.keyword))
              fill(collections[*targets[b]], block);
      }

      /** In the order of their first mention. */
      std::vector<Collection> collections;

      const std::vector<unsigned int> &
      cells_of(const std::size_t scope) const
      {
        return cells_of_scope[scope];
      }

    private:
      std::optional<std::size_t>
      declare(const Block &block, const std::size_t scope)
      {
        const bool        is_surface = block.keyword == "SURFACE";
        const std::string name       = block.option(is_surface ? "NAME" : "ELSET");
        const std::string type       = upper_case(block.option("TYPE"));
        if (is_surface && type == "NODE")
          {
            surfaces_of_nodes.insert(upper_case(name));
            return {};
          }
        if (is_surface && !type.empty() && type != "ELEMENT")
          block.place.fail("A surface of type " + in_quotes(type) +
                           " has no mesh. Mesh it, or delete it if it is no part of the body.");
        if (name.empty())
          return {};
        const auto [entry, is_new] =
          indices.try_emplace({scope, is_surface, upper_case(name)}, collections.size());
        if (is_new)
          collections.push_back({name, scope, is_surface, {}});
        return entry->second;
      }

      void
      fill(Collection &collection, const Block &block)
      {
        const std::string instance = block.option("INSTANCE");
        const std::size_t scope =
          instance.empty() ? collection.scope : model.find_instance(instance, block.place);
        block.for_each_line([&](const Fields &fields, const Scanner &place) {
          const auto add = [&](const Members &members) {
            collection.members.insert(collection.members.end(), members.begin(), members.end());
          };
          if (block.options.count("COMBINE") > 0)
            add(combine(upper_case(block.option("COMBINE")), scope, fields, place));
          else if (collection.is_surface)
            add(read_faces(scope, fields, place));
          else if (block.options.count("GENERATE") > 0)
            add(read_range(scope, fields, place));
          else
            for (const std::string_view field : fields)
              if (!field.empty())
                add(find(false, scope, field, place));
        });
      }

      Member
      whole(const unsigned int cell) const
      {
        const CellType &type = mesh.cells[cell].type;
        return {cell, (1U << (type.dimension() == 3 ? type.faces().size() : 2)) - 1, cell};
      }

      /** Sets that list each other could otherwise double with every line. */
      void
      count_members(const std::size_t count, const Scanner &place)
      {
        n_members += count;
        if (n_members > most_members)
          place.fail("The sets list each element over a hundred times. Export fewer sets.");
      }

      Member
      numbered(const std::pair<const Id, unsigned int> &entry, const Scanner &place) const
      {
        if (entry.second == Scope::ambiguous)
          place.fail("Several elements have the number " + std::to_string(entry.first) +
                     ". Renumber the elements.");
        return whole(entry.second);
      }

      /** A name or an element's number, perhaps after the name of an instance. */
      Members
      find(const bool             is_surface,
           const std::size_t      own_scope,
           const std::string_view field,
           const Scanner         &place)
      {
        const auto named = [&](const std::size_t  scope,
                               const std::string &name) -> const Members * {
          for (const std::size_t s : {scope, model.fallback(scope)})
            if (const auto entry = indices.find({s, is_surface, upper_case(name)});
                entry != indices.end())
              {
                count_members(collections[entry->second].members.size(), place);
                return &collections[entry->second].members;
              }
          return nullptr;
        };
        if (const Members *members = named(own_scope, without_quotes(field)))
          return *members;
        const auto [scope, label] = model.resolve(own_scope, field, place);
        if (const Members *members = named(scope, label))
          return *members;
        if (is_surface && surfaces_of_nodes.count(upper_case(label)) > 0)
          return {};
        if (is_surface || label.find_first_not_of("+0123456789") != std::string::npos)
          place.fail("There is no " + std::string(is_surface ? "surface " : "element set ") +
                     in_quotes(field) + " here. Define it, or give it as INSTANCE.NAME.");

        const Id id = place.to_integer(label);
        for (const std::size_t s : {scope, model.fallback(scope)})
          if (const auto cell = model.scopes[s].cells.find(id); cell != model.scopes[s].cells.end())
            return {numbered(*cell, place)};
        refuse_missing_instance(scope, place);
        if (!std::exchange(lacks_elements, true))
          mesh.notes.push_back("Warning: a set lists element " + label +
                               ", which the file does not have. Check that the export left no "
                               "part of the body out.");
        return {};
      }

      void
      refuse_missing_instance(const std::size_t scope, const Scanner &place) const
      {
        if (scope == 0 && model.scopes.size() > 2)
          place.fail("The assembly has no such element of its own. Name the instance.");
      }

      Members
      read_range(const std::size_t scope, const Fields &fields, const Scanner &place)
      {
        const Id first = place.to_integer(fields[0]);
        const Id last  = place.to_integer(fields.size() > 1 ? fields[1] : "");
        const Id step  = fields.size() > 2 ? place.to_integer(fields[2]) : 1;
        if (first < 0 || last < first || step < 1 || fields.size() > 3)
          place.fail("A range is its first number, its last and a positive step. Export the mesh "
                     "again.");
        Members members;
        for (const std::size_t s : {scope, model.fallback(scope)})
          {
            const std::map<Id, unsigned int> &cells = model.scopes[s].cells;
            for (auto cell = cells.lower_bound(first); cell != cells.end() && cell->first <= last;
                 ++cell)
              if ((cell->first - first) % step == 0)
                members.push_back(numbered(*cell, place));
            count_members(members.size(), place);
            if (!members.empty())
              return members;
          }
        refuse_missing_instance(scope, place);
        return members;
      }

      /** Without a face, a volume stands for all its free faces. Without elements, so do all. */
      Members
      read_faces(const std::size_t scope, const Fields &fields, const Scanner &place)
      {
        Members cells;
        if (!fields[0].empty())
          cells = find(false, scope, fields[0], place);
        else
          for (std::size_t s = scope; s < (scope == 0 ? model.scopes.size() : scope + 1); ++s)
            {
              count_members(cells_of_scope[s].size(), place);
              for (const unsigned int cell : cells_of_scope[s])
                cells.push_back(whole(cell));
            }
        if (fields.size() == 1)
          return cells;

        static const NameList edges("E1 E2 E3 E4 EDGE"), faces("S1 S2 S3 S4 S5 S6");
        const std::string     side   = upper_case(fields[1]);
        const unsigned int    number = faces.contains(side) ? side[1] - '0' : 0;
        Members               members;
        for (const Member &member : cells)
          {
            const unsigned int dimension = mesh.cells[member.cell].type.dimension();
            // CalculiX numbers the two sides of a shell, and then its edges.
            if (dimension < 2 || edges.contains(side) || (dimension == 2 && number > 2))
              continue;
            if (dimension == 2 && (number > 0 || side == "SNEG" || side == "SPOS"))
              members.push_back(
                {member.cell, number == 1 || side == "SNEG" ? 1U : 2U, member.cell});
            else if (number > 0 && (member.sides >> (number - 1)) != 0 && fields.size() == 2)
              members.push_back(face_of(member.cell, number - 1));
            else
              place.fail(
                "These elements have no face " + in_quotes(fields[1]) +
                ". Give a line for each: S1 to S6 of a solid, or SPOS or SNEG of a shell.");
          }
        return members;
      }

      /** A face of a volume becomes a surface cell, which labels the boundary. */
      Member
      face_of(const unsigned int c, const unsigned int face)
      {
        const RawMesh::Cell    cell    = mesh.cells[c];
        const std::string_view corners = cell.type.faces()[face];
        std::vector<Id>        nodes;
        const auto             add_node_amid = [&](const std::string_view around) {
          const unsigned int node = cell.type.node_amid(around);
          nodes.push_back(node < cell.type.n_nodes ? mesh.cell_nodes[cell.first_node + node] :
                                                                 RawMesh::no_node);
        };
        for (std::size_t i = 0; i < corners.size(); ++i)
          add_node_amid(corners.substr(i, 1));
        for (std::size_t i = 0; i < corners.size(); ++i)
          add_node_amid(std::string{corners[i], corners[(i + 1) % corners.size()]});
        if (corners.size() == 4)
          add_node_amid(corners);
        const CellType type(corners.size() == 3 ? Kind::triangle : Kind::quadrilateral,
                            static_cast<unsigned int>(nodes.size()));
        return {c, 1U << face, mesh.add_cell(type, nodes)};
      }

      Members
      combine(const std::string &operation,
              const std::size_t  scope,
              const Fields      &fields,
              const Scanner     &place)
      {
        Members result;
        if (operation == "UNION" || operation.empty())
          {
            for (const std::string_view field : fields)
              for (const Member &member : find(true, scope, field, place))
                result.push_back(member);
            return result;
          }
        if ((operation != "INTERSECTION" && operation != "DIFFERENCE") || fields.size() != 2)
          place.fail("Surfaces combine as a UNION, or as the INTERSECTION or DIFFERENCE of two on "
                     "one line. List the faces instead.");

        std::map<unsigned int, unsigned int> second;
        for (const Member &member : find(true, scope, fields[1], place))
          second[member.cell] |= member.sides;
        for (const Member &member : find(true, scope, fields[0], place))
          {
            const unsigned int sides =
              member.sides &
              (operation == "DIFFERENCE" ? ~second[member.cell] : second[member.cell]);
            if (sides == member.sides ||
                (sides != 0 && mesh.cells[member.cell].type.dimension() < 3))
              result.push_back({member.cell, sides, member.label});
            else
              for (unsigned int face = 0; (sides >> face) != 0; ++face)
                if ((sides >> face & 1U) != 0)
                  result.push_back(face_of(member.cell, face));
          }
        return result;
      }

      const Model      &model;
      RawMesh          &mesh;
      const std::size_t most_members;
      std::size_t       n_members      = 0;
      bool              lacks_elements = false;

      std::vector<std::vector<unsigned int>> cells_of_scope;

      /** By scope, whether it is a surface, and name in upper case. */
      std::map<std::tuple<std::size_t, bool, std::string>, std::size_t> indices;
      std::set<std::string>                                             surfaces_of_nodes;
    };

    std::vector<unsigned int>
    labels(const Collection &collection)
    {
      std::vector<unsigned int> cells;
      for (const Member &member : collection.members)
        cells.push_back(member.label);
      return cells;
    }

    /** A set may mix dimensions, so all are filed as surfaces. */
    void
    add_to_group(RawMesh                         &mesh,
                 const Id                         number,
                 const std::string               &name,
                 const std::vector<unsigned int> &cells)
    {
      RawMesh::Group &group = mesh.groups[{2, number}];
      group.name            = name;
      std::copy_if(cells.begin(), cells.end(), std::back_inserter(group.cells),
                   [&](const unsigned int cell) { return mesh.cells[cell].type.dimension() >= 2; });
    }

    /**
     * Gives the bare name to the likeliest meaning among some @p namesakes, and full names to the
     * others and to those of instances. The latter are numbered from @p next_number.
     */
    void
    name_groups(std::vector<const Collection *> namesakes,
                const Model                    &model,
                const Id                        number,
                Id                             &next_number,
                RawMesh                        &mesh)
    {
      const auto rank = [](const Collection *c) { return std::pair(c->scope > 0, !c->is_surface); };
      const auto scope_of = [&](const Collection *c) -> auto &
      {
        return model.scopes[c->scope];
      };
      std::stable_sort(namesakes.begin(), namesakes.end(),
                       [&](const auto *a, const auto *b) { return rank(a) < rank(b); });
      const Collection *first = namesakes.front();
      const bool        is_clear =
        first->scope == 0 || std::all_of(namesakes.begin(), namesakes.end(), [&](const auto *c) {
          return scope_of(c).part == scope_of(first).part;
        });

      std::set<std::size_t>    scopes_with_surface;
      std::vector<std::string> others;
      std::size_t              n_meant = 0;
      for (const Collection *c : namesakes)
        {
          const std::string &instance = scope_of(c).name;
          const bool         is_meant = is_clear && rank(c) == rank(first);
          std::string        name     = c->name;
          if (c->scope > 0)
            name.insert(0, (instance.empty() ? scope_of(c).part : instance) + ".");
          if (c->is_surface)
            scopes_with_surface.insert(c->scope);
          else if (scopes_with_surface.count(c->scope) > 0)
            name += " (set)";

          if (is_meant)
            add_to_group(mesh, number, first->name, labels(*c));
          if (!is_meant || !instance.empty())
            add_to_group(mesh, next_number++, name, labels(*c));
          n_meant += is_meant ? 1 : 0;
          if (!is_meant || (n_meant == 2 && others.empty()))
            others.push_back(in_quotes(name));
        }
      if (others.empty())
        return;
      others.resize(std::min<std::size_t>(others.size(), 3));
      const std::string kind = first->is_surface ? "surface" : "element set";
      mesh.notes.push_back(
        "The name " + in_quotes(first->name) + " has several meanings. Took " +
        (!is_clear   ? "none, since they are in different parts" :
         n_meant > 1 ? "the " + kind + " in all " + std::to_string(n_meant) + " instances" :
         first->scope == 0 && model.scopes.size() > 1 ? "the assembly's " + kind :
                                                        "the " + kind) +
        ". For another, write for instance " + joined(others, " or ") + ".");
    }
  } // namespace

  void
  add_groups(const Model &model, RawMesh &mesh)
  {
    const Collector                              collector(model, mesh);
    std::map<std::string, std::size_t>           indices;
    std::vector<std::vector<const Collection *>> namesakes;
    for (const Collection &collection : collector.collections)
      {
        const auto [entry, is_new] =
          indices.try_emplace(upper_case(collection.name), indices.size());
        (is_new ? namesakes.emplace_back() : namesakes[entry->second]).push_back(&collection);
      }

    auto next_number = static_cast<Id>(namesakes.size() + 1);
    for (std::size_t n = 0; n < namesakes.size(); ++n)
      name_groups(namesakes[n], model, static_cast<Id>(n + 1), next_number, mesh);
    for (std::size_t s = 1; s < model.scopes.size() && model.scopes.size() > 2; ++s)
      if (const std::string &name = model.scopes[s].name; !name.empty())
        add_to_group(mesh, next_number++,
                     name + (indices.count(upper_case(name)) > 0 ? " (instance)" : ""),
                     collector.cells_of(s));
  }
} // namespace bragg::internal::mesh_file::abaqus
