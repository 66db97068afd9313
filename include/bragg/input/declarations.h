#ifndef bragg_input_declarations_h
#define bragg_input_declarations_h

#include <string>
#include <vector>

namespace dealii
{
  class ParameterHandler;
}

namespace bragg::internal
{
  struct SectionKind
  {
    /** The subsection's name, or the word before the user's name. Empty for the top level. */
    std::string name;

    /** For plugins, the top-level entry that lists the user's names. */
    std::string list;

    /** The entries that do not depend on a `Type` of plugin. */
    void (*declare_parameters)(dealii::ParameterHandler &);
  };

  /** The top level first, and then the subsections that every file has. */
  const std::vector<SectionKind> &
  fixed_sections();

  extern const SectionKind part_sections;
  extern const SectionKind surface_sections;
  extern const SectionKind material_sections;
  extern const SectionKind source_sections;
  extern const SectionKind receiver_sections;
} // namespace bragg::internal

#endif
