#ifndef bragg_input_parameter_file_h
#define bragg_input_parameter_file_h

#include <bragg/input/declarations.h>
#include <bragg/input/section.h>
#include <bragg/plugins/material.h>
#include <bragg/plugins/part.h>
#include <bragg/plugins/receivers.h>
#include <bragg/plugins/source.h>
#include <bragg/plugins/surface.h>

#include <list>

namespace bragg::internal
{
  /** A plugin that a subsection has selected. */
  template <typename Kind>
  struct NamedPlugin
  {
    /** The user's name for it. */
    std::string           name;
    Section              *section = nullptr;
    std::shared_ptr<Kind> plugin;

    /** Lets the plugin read its entries. */
    void
    parse_parameters(const plugins::Context &context) const
    {
      plugins::Context own = context;
      own.add_note         = [&](const std::string &note) {
        context.add_note(section->name + ": " + note);
      };
      section->read([&](const plugins::Entries &) { plugin->parse_parameters(section->prm, own); });
    }
  };

  /** Plugins that exist already and need no `Type`, by the names of their subsections. */
  using GivenPlugins = std::map<std::string, std::shared_ptr<plugins::Interface>>;

  /** Statements sorted into their sections, with every name checked and every plugin created. */
  class ParameterFile
  {
  public:
    /** Works in passes, since each declares what the next may hold: names, types, the rest. */
    ParameterFile(std::vector<Statement>       statements,
                  const std::filesystem::path &file,
                  const GivenPlugins          &given = {});

    /** One of fixed_sections(). */
    Section &
    operator[](const std::string &name);

    /** Forgets a surface or a material that an override has put out of use. */
    void
    remove_surface(const std::string &name);

    void
    remove_material(const std::string &name);

    std::string
    print(bool as_template) const;

    std::vector<NamedPlugin<plugins::Part>>      parts;
    std::vector<NamedPlugin<plugins::Surface>>   surfaces;
    std::vector<NamedPlugin<plugins::Material>>  materials;
    std::vector<NamedPlugin<plugins::Source>>    sources;
    std::vector<NamedPlugin<plugins::Receivers>> receivers;

    /** For the log. */
    std::vector<std::string> notes;

  private:
    Section &
    add_section(const std::string &name, const SectionKind &kind, const std::string &place);

    void
    load_libraries();

    template <typename Kind>
    void
    add_sections(const SectionKind &kind, std::vector<NamedPlugin<Kind>> &named_plugins);

    template <typename Kind>
    void
    remove(const SectionKind              &kind,
           std::vector<NamedPlugin<Kind>> &named_plugins,
           const std::string              &name);

    void
    distribute(std::vector<Statement> statements);

    [[noreturn]] void
    refuse_section(const Statement &statement) const;

    template <typename Kind>
    void
    create_plugins(std::vector<NamedPlugin<Kind>> &named_plugins, const GivenPlugins &given);

    /** A list, because plugins point into it. */
    std::list<Section>               sections;
    std::map<std::string, Section *> sections_by_folded_name;

    /** Where each entry of fixed_sections() belongs, by its folded name. */
    std::map<std::string, std::string> homes;
  };
} // namespace bragg::internal

#endif
