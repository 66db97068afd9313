#include <bragg/error.h>
#include <bragg/run/output/directory.h>
#include <bragg/run/output/file.h>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>

namespace bragg::internal::output
{
  namespace
  {
    namespace fs = std::filesystem;

    constexpr const char *list_name   = "bragg-files.txt";
    constexpr const char *list_header = "Files that Bragg wrote here and may replace. Format 1.";
    constexpr const char *no_stamp    = "-";

    /** A link counts even if it leads nowhere. */
    bool
    is_taken(const fs::path &path)
    {
      return fs::exists(fs::symlink_status(path));
    }

    std::string
    current_stamp(const fs::path &path)
    {
      struct stat status = {};
      if (::lstat(path.c_str(), &status) != 0)
        return no_stamp;
      return std::to_string(status.st_size) + '@' + std::to_string(status.st_mtim.tv_sec) + '.' +
             std::to_string(status.st_mtim.tv_nsec);
    }

    bool
    stays_inside(const fs::path &name)
    {
      return !name.empty() && name.is_relative() &&
             std::find(name.begin(), name.end(), "..") == name.end();
    }

    [[noreturn]] void
    throw_foreign(const fs::path &path)
    {
      throw Error("The run would overwrite " + path.string() +
                  ", which Bragg has no record of writing. Move that file away, or choose another "
                  "directory with --output.");
    }
  } // namespace

  DirectoryLock::DirectoryLock(const fs::path &directory)
  {
    std::error_code failure;
    fs::create_directories(directory, failure);
    if (!failure)
      descriptor = ::open((directory / ".bragg-lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0)
      {
        const std::string reason =
          failure ? failure.message() : std::generic_category().message(errno);
        throw Error("Cannot write to the output directory " + directory.string() + ": " + reason +
                    ". Choose another with --output.");
      }

    is_effective = ::flock(descriptor, LOCK_EX | LOCK_NB) == 0;
    if (!is_effective && errno == EWOULDBLOCK)
      {
        ::close(descriptor);
        throw Error("Another run is using the output directory " + directory.string() +
                    ". Wait for it to end, or choose another directory with --output.");
      }
  }

  DirectoryLock::~DirectoryLock()
  {
    ::close(descriptor);
  }

  OwnFiles::OwnFiles(fs::path directory)
    : directory(std::move(directory))
  {
    const fs::path  path = this->directory / list_name;
    std::error_code ignored;
    const bool      has_solution = std::any_of(
           fs::directory_iterator(this->directory / "store", ignored), {},
           [](const fs::directory_entry &entry) { return entry.path().extension() == ".solution"; });
    std::ifstream list(path);
    is_lost = is_taken(path) ? list && list.peek() <= 0 : has_solution;
    if (is_lost || !is_taken(path))
      return;
    std::string name;
    if (!std::getline(list, name) || name != list_header)
      throw_foreign(path);
    for (std::string stamp; std::getline(list, stamp, ' ') && std::getline(list, name);)
      if (stays_inside(name))
        files[name] = stamp;
  }

  void
  OwnFiles::refuse_foreign(const Names &names) const
  {
    if (const Names foreign = unlisted(names); !foreign.empty() && !is_lost)
      throw_foreign(directory / foreign[0]);
  }

  OwnFiles::Names
  OwnFiles::unlisted(const Names &names) const
  {
    Names result;
    for (const std::string &name : names)
      if (files.count(name) == 0 && is_taken(directory / name))
        result.push_back(name);
    return result;
  }

  OwnFiles::Names
  OwnFiles::existing() const
  {
    Names names;
    for (const auto &[name, stamp] : files)
      if (is_taken(directory / name))
        names.push_back(name);
    return names;
  }

  bool
  OwnFiles::is_stamped(const std::string &name) const
  {
    const auto file = files.find(name);
    return file != files.end() && file->second != no_stamp && is_taken(directory / name);
  }

  bool
  OwnFiles::is_edited(const std::string &name) const
  {
    return is_stamped(name) && files.at(name) != current_stamp(directory / name);
  }

  fs::path
  OwnFiles::move_aside(const Names &names)
  {
    fs::path destination;
    for (unsigned int count = 1; destination.empty() || is_taken(destination); ++count)
      destination = directory / ("previous-" + std::to_string(count));
    fs::create_directory(destination);

    // With a list of its own, the subdirectory can serve as an output directory again.
    OwnFiles moved(destination);
    for (const std::string &name : names)
      if (const auto file = files.find(name); file != files.end())
        moved.files.insert(*file);
    moved.save();

    for (const std::string &name : names)
      {
        fs::create_directories((destination / name).parent_path());
        fs::rename(directory / name, destination / name);
      }
    return destination;
  }

  void
  OwnFiles::replace(const Names &kept, const Names &names)
  {
    std::map<std::string, std::string> remaining;
    for (const std::string &name : kept)
      remaining.insert(files.extract(name));
    for (const auto &[name, stamp] : files)
      {
        fs::remove(directory / name);
        fs::remove(AtomicFile::temporary_path(directory / name));
      }

    files = std::move(remaining);
    fs::path last_parent;
    for (const std::string &name : names)
      {
        files[name] = no_stamp;
        if (const fs::path parent = (directory / name).parent_path(); parent != last_parent)
          fs::create_directories(last_parent = parent);
      }
    save();
  }

  void
  OwnFiles::stamp(const Names &names)
  {
    for (const std::string &name : names)
      files[name] = current_stamp(directory / name);
    save();
  }

  void
  OwnFiles::save() const
  {
    std::string text = std::string(list_header) + '\n';
    for (const auto &[name, stamp] : files)
      text += stamp + ' ' + name + '\n';
    write_atomically(directory / list_name, text);
  }
} // namespace bragg::internal::output
