#include <bragg/base/text.h>
#include <bragg/input/limits.h>
#include <bragg/input/parameter_file.h>
#include <bragg/input/registry.h>
#include <bragg/input/text_file.h>

#include <dlfcn.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    const std::array<const SectionKind *, 5> plugin_sections = {
      &part_sections, &surface_sections, &material_sections, &source_sections, &receiver_sections};

    /** The folded names of the subsections that any value of the lists has named, replaced or not.
     */
    std::set<std::string>
    sections_ever_listed(const std::vector<Statement> &statements)
    {
      std::set<std::string> names;
      for (const Statement &statement : statements)
        for (const SectionKind *kind : plugin_sections)
          if (statement.sections.empty() && folded(statement.entry) == folded(kind->list))
            for (const std::string_view name : split(statement.value, ','))
              names.insert(folded(kind->name + " " + std::string(name)));
      return names;
    }

    /** Names end up in file names, in the paths of overrides, and in maps of groups. */
    void
    check_name(const Section &top_level, const SectionKind &kind, const std::string &name)
    {
      constexpr std::size_t longest = 100;
      if (name.size() > longest || name.find_first_of("/\\:") != std::string::npos ||
          std::any_of(name.begin(), name.end(), [](const unsigned char c) { return c < ' '; }))
        top_level.refuse(kind.list, "The name " + in_quotes(name) + " must have at most " +
                                      std::to_string(longest) +
                                      " characters, and no slash, backslash or colon.");
      if (&kind == &surface_sections && find_name(name, {"rigid", "soft"}))
        top_level.refuse(kind.list, in_quotes(name) + " exists without being listed. Remove it " +
                                      "here, or give your surface another name.");
    }

    /** Returns the path that loaded. The library stays, since its plugins' code is in use. */
    std::string
    load_library(const std::filesystem::path &directory, const std::string &typed)
    {
      std::error_code fault;
      std::string     path = locate_file(directory, typed).string();
      // A bare name that is not beside the parameter file is left to the loader's search path.
      if (!std::filesystem::exists(path, fault) && typed.find('/') == std::string::npos)
        path = unquoted(typed);
      if (dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL) == nullptr)
        throw Error("Cannot load " + in_quotes(typed) + ": " + dlerror() + ". Paths count from " +
                    directory.string() + ". Build the library against this version of Bragg.");
      return path;
    }
  } // namespace

  ParameterFile::ParameterFile(std::vector<Statement>       statements,
                               const std::filesystem::path &file,
                               const GivenPlugins          &given)
  {
    for (const SectionKind &kind : fixed_sections())
      for (const Declaration &declaration :
           list_declarations(add_section(kind.name, kind, file.string()).prm))
        if (declaration.entry != "Type")
          homes.try_emplace(folded(declaration.entry),
                            kind.name.empty() ? "at the top level" :
                                                "in the subsection " + in_quotes(kind.name));

    Section &top_level = sections.front();
    for (const Statement &statement : statements)
      // In JSON, an empty subsection looks like an empty value.
      if (statement.sections.empty() &&
          !(statement.value.empty() && sections_by_folded_name.count(folded(statement.entry)) > 0))
        top_level.add(statement);
    top_level.assign(homes);
    load_libraries();

    add_sections(part_sections, parts);
    add_sections(surface_sections, surfaces);
    add_sections(material_sections, materials);
    add_sections(source_sections, sources);
    add_sections(receiver_sections, receivers);
    distribute(std::move(statements));

    create_plugins(parts, given);
    create_plugins(surfaces, given);
    create_plugins(materials, given);
    create_plugins(sources, given);
    create_plugins(receivers, given);
    for (Section &section : sections)
      if (&section != &top_level)
        section.assign(homes);
  }

  Section &
  ParameterFile::operator[](const std::string &name)
  {
    return *sections_by_folded_name.at(folded(name));
  }

  Section &
  ParameterFile::add_section(const std::string &name,
                             const SectionKind &kind,
                             const std::string &place)
  {
    Section &section = sections.emplace_back(name, place);
    kind.declare_parameters(section.prm);
    sections_by_folded_name[folded(name)] = &section;
    return section;
  }

  void
  ParameterFile::load_libraries()
  {
    const std::string entry     = "Additional shared libraries";
    Section          &top_level = sections.front();
    const Statement  *statement = top_level.find(entry);
    if (statement == nullptr)
      return;
    const std::vector<std::string> paths = top_level.read([&](const plugins::Entries &entries) {
      // A single path may hold a comma.
      std::error_code fault;
      const bool      is_one_path =
        std::filesystem::is_regular_file(statement->directory / statement->value, fault);
      std::vector<std::string> libraries =
        is_one_path ? std::vector{statement->value} : entries.list(entry);
      for (std::string &library : libraries)
        library = parse_entry(entries, entry, [&](const std::string &) {
          return load_library(statement->directory, library);
        });
      return libraries;
    });
    top_level.prm.set(entry, joined(paths));
    for (const std::string &path : paths)
      notes.push_back("Loaded the library " + path + ".");
  }

  template <typename Kind>
  void
  ParameterFile::add_sections(const SectionKind              &kind,
                              std::vector<NamedPlugin<Kind>> &named_plugins)
  {
    const Section                 &top_level = sections.front();
    const std::vector<std::string> names =
      top_level.read([&](const plugins::Entries &entries) { return entries.list(kind.list); });
    if (names.size() > limits::names)
      top_level.refuse(kind.list, "The limit is " + std::to_string(limits::names) + " names.");
    for (const std::string &typed : names)
      {
        const std::string name    = squeezed(typed);
        const std::string heading = kind.name + " " + name;
        check_name(top_level, kind, name);
        if (sections_by_folded_name.count(folded(heading)) > 0)
          top_level.refuse(kind.list, in_quotes(name) + " is listed twice.");
        named_plugins.push_back(
          {name, &add_section(heading, kind, top_level.find(kind.list)->place), nullptr});
      }
  }

  void
  ParameterFile::distribute(std::vector<Statement> statements)
  {
    const std::set<std::string> ever_listed = sections_ever_listed(statements);
    std::set<std::string>       seen;
    for (Statement &statement : statements)
      {
        if (statement.sections.empty())
          continue;
        const std::string name     = folded(statement.sections[0]);
        const bool        is_first = seen.insert(name).second;
        if (sections_by_folded_name.count(name) == 0)
          {
            if (ever_listed.count(name) == 0 || statement.is_from_command_line)
              refuse_section(statement);
            if (is_first)
              notes.push_back(statement.sections[0] +
                              " is left out, because its list is overridden.");
            continue;
          }
        Section &section = (*this)[name];
        if (is_first)
          section.place = statement.place;
        statement.sections.erase(statement.sections.begin());
        if (!statement.entry.empty())
          section.add(std::move(statement));
      }
  }

  void
  ParameterFile::refuse_section(const Statement &statement) const
  {
    const std::string &typed = statement.sections[0];
    std::string message = statement.place + ": There is no subsection " + in_quotes(typed) + ". ";
    for (const SectionKind *kind : plugin_sections)
      if (folded(typed).rfind(folded(kind->name) + " ", 0) == 0)
        message += "It would have no effect unless " + kind->list + " lists " +
                   in_quotes(typed.substr(kind->name.size() + 1)) + ". ";

    std::vector<std::string> names;
    for (const Section &section : sections)
      if (!section.name.empty())
        names.push_back(section.name);
    throw Error(message + suggest_name(typed, names));
  }

  template <typename Kind>
  void
  ParameterFile::create_plugins(std::vector<NamedPlugin<Kind>> &named_plugins,
                                const GivenPlugins             &given)
  {
    const std::map<std::string, RegisteredPlugin<Kind>> &registry = registered_plugins<Kind>();
    std::vector<std::string>                             types;
    types.reserve(registry.size());
    for (const auto &[type, registered] : registry)
      types.push_back(type);

    for (NamedPlugin<Kind> &named : named_plugins)
      {
        Section         &section = *named.section;
        const Statement *type    = section.find("Type");
        if (const auto plugin = given.find(section.name); plugin != given.end() && type == nullptr)
          {
            named.plugin = std::static_pointer_cast<Kind>(plugin->second);
            continue;
          }
        if (type == nullptr)
          {
            section.refuse_misspelling_of("Type");
            throw Error(section.place + ": A subsection " + in_quotes(section.name) +
                        " with 'set Type = ...' is needed. The types are: " + joined(types) + ".");
          }
        section.read([&](const plugins::Entries &) {
          const auto registered = registry.find(folded(type->value));
          if (registered == registry.end())
            throw EntryError("Type", type->value,
                             "There is no such type. " + suggest_name(type->value, types));
          if (registered->second.is_registered_twice)
            throw EntryError("Type", type->value,
                             "Two plugins have this name. Rename the one in your library.");
          registered->second.declare_parameters(section.prm);
          named.plugin = registered->second.create();
        });
        section.drop_entries_of_earlier_type(notes);
      }
  }

  template <typename Kind>
  void
  ParameterFile::remove(const SectionKind              &kind,
                        std::vector<NamedPlugin<Kind>> &named_plugins,
                        const std::string              &name)
  {
    const auto unused = std::find_if(named_plugins.begin(), named_plugins.end(),
                                     [&](const auto &named) { return named.name == name; });
    sections_by_folded_name.erase(folded(unused->section->name));
    sections.remove_if([&](const Section &section) { return &section == unused->section; });
    named_plugins.erase(unused);

    std::vector<std::string> names;
    names.reserve(named_plugins.size());
    for (const auto &named : named_plugins)
      names.push_back(named.name);
    sections.front().prm.set(kind.list, joined(names));
  }

  void
  ParameterFile::remove_surface(const std::string &name)
  {
    remove(surface_sections, surfaces, name);
  }

  void
  ParameterFile::remove_material(const std::string &name)
  {
    remove(material_sections, materials, name);
  }

  std::string
  ParameterFile::print(const bool as_template) const
  {
    std::string text;
    for (const Section &section : sections)
      text += section.print(as_template);
    return text;
  }
} // namespace bragg::internal
