// First, because deal.II defines a macro named Assert.
#include <gmock/gmock.h>

#include <bragg/input/parameter_file.h>
#include <bragg/input/registry.h>
#include <bragg/input/text_file.h>
#include <bragg/parameters.h>

#include <fstream>
#include <regex>

#include "refusal.h"

namespace bragg::tests
{
  namespace
  {
    using namespace internal;
    namespace fs = std::filesystem;
    using ::testing::HasSubstr;
    using ::testing::Not;

    fs::path
    source_directory()
    {
      const char *directory = std::getenv("BRAGG_SOURCE_DIR");
      return directory != nullptr ? directory : ".";
    }

    std::string
    table_cell(const std::string &text)
    {
      std::string cell;
      for (const char letter : squeezed(text))
        cell.append(letter == '|' ? "\\" : "").push_back(letter);
      return " " + cell + " |";
    }

    /** Fails for an entry without a type. */
    std::string
    form_of(const Declaration &declaration)
    {
      const std::string &pattern = declaration.pattern;
      EXPECT_THAT(pattern, Not(HasSubstr("Anything"))) << declaration.path();
      if (const std::vector<std::string> choices = declaration.choices(); !choices.empty())
        return "`" +
               joined({choices.begin() + (choices[0].empty() ? 1 : 0), choices.end()}, "`, `") +
               "`";
      for (const auto &[from, to] :
           {std::pair(R"(\[Double .*)", "a number"),
            std::pair(R"(\[Integer range (\d+)\.\.\.(\d+) .*)", "a whole number from $1 to $2"),
            std::pair(R"(\[(File|Directory)Name.*)", "a path"), std::pair(R"(\[(.*)\])", "$1")})
        if (const std::regex expression(from); std::regex_match(pattern, expression))
          return std::regex_replace(pattern, expression, to);
      return pattern;
    }

    std::string
    table_of_entries(void (*declare_parameters)(dealii::ParameterHandler &))
    {
      dealii::ParameterHandler prm;
      declare_parameters(prm);
      std::string rows;
      for (const Declaration &declaration : list_declarations(prm))
        {
          rows +=
            "|" + table_cell("`" + declaration.path() + "`") + table_cell(form_of(declaration));
          rows += table_cell(
            declaration.default_value.empty() ? "" : "`" + declaration.default_value + "`");
          rows += table_cell(declaration.documentation);
          rows += "\n";
        }
      return rows.empty() ? "" :
                            "\n| entry | value | default | meaning |\n|---|---|---|---|\n" + rows;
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
             plugin_chapter<plugins::Material>(material_sections) +
             plugin_chapter<plugins::Source>(source_sections) +
             plugin_chapter<plugins::Receivers>(receiver_sections);
    }

    TEST(ParameterReference, IsUpToDate)
    {
      const fs::path file = source_directory() / "doc/parameters.md";
      if (std::getenv("BRAGG_UPDATE_REFERENCE") != nullptr)
        std::ofstream(file) << parameter_reference();
      EXPECT_TRUE(read_text_file(file) == parameter_reference())
        << file << " is stale. Regenerate it with\n"
        << "  BRAGG_UPDATE_REFERENCE=1 ctest --test-dir build -R input";
    }

    TEST(InstalledHeaders, AreAllThatTheyAndThePluginsNeed)
    {
      const std::regex      include(R"(\s*#\s*include\s*("|<bragg/|<\.).*)");
      const std::regex      installed(R"(#include <bragg/(plugins/)?\w+\.h>)");
      std::vector<fs::path> files;
      for (const char *folder : {"include/bragg", "include/bragg/plugins"})
        files.insert(files.end(), fs::directory_iterator(source_directory() / folder), {});
      files.insert(files.end(), fs::recursive_directory_iterator(source_directory() / "plugin"),
                   {});

      std::size_t n_includes = 0;
      for (const fs::path &file : files)
        if (file.extension() == ".h" || file.extension() == ".cc")
          {
            std::ifstream stream(file);
            for (std::string line; std::getline(stream, line);)
              if (line.find("include") != std::string::npos && std::regex_match(line, include))
                {
                  EXPECT_TRUE(std::regex_match(line, installed)) << file << ": " << line;
                  ++n_includes;
                }
          }
      EXPECT_GT(n_includes, 30);
    }

    TEST(Patterns, PassWhatAHostProgramMayType)
    {
      const auto parse = [](const std::string &section, const std::string &line) {
        dealii::ParameterHandler prm;
        Parameters::declare_parameters(prm);
        prm.parse_input_from_string("subsection " + section + "\nset " + line + "\nend");
      };
      for (const auto &[section, line] : Faults{{"Discretization", "Coupling = I / K"},
                                                {"Discretization", "Coupling = i/k"},
                                                {"Discretization", "Coupling = 0,-0.1"},
                                                {"Discretization", "Degree = +2.0"},
                                                {"Solver", "Truncation number = AUTO"},
                                                {"Solver", "Max steps = 1e3"},
                                                {"Solver", "Memory limit = 8 GB"},
                                                {"Solver", "Memory limit = 0"},
                                                {"Ground", "Reflection coefficient = −1"},
                                                {"Lattice", "Spacing ="},
                                                {"Lattice", "Vectors = 1,0,0; 0,1,0; 0,0,1;"}})
        EXPECT_NO_THROW(parse(section, line)) << line;
      for (const auto &[section, line] : Faults{{"Discretization", "Coupling = 1/k"},
                                                {"Discretization", "Degree = 2.5"},
                                                {"Solver", "Truncation number = many"},
                                                {"Solver", "Memory limit = 8"},
                                                {"Medium", "Density = air"},
                                                {"Lattice", "Origin = 1, 2"}})
        EXPECT_THROW(parse(section, line), dealii::ExceptionBase) << line;
    }

    TEST(Patterns, OfAnyOriginTakeValuesAsTypedOrNameTheLine)
    {
      const auto assign = [](const std::string &entry, const std::string &value) {
        Section section("Part p", "f");
        section.prm.declare_entry("Label", "", dealii::Patterns::Anything());
        section.prm.declare_entry("Turns", "1", dealii::Patterns::Integer(1, 9));
        section.prm.declare_entry("Phase", "", plugins::Pattern::number().or_one_of({"auto"}));
        section.add({{}, entry, value, "f, line 3", "", false});
        section.assign({});
        return section.prm.get(entry);
      };
      for (const char *value : {"a  = b", "no. #1", "C:\\", "a\tb", "{a|b}", ""})
        EXPECT_EQ(assign("Label", value), value);
      expect_refusal([&] { assign("Phase", "{1}"); },
                     {"f, line 3: Part p/Phase = '{1}'", "Give auto or a number", "Write it like"});
      expect_refusal([&] { assign("Turns", "10"); }, {"f, line 3: Part p/Turns = '10'", "1...9"});
    }
  } // namespace
} // namespace bragg::tests
