#include <bragg/error.h>
#include <bragg/run/output/file.h>

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

namespace bragg::internal::output
{
  namespace
  {
    [[noreturn]] void
    throw_write_error(const std::filesystem::path &path)
    {
      const int  code    = errno;
      const bool is_full = code == ENOSPC || code == EDQUOT || code == EFBIG;
      throw Error("Cannot write " + path.string() + ": " + std::generic_category().message(code) +
                  (is_full ?
                     ". Make room and run the same command again: it solves only what is "
                     "missing." :
                     ". Check the permissions, or choose another directory with --output."));
    }
  } // namespace

  File::File(std::filesystem::path path)
    : File(std::move(path), O_CREAT | O_TRUNC)
  {
  }

  File
  File::join(std::filesystem::path path)
  {
    return {std::move(path), 0};
  }

  File::File(std::filesystem::path path, const int flags)
    : path(std::move(path))
    , descriptor(::open(this->path.c_str(), O_WRONLY | O_CLOEXEC | flags, 0666))
  {
    if (descriptor < 0)
      throw_write_error(this->path);
  }

  File::~File()
  {
    if (descriptor >= 0)
      ::close(descriptor);
  }

  void
  File::append(const std::string_view bytes)
  {
    overwrite(length, bytes);
    length += bytes.size();
  }

  void
  File::overwrite(const std::size_t position, const std::string_view bytes)
  {
    for (std::size_t done = 0; done < bytes.size();)
      {
        const ssize_t written = ::pwrite(descriptor, bytes.data() + done, bytes.size() - done,
                                         static_cast<off_t>(position + done));
        if (written >= 0)
          done += written;
        else if (errno != EINTR)
          throw_write_error(path);
      }
  }

  void
  File::shrink(const std::size_t new_size) noexcept
  {
    if (::ftruncate(descriptor, static_cast<off_t>(new_size)) == 0)
      length = new_size;
  }

  void
  File::synchronize()
  {
    // Some file systems cannot, and have nothing better.
    if (::fsync(descriptor) != 0 && errno != EINVAL && errno != ENOTSUP)
      throw_write_error(path);
  }

  void
  File::close()
  {
    if (::close(std::exchange(descriptor, -1)) != 0)
      throw_write_error(path);
  }

  AtomicFile::AtomicFile(const std::filesystem::path &path)
    : File(temporary_path(path))
    , destination(path)
  {
  }

  AtomicFile::~AtomicFile()
  {
    std::error_code ignored;
    std::filesystem::remove(temporary_path(destination), ignored);
  }

  void
  AtomicFile::commit(const bool is_durable)
  {
    // Otherwise a power cut may keep the new name and lose the content.
    if (is_durable)
      synchronize();
    close();
    if (::rename(temporary_path(destination).c_str(), destination.c_str()) != 0)
      throw_write_error(destination);
    if (const int directory =
          is_durable ? ::open((destination.parent_path() / ".").c_str(), O_RDONLY | O_CLOEXEC) : -1;
        directory >= 0)
      {
        ::fsync(directory);
        ::close(directory);
      }
  }

  std::filesystem::path
  AtomicFile::temporary_path(const std::filesystem::path &path)
  {
    return path.parent_path() / ('.' + path.filename().string() + ".bragg-partial");
  }

  void
  write_atomically(const std::filesystem::path &path, const std::string_view content)
  {
    AtomicFile file(path);
    file.append(content);
    file.commit();
  }
} // namespace bragg::internal::output
