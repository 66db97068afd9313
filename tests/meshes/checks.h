#ifndef bragg_tests_meshes_checks_h
#define bragg_tests_meshes_checks_h

#include <bragg/base/text.h>
#include <bragg/geometry/mesh_file/formats.h>
#include <bragg/geometry/mesh_file/read_mesh.h>

#include <gmock/gmock.h>
#include <support/geometry_checks.h>

#include <filesystem>
#include <fstream>

namespace bragg::tests
{
  using testing::AllOf;
  using testing::Contains;
  using testing::HasSubstr;

  /** For fuzz.sh, which sets the variable. */
  inline void
  keep_as_seed(const std::string &contents)
  {
    const char *seeds = std::getenv("BRAGG_FUZZ_SEEDS");
    if (seeds == nullptr)
      return;
    std::string_view  text      = contents;
    const std::string name      = mesh_file::find_format(text).name;
    const std::string format    = folded(split_words(name).back());
    const auto        directory = std::filesystem::path(seeds) / format;
    std::filesystem::create_directories(directory);
    std::ofstream(directory / std::to_string(std::hash<std::string>()(contents)), std::ios::binary)
      << contents;
  }

  inline MeshData
  read_mesh(const std::string &contents, const std::vector<std::string> &groups = {})
  {
    keep_as_seed(contents);
    return mesh_file::read_mesh(contents, 1, groups);
  }

  /** Of all groups with this name together. */
  inline double
  area_of(const MeshData &mesh, const std::string &name)
  {
    double area = 0;
    for (const ElementGroup &group : mesh.groups)
      if ((group.name.empty() ? std::to_string(group.number) : group.name) == name)
        for (const unsigned int e : group.elements)
          area += mesh.elements[e].area();
    return area;
  }

  inline void
  expect_areas(const MeshData &mesh, const std::vector<std::pair<std::string, double>> &areas)
  {
    for (const auto &[name, area] : areas)
      EXPECT_NEAR(area_of(mesh, name), area, 1e-12) << name;
  }

  inline double
  volume_of(const std::string &contents, const std::vector<std::string> &groups = {})
  {
    return measure(read_mesh(contents, groups).elements).volume;
  }

  /** Each case is a file, and words of its refusal. */
  inline void
  expect_refusals(const std::string                                      &format,
                  const std::vector<std::pair<std::string, std::string>> &cases)
  {
    for (const auto &entry : cases)
      EXPECT_THAT(refusal_of([&]() { read_mesh(entry.first); }),
                  AllOf(HasSubstr("Read as " + format + ". "), HasSubstr(entry.second)))
        << entry.first;
  }
} // namespace bragg::tests

#endif
