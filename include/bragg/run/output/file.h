#ifndef bragg_run_output_file_h
#define bragg_run_output_file_h

#include <filesystem>
#include <string_view>
#include <vector>

namespace bragg::internal::output
{
  /**
   * A file being written, without a buffer. Unlike a stream it reports every failure, as an Error
   * with the system's reason.
   */
  class File
  {
  public:
    /** Creates or empties the file. */
    explicit File(std::filesystem::path path);

    /** Opens a file that another process has made, to overwrite() a part of it. */
    static File
    join(std::filesystem::path path);

    File(const File &) = delete;
    File &
    operator=(const File &) = delete;
    ~File();

    void
    append(std::string_view bytes);

    void
    overwrite(std::size_t position, std::string_view bytes);

    /** Takes back what was appended beyond a size, as far as the system allows. */
    void
    shrink(std::size_t new_size) noexcept;

    std::size_t
    size() const
    {
      return length;
    }

    /** Returns once the content is on the disk. */
    void
    synchronize();

    /** Network file systems report a full disk only here. */
    void
    close();

  private:
    File(std::filesystem::path path, int flags);

    std::filesystem::path path;
    int                   descriptor;
    std::size_t           length = 0;
  };

  /** A file that appears under its name whole, or not at all. */
  class AtomicFile : public File
  {
  public:
    explicit AtomicFile(const std::filesystem::path &path);
    ~AtomicFile();

    /** Durably, or quickly for what every run writes anew. */
    void
    commit(bool is_durable = true);

    /** Where the file lies until commit(). */
    static std::filesystem::path
    temporary_path(const std::filesystem::path &path);

  private:
    std::filesystem::path destination;
  };

  template <typename Number>
  std::string_view
  bytes_of(const std::vector<Number> &numbers)
  {
    return {reinterpret_cast<const char *>(numbers.data()), numbers.size() * sizeof(Number)};
  }

  void
  write_atomically(const std::filesystem::path &path, std::string_view content);
} // namespace bragg::internal::output

#endif
