#include <bragg/base/text.h>
#include <bragg/input/documentation.h>
#include <bragg/input/parameter_file.h>
#include <bragg/input/registry.h>
#include <bragg/run/job.h>

namespace bragg::internal
{
  namespace
  {
    constexpr std::string_view starter = R"(
      set Frequencies = 500
      set Parts = ball
      set Sources = wave
      set Receivers = behind
      subsection Lattice
        set Cells = 3, 3, 1
        set Spacing = 0.35, 0.35, 0.35
      end
      subsection Part ball
        set Type = sphere
        set Radius = 0.1
      end
      subsection Source wave
        set Type = plane wave
        set Direction = 1, 0, 0
      end
      subsection Receivers behind
        set Type = plane
        set Corner = 1, -0.65, 0
        set Edges = 2, 0, 0; 0, 2, 0
        set Counts = 41, 41
      end)";

    std::string
    table_cell(const std::string &text)
    {
      std::string cell;
      for (const char letter : squeezed(text))
        cell.append(letter == '|' ? "\\" : "").push_back(letter);
      return " " + cell + " |";
    }

    std::string
    table_of_entries(void (*declare_parameters)(dealii::ParameterHandler &))
    {
      dealii::ParameterHandler prm;
      declare_parameters(prm);
      std::string rows;
      for (const Declaration &declaration : list_declarations(prm))
        {
          const std::vector<std::string> choices = declaration.choices();
          rows += "|" + table_cell("`" + declaration.path() + "`");
          rows += table_cell(
            declaration.default_value.empty() ? "" : "`" + declaration.default_value + "`");
          rows += table_cell(declaration.documentation +
                             (choices.empty() ? "" : " One of `" + joined(choices, "`, `") + "`."));
          rows += "\n";
        }
      return rows.empty() ? "" : "\n| entry | default | meaning |\n|---|---|---|\n" + rows;
    }

    template <typename Kind>
    std::string
    plugin_chapter(const SectionKind &kind)
    {
      std::string text = "\n## " + kind.name + " NAME\n\nOne subsection for each name in `" +
                         kind.list + "`.\n" + table_of_entries(kind.declare_parameters);
      for (const auto &[type, plugin] : registered_plugins<Kind>())
        text += "\n### " + kind.name + " `" + type + "`\n\n" + plugin.description + "\n" +
                table_of_entries(plugin.declare_parameters);
      return text;
    }
  } // namespace

  std::string
  parameter_template()
  {
    return "# A parameter file for Bragg: a plane wave meets 3 x 3 rigid spheres. It runs as it "
           "is.\n"
           "# Units are SI. A complex value is 'real, imaginary', with the time factor\n"
           "# exp(-i omega t). The 'set' lines that are commented out show the defaults.\n\n" +
           ParameterFile(parse_statements(starter, "template"), "template").print(true);
  }

  std::string
  parameter_reference()
  {
    std::string text =
      "# Parameter reference\n\n"
      "<!-- Generated from the declarations in the source code. To update it, run\n"
      "     BRAGG_UPDATE_REFERENCE=1 ctest --test-dir build -R input -->\n\n"
      "Every entry of a parameter file. [Input files](input-files.md) gives the syntax and the\n"
      "conventions, and `bragg --template` prints a file to start from.\n";
    for (const SectionKind &kind : fixed_sections())
      text += "\n## " + (kind.name.empty() ? "Top level" : kind.name) + "\n" +
              table_of_entries(kind.declare_parameters);
    return text + plugin_chapter<plugins::Part>(part_sections) +
           plugin_chapter<plugins::Surface>(surface_sections) +
           plugin_chapter<plugins::Source>(source_sections) +
           plugin_chapter<plugins::Receivers>(receiver_sections);
  }
} // namespace bragg::internal
