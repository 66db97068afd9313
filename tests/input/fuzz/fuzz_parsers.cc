// A libFuzzer harness for the parsers of typed files: any input must give a result or an Error.
// tests/input/fuzz/run builds it and sets BRAGG_FUZZ_PARSER.

#include <bragg/base/text.h>
#include <bragg/input/statements.h>
#include <bragg/input/text_file.h>
#include <bragg/input/values.h>
#include <bragg/model/placement.h>
#include <bragg/plugins/files.h>

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <functional>
#include <map>

namespace
{
  using namespace bragg::internal;
  using Parser = std::function<void(const std::string &)>;

  /** Also checks what the plugins rely on: full columns of finite numbers, in the file's order. */
  void
  read_table(const std::string &text)
  {
    using bragg::plugins::Table;
    static const std::string file = "/proc/self/fd/" + std::to_string(memfd_create("table", 0));
    std::ofstream(file, std::ios::binary) << text;

    const auto column = [](const std::string &name, const bool is_optional) {
      return Table::WantedColumn{
        name, [name](const Table::Heading &heading) { return heading.has(name); }, is_optional};
    };
    const Table table = bragg::plugins::read_table(
      file, {column("x", false), column("y", false), column("z", text.size() % 2 == 0)}, 100);
    for (const std::vector<double> &values : table.columns)
      if (values.empty() || values.size() != table.lines.size() ||
          !std::is_sorted(table.lines.begin(), table.lines.end()) ||
          !std::all_of(values.begin(), values.end(),
                       [](const double x) { return std::isfinite(x); }))
        std::abort();
  }

  const std::multimap<std::string, Parser> parsers = {
    {"encoding", decode_text},
    {"prm",
     [](const std::string &text) {
       // Without the l of "include", the fuzzer cannot make the parser open files.
       if (folded(text).find('l') == std::string::npos)
         parse_statements(text, "fuzz");
     }},
    {"json", [](const std::string &text) { parse_json_statements("{" + text, "fuzz"); }},
    {"table", read_table},
    {"value", parse_override},
    {"value", parse_complex},
    {"value", parse_vectors},
    {"value", parse_bytes},
    {"value", [](const std::string &text) { parse_ranges(text, 1000); }},
    {"value",
     [](const std::string &text) {
       Lattice lattice;
       lattice.cells = {3, 4, 5};
       parse_sites(text, lattice);
     }},
    {"value", [](const std::string &text) {
       MeshData mesh;
       mesh.elements.resize(2);
       mesh.groups = {{1, "a", {0}}, {2, "", {0, 1}}};
       parse_surface_map(text, mesh, {"r", "s"});
     }}};
} // namespace

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  static const char *const name = std::getenv("BRAGG_FUZZ_PARSER");
  for (const auto &[parser_name, parse] : parsers)
    if (name == nullptr || parser_name == name)
      try
        {
          parse(std::string(data, data + size));
        }
      catch (const bragg::Error &)
        {
          continue;
        }
  return 0;
}
