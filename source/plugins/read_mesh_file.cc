#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/geometry/mesh_file/raw_mesh.h>
#include <bragg/geometry/mesh_file/read_mesh.h>
#include <bragg/input/text_file.h>
#include <bragg/plugins/files.h>

#include <algorithm>

namespace bragg::plugins
{
  using namespace internal;

  SurfaceMesh
  read_mesh_file(const std::filesystem::path &file,
                 const double                 metres_per_unit,
                 std::vector<std::string>     groups)
  {
    return read_mesh_file(file, metres_per_unit, std::move(groups), false);
  }

  SurfaceMesh
  read_mesh_file(const std::filesystem::path &file,
                 const double                 metres_per_unit,
                 std::vector<std::string>     groups,
                 const bool                   may_be_open)
  {
    std::transform(groups.begin(), groups.end(), groups.begin(), unquoted);
    try
      {
        std::string bytes =
          read_bytes(file, mesh_file::max_file_bytes, " Mesh more coarsely, or a smaller cell.");
        // Text from Windows may be in UTF-16, or have names in Windows-1252.
        if (starts_with(bytes, "\xFF\xFE") || starts_with(bytes, "\xFE\xFF") ||
            (bytes.find('\0') == std::string::npos &&
             std::any_of(bytes.begin(), bytes.end(),
                         [](const unsigned char c) { return c > 127; })))
          bytes = decode_text(std::move(bytes));
        return SurfaceMesh(mesh_file::read_mesh(bytes, metres_per_unit, groups, may_be_open));
      }
    catch (const Error &error)
      {
        throw Error(file.string() + ": " + error.what());
      }
  }
} // namespace bragg::plugins
