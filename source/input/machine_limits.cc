#include <bragg/base/text.h>
#include <bragg/input/machine_limits.h>

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>

namespace bragg::internal
{
  namespace
  {
    /**
     * The directories of the process's cgroups for a controller, and of their ancestors. Any
     * ancestor's limit binds too, and inside a container only the topmost may be visible.
     */
    std::vector<std::filesystem::path>
    cgroup_directories(const std::filesystem::path &root, const std::string &controller)
    {
      // Each line is number:controllers:path. Version 2 of cgroups lists no controllers.
      std::vector<std::filesystem::path> directories;
      std::ifstream                      groups(root / "proc/self/cgroup");
      for (std::string line; std::getline(groups, line);)
        {
          const std::vector<std::string_view> fields = split(line, ':');
          if (fields.size() < 3)
            continue;
          const std::vector<std::string_view> names = split(fields[1], ',');
          if (!names.empty() && std::find(names.begin(), names.end(), controller) == names.end())
            continue;
          std::filesystem::path directory = root / "sys/fs/cgroup" / fields[1];
          for (const std::filesystem::path &name :
               std::filesystem::path(line.substr(fields[0].size() + fields[1].size() + 2)))
            directories.push_back(directory /= name.relative_path());
        }
      return directories;
    }
  } // namespace

  std::size_t
  machine_memory(const std::filesystem::path &root)
  {
    std::size_t bytes = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) *
                        static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    for (const std::filesystem::path &directory : cgroup_directories(root, "memory"))
      for (const char *name : {"memory.max", "memory.limit_in_bytes"})
        if (std::size_t limit = 0; std::ifstream(directory / name) >> limit)
          bytes = std::min(bytes, limit);
    return bytes;
  }

  double
  processor_quota(const std::filesystem::path &root)
  {
    double cores = HUGE_VAL;
    for (const std::filesystem::path &directory : cgroup_directories(root, "cpu"))
      if (double quota = 0, period = 0;
          (std::ifstream(directory / "cpu.max") >> quota >> period ||
           (std::ifstream(directory / "cpu.cfs_quota_us") >> quota &&
            std::ifstream(directory / "cpu.cfs_period_us") >> period)) &&
          quota > 0 && period > 0)
        cores = std::min(cores, quota / period);
    return cores;
  }
} // namespace bragg::internal
