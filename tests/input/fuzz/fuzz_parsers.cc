// A libFuzzer harness for the parsers of typed files: any input must give a result or an Error.
// tests/input/fuzz/run builds it and sets BRAGG_FUZZ_PARSER.

#include <bragg/base/text.h>
#include <bragg/input/statements.h>
#include <bragg/input/table_files.h>
#include <bragg/input/text_file.h>
#include <bragg/input/values.h>
#include <bragg/model/placement.h>

#include <cstdint>
#include <cstdlib>
#include <functional>

namespace
{
  using namespace bragg::internal;
  using Parser = std::function<void(const std::string &)>;

  const std::multimap<std::string, Parser> parsers = {
    {"encoding", decode_text},
    {"prm",
     [](const std::string &text) {
       // Without the l of "include", the fuzzer cannot make the parser open files.
       if (folded(text).find('l') == std::string::npos)
         parse_statements(text, "fuzz");
     }},
    {"json", [](const std::string &text) { parse_json_statements("{" + text, "fuzz"); }},
    {"table", parse_receiver_list},
    {"table",
     [](const std::string &text) {
       SurfaceTable(text, SurfaceTable::Quantity::impedance, 415).admittance(150);
     }},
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
