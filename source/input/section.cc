#include <bragg/base/text.h>
#include <bragg/input/section.h>
#include <bragg/input/text_file.h>

#include <deal.II/base/utilities.h>

#include <boost/property_tree/xml_parser.hpp>

#include <algorithm>
#include <sstream>

namespace bragg::internal
{
  namespace
  {
    std::string
    path_of(const Statement &statement)
    {
      return Declaration{statement.sections, statement.entry, "", "", ""}.path();
    }

    std::vector<std::string>
    paths_of(const std::vector<Declaration> &declarations)
    {
      std::vector<std::string> paths;
      paths.reserve(declarations.size());
      for (const Declaration &declaration : declarations)
        paths.push_back(declaration.path());
      return paths;
    }

    /** The value as the pattern wants it: a choice in its own letter case, a path absolute. */
    std::string
    canonical_value(const Declaration &declaration, const Statement &statement)
    {
      if (const std::vector<std::string> choices = declaration.choices(); !choices.empty())
        {
          if (const std::optional<std::size_t> index = find_name(statement.value, choices))
            return choices[*index];
          throw Error("There is no such choice. " + suggest_name(statement.value, choices));
        }
      if (declaration.pattern.rfind("[FileName", 0) == 0 && !statement.value.empty())
        return locate_file(statement.directory, statement.value).string();
      return statement.value;
    }

    void
    parse_value(dealii::ParameterHandler &prm,
                const Declaration        &declaration,
                const std::string        &value)
    {
      for (const std::string &section : declaration.sections)
        prm.enter_subsection(section);
      // deal.II's parser ends a line at #, joins lines at a backslash, makes tabs spaces, and does
      // not check a value with a brace.
      if (const std::string line = "set " + declaration.entry + " = " + value;
          line.find_first_of("#\\\t{") == std::string::npos)
        prm.parse_input_from_string(line);
      else
        prm.set(declaration.entry, value);
      for (std::size_t depth = 0; depth < declaration.sections.size(); ++depth)
        prm.leave_subsection();
    }

  } // namespace

  std::vector<std::string>
  Declaration::choices() const
  {
    constexpr std::string_view start = "[Selection ";
    if (pattern == "[Bool]")
      return {"true", "false"};
    if (pattern.rfind(start, 0) != 0)
      return {};
    const std::vector<std::string_view> words =
      split(std::string_view(pattern).substr(start.size(), pattern.size() - start.size() - 1), '|');
    return {words.begin(), words.end()};
  }

  std::string
  Declaration::path() const
  {
    return joined(sections, "/") + (sections.empty() ? "" : "/") + entry;
  }

  std::vector<Declaration>
  list_declarations(const dealii::ParameterHandler &prm)
  {
    // Printing is the only way to ask a ParameterHandler what it has declared.
    using Tree = boost::property_tree::ptree;
    std::stringstream xml;
    prm.print_parameters(xml, dealii::ParameterHandler::XML |
                                dealii::ParameterHandler::KeepDeclarationOrder);
    Tree tree;
    boost::property_tree::read_xml(xml, tree);

    std::vector<Declaration>                                       declarations;
    std::vector<std::pair<std::vector<std::string>, const Tree *>> sections = {
      {{}, &tree.get_child("ParameterHandler")}};
    for (std::size_t s = 0; s < sections.size(); ++s)
      for (const auto &[key, node] : *sections[s].second)
        {
          std::vector<std::string> path = sections[s].first;
          if (node.count("value") > 0)
            declarations.push_back({path, demangled(key), node.get("default_value", ""),
                                    node.get("documentation", ""),
                                    node.get("pattern_description", "")});
          else
            {
              path.push_back(demangled(key));
              sections.emplace_back(std::move(path), &node);
            }
        }
    return declarations;
  }

  Section::Section(std::string name, std::string place)
    : name(std::move(name))
    , place(std::move(place))
  {
  }

  void
  Section::add(Statement statement)
  {
    const auto [position, is_new] = settings.try_emplace(folded(path_of(statement)));
    Setting &setting              = position->second;
    if (!is_new)
      setting.replaced_value = std::move(setting.statement.value);
    setting.statement = std::move(statement);
    setting.order     = n_statements++;
  }

  void
  Section::assign(const std::map<std::string, std::string> &homes)
  {
    declarations                         = list_declarations(prm);
    const std::vector<std::string> paths = paths_of(declarations);

    std::map<std::size_t, const Statement *> in_order;
    for (const auto &[key, setting] : settings)
      in_order[setting.order] = &setting.statement;
    for (const auto &[order, statement] : in_order)
      {
        const std::string path = path_of(*statement);
        if (const std::optional<std::size_t> index = find_name(path, paths))
          {
            set(declarations[*index], *statement);
            continue;
          }
        std::string message = statement->place + ": There is no entry " + in_quotes(path) +
                              (name.empty() ? " at the top level" : " in " + in_quotes(name));
        if (const Statement *type = find("Type"); type != nullptr && find_name("Type", paths))
          message += " with Type = " + type->value;
        message += ". ";
        if (const auto home = homes.find(folded(path)); home != homes.end())
          message += "It belongs " + home->second + ". ";
        if (!statement->sections.empty())
          message += "Is an 'end' missing before " + in_quotes(statement->sections[0]) + "? ";
        throw Error(message + suggest_name(path, paths));
      }
  }

