#ifndef bragg_run_output_log_h
#define bragg_run_output_log_h

#include <bragg/numerics/stopwatch.h>
#include <bragg/run/output/file.h>

#include <future>
#include <mutex>
#include <optional>
#include <string>

namespace bragg::internal::output
{
  /** The screen output and its copy in a file. Any thread may write. */
  class Log
  {
  public:
    /** Starts the copy, with what has been written so far. */
    void
    copy_to(const std::filesystem::path &path);

    void
    write(const std::string &line);

    /** Goes to the standard error, and to the copy if that can still be written. */
    void
    write_error(const std::string &line);

    /** What a Progress reports. */
    void
    set_activity(const std::string &description);

  private:
    friend class Progress;

    std::recursive_mutex mutex;
    std::string          activity;
    std::optional<File>  file;
    std::string          backlog;
    Stopwatch            since_last_line;
  };

  /**
   * Breaks a long silence of the log with what is being done. It has a thread of its own, because
   * assembly and field evaluation do not call back.
   */
  class Progress
  {
  public:
    explicit Progress(Log &log);

  private:
    /** Its destructor waits for the thread, which that of the promise has told to end. */
    std::future<void>  watcher;
    std::promise<void> lifetime;
  };
} // namespace bragg::internal::output

#endif
