#include <bragg/error.h>
#include <bragg/run/output/log.h>

#include <iostream>
#include <utility>

namespace bragg::internal::output
{
  void
  Log::copy_to(const std::filesystem::path &path)
  {
    const std::lock_guard lock(mutex);
    file.emplace(path).append(std::exchange(backlog, {}));
  }

  void
  Log::write(const std::string &line)
  {
    const std::lock_guard lock(mutex);
    since_last_line = {};
    std::cout << line << std::endl;
    if (file)
      file->append(line + '\n');
    else
      backlog += line + '\n';
  }

  void
  Log::write_error(const std::string &line)
  {
    const std::lock_guard lock(mutex);
    std::cerr << line + '\n';
    try
      {
        if (file)
          file->append(line + '\n');
      }
    catch (const Error &)
      {
        // The message may well be that the disk is full, and it is on the screen.
        file.reset();
      }
  }

  void
  Log::set_activity(const std::string &description)
  {
    const std::lock_guard lock(mutex);
    activity = description;
  }

  Progress::Progress(Log &log)
  {
    // A failure to write just ends the thread: the sweep meets it with its next line.
    watcher = std::async(std::launch::async, [&log, end = lifetime.get_future()]() {
      constexpr double longest_silence = 10;
      const Stopwatch  since_start;
      while (end.wait_for(std::chrono::seconds(1)) == std::future_status::timeout)
        if (const std::lock_guard lock(log.mutex); log.since_last_line.seconds() >= longest_silence)
          log.write("  ... " + log.activity + " (" +
                    std::to_string(static_cast<long>(since_start.seconds())) + " s so far)");
    });
  }
} // namespace bragg::internal::output