  void
  Section::set(const Declaration &declaration, const Statement &statement)
  {
    read([&](const plugins::Entries &) {
      try
        {
          pattern_complaint.clear();
          parse_value(prm, declaration, canonical_value(declaration, statement));
        }
      catch (const dealii::ExceptionBase &)
        {
          throw EntryError(declaration.path(), statement.value,
                           pattern_complaint.empty() ?
                             "The value must have the form " + declaration.pattern + "." :
                             pattern_complaint);
        }
      catch (const Error &error)
        {
          throw EntryError(declaration.path(), statement.value, error.what());
        }
    });
  }

  const Statement *
  Section::find(const std::string &entry) const
  {
    const auto setting = settings.find(folded(entry));
    return setting == settings.end() ? nullptr : &setting->second.statement;
  }

  void
  Section::refuse_misspelling_of(const std::string &entry) const
  {
    for (const auto &[key, setting] : settings)
      if (key != folded(entry) && resembles(key, entry))
        throw Error(setting.statement.place + ": There is no entry " +
                    in_quotes(setting.statement.entry) + " in " + in_quotes(name) +
                    ". The nearest valid name is " + in_quotes(entry) + ".");
  }

  bool
  Section::is_overridden(const std::string &entry) const
  {
    const auto setting = settings.find(folded(entry));
    return setting != settings.end() &&
           (setting->second.statement.is_from_command_line || setting->second.replaced_value);
  }

  bool
  Section::is_superseded(const std::string &entry, const std::string &cause) const
  {
    return find(entry) != nullptr && !find(entry)->is_from_command_line && is_overridden(cause) &&
           settings.at(folded(entry)).order < settings.at(folded(cause)).order;
  }

  void
  Section::drop_entries_of_earlier_type(std::vector<std::string> &notes)
  {
    const Setting &type = settings.at("type");
    if (folded(type.replaced_value.value_or(type.statement.value)) == folded(type.statement.value))
      return;
    const std::vector<std::string> paths = paths_of(list_declarations(prm));
    for (auto setting = settings.begin(); setting != settings.end();)
      if (!find_name(setting->first, paths) && is_superseded(setting->first, "Type"))
        {
          notes.push_back(name + "/" + setting->second.statement.entry +
                          " is left out, because Type is overridden.");
          setting = settings.erase(setting);
        }
      else
        ++setting;
  }

  void
  Section::drop(const std::string        &entry,
                const std::string        &cause,
                const std::string        &reason,
                std::vector<std::string> &notes)
  {
    dropped.insert(entry);
    if (find(entry) == nullptr || prm.get(entry).empty())
      return;
    if (!is_superseded(entry, cause))
      refuse(entry, "It would have no effect. " + reason);
    notes.push_back(name + "/" + entry + " is left out, because " + cause + " is overridden.");
  }

  void
  Section::refuse(const std::string &entry, const std::string &reason) const
  {
    try
      {
        plugins::Entries(prm).refuse(entry, reason);
      }
    catch (const EntryError &)
      {
        rethrow_with_place();
      }
  }

  void
  Section::rethrow_with_place() const
  {
    const std::string front = place + ": " + (name.empty() ? "" : name + ": ");
    try
      {
        throw;
      }
    catch (const EntryError &error)
      {
        const Statement *statement = find(error.entry);
        throw Error((statement != nullptr ? statement->place : place) + ": " +
                    (name.empty() ? "" : name + "/") + error.what());
      }
    catch (const dealii::ExceptionBase &exception)
      {
        // Without deal.II's source line and stack trace.
        std::ostringstream message;
        exception.print_info(message);
        throw Error(front + squeezed(message.str()));
      }
    catch (const std::bad_alloc &)
      {
        throw Error(front + "There is not enough memory for this.");
      }
    catch (const std::exception &exception)
      {
        throw Error(front + exception.what());
      }
  }

  std::string
  Section::print(const bool as_template) const
  {
    const std::string indent = name.empty() ? "" : "  ";
    std::string       text;
    for (const Declaration &declaration : declarations)
      {
        if (dropped.count(declaration.path()) > 0)
          continue;
        const bool is_comment = as_template && find(declaration.path()) == nullptr;
        if (as_template)
          text += (text.empty() ? "" : "\n") + indent + "# " +
                  joined(dealii::Utilities::break_text_into_lines(declaration.documentation, 90),
                         "\n" + indent + "# ") +
                  "\n";
        for (const std::string &section : declaration.sections)
          text.append(indent).append("subsection ").append(section).append("\n");
        text += set_line(indent + (is_comment ? "# " : ""), declaration.entry,
                         prm.get(declaration.sections, declaration.entry));
        for (std::size_t depth = 0; depth < declaration.sections.size(); ++depth)
          text += indent + "end\n";
      }
    return name.empty() ? text : "\nsubsection " + escaped(name) + "\n" + text + "end\n";
  }
} // namespace bragg::internal
