#include <bragg/base/text.h>
#include <bragg/input/machine_memory.h>

#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace bragg::internal
{
  std::size_t
  machine_memory(const std::filesystem::path &root)
  {
    std::size_t bytes = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) *
                        static_cast<std::size_t>(sysconf(_SC_PAGESIZE));

    // Each line is number:controllers:path. Version 2 of cgroups lists no controllers.
    std::ifstream groups(root / "proc/self/cgroup");
    for (std::string line; std::getline(groups, line);)
      {
        const std::vector<std::string_view> fields = split(line, ':');
        if (fields.size() < 3 ||
            !(fields[1].empty() || fields[1].find("memory") != std::string_view::npos))
          continue;
        const bool is_version_2 = fields[1].empty();

        // Any ancestor's limit binds too; inside a container only the topmost may be visible.
        std::filesystem::path directory = root / "sys/fs/cgroup" / fields[1];
        for (const std::filesystem::path &name :
             std::filesystem::path(line.substr(fields[0].size() + fields[1].size() + 2)))
          {
            directory /= name.relative_path();
            std::ifstream file(directory / (is_version_2 ? "memory.max" : "memory.limit_in_bytes"));
            if (std::size_t limit = 0; file >> limit)
              bytes = std::min(bytes, limit);
          }
      }
    return bytes;
  }
} // namespace bragg::internal
