#ifndef bragg_input_machine_limits_h
#define bragg_input_machine_limits_h

#include <cstddef>
#include <filesystem>

namespace bragg::internal
{
  /**
   * The bytes that this process may use: the least of the machine's memory and the limits of the
   * process's cgroups, which are read from /proc and /sys below @p root.
   */
  std::size_t
  machine_memory(const std::filesystem::path &root = "/");

  /** The cores' worth of time that those cgroups allow, which may be far less than it sees. */
  double
  processor_quota(const std::filesystem::path &root = "/");
} // namespace bragg::internal

#endif
