#ifndef bragg_run_output_directory_h
#define bragg_run_output_directory_h

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace bragg::internal::output
{
  /** Keeps other runs out of a directory, which it creates. The lock ends with the process. */
  class DirectoryLock
  {
  public:
    explicit DirectoryLock(const std::filesystem::path &directory);
    DirectoryLock(const DirectoryLock &) = delete;
    DirectoryLock &
    operator=(const DirectoryLock &) = delete;
    ~DirectoryLock();

    /** False on file systems without locks. */
    bool is_effective = true;

  private:
    int descriptor = -1;
  };

  /**
   * The list, kept in an output directory, of the files there that Bragg wrote. No others are ever
   * replaced, moved or removed. Names are relative to the directory.
   */
  class OwnFiles
  {
  public:
    using Names = std::vector<std::string>;

    /** Only reads. */
    explicit OwnFiles(std::filesystem::path directory);

    /** Throws an Error if a file of one of these names exists and is not Bragg's. */
    void
    refuse_foreign(const Names &names) const;

    /** The files of these names that exist but are not listed. */
    Names
    unlisted(const Names &names) const;

    /** Whether the list is empty, or missing beside a store, as a power cut may leave it. */
    bool is_lost = false;

    /** The listed files that exist. */
    Names
    existing() const;

    bool
    is_stamped(const std::string &name) const;

    /** Whether something else has written to the file since stamp(). */
    bool
    is_edited(const std::string &name) const;

    /** Moves files, listed or not, into a new subdirectory, and returns its path. */
    std::filesystem::path
    move_aside(const Names &names);

    /** Removes the listed files other than @p kept, and lists @p names as Bragg's. */
    void
    replace(const Names &kept, const Names &names);

    /** Notes the size and time of files that are finished. */
    void
    stamp(const Names &names);

  private:
    void
    save() const;

    std::filesystem::path directory;

    /** From names to stamps. */
    std::map<std::string, std::string> files;
  };
} // namespace bragg::internal::output

#endif
