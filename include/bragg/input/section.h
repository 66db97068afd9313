#ifndef bragg_input_section_h
#define bragg_input_section_h

#include <bragg/input/entry_values.h>
#include <bragg/input/statements.h>

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace bragg::internal
{
  /** What a ParameterHandler knows about an entry. */
  struct Declaration
  {
    /** A plugin's own subsections. */
    std::vector<std::string> sections;

    std::string entry;
    std::string default_value;
    std::string documentation;
    std::string pattern;

    /** The values that the pattern allows, if it lists them. */
    std::vector<std::string>
    choices() const;

    /** Such as "Layer/Thickness". */
    std::string
    path() const;
  };

  /** In the order of declaration. */
  std::vector<Declaration>
  list_declarations(const dealii::ParameterHandler &prm);

  /** The top level or one subsection of a parameter file, which remembers where each value is from.
   */
  class Section
  {
  public:
    /** The name is empty for the top level. @p place stands in errors that have no line. */
    Section(std::string name, std::string place);

    /** Takes a statement whose sections count from this one. The last for an entry wins. */
    void
    add(Statement statement);

    /**
     * Sets the declared entries from the statements, and refuses any other. For its advice, @p
     * homes says where entries of other sections belong.
     */
    void
    assign(const std::map<std::string, std::string> &homes);

    /** The statement that gives an entry its value, if one does. Needs no declaration. */
    const Statement *
    find(const std::string &entry) const;

    /** Refuses an entry that looks like a slip for this one. */
    void
    refuse_misspelling_of(const std::string &entry) const;

    /** Whether the entry's value comes from the command line or replaces another. */
    bool
    is_overridden(const std::string &entry) const;

    /** Forgets the undeclared entries that were there before `Type` was overridden. */
    void
    drop_entries_of_earlier_type(std::vector<std::string> &notes);

    /**
     * Leaves out an entry that has no effect because of the entry @p cause. To set it is an error,
     * unless an override of the cause came later: one cannot unset from the command line.
     */
    void
    drop(const std::string        &entry,
         const std::string        &cause,
         const std::string        &reason,
         std::vector<std::string> &notes);

    bool
    is_dropped(const std::string &entry) const
    {
      return dropped.count(entry) > 0;
    }

    /** Whether @p cause is an override that came after @p entry was set. */
    bool
    is_superseded(const std::string &entry, const std::string &cause) const;

    /** Calls @p reader with the entries, and puts file, line and section in front of its errors. */
    template <typename Reader>
    auto
    read(const Reader &reader) const
    {
      try
        {
          return reader(plugins::Entries(prm));
        }
      catch (const std::exception &)
        {
          rethrow_with_place();
        }
    }

    [[noreturn]] void
    refuse(const std::string &entry, const std::string &reason) const;

    /** Every effective value, or for a template the documented entries with defaults as comments.
     */
    std::string
    print(bool as_template) const;

    const std::string        name;
    std::string              place;
    dealii::ParameterHandler prm;

  private:
    struct Setting
    {
      Statement                  statement;
      std::size_t                order = 0;
      std::optional<std::string> replaced_value;
    };

    [[noreturn]] void
    rethrow_with_place() const;

    void
    set(const Declaration &declaration, const Statement &statement);

    /** By folded path. */
    std::map<std::string, Setting> settings;
    std::size_t                    n_statements = 0;
    std::set<std::string>          dropped;
    std::vector<Declaration>       declarations;
  };
} // namespace bragg::internal

#endif
