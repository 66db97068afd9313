#include <bragg/error.h>
#include <bragg/run/output/text.h>
#include <bragg/run/sweep/resume.h>
#include <bragg/run/sweep/store.h>

#include <algorithm>
#include <utility>

namespace bragg::internal::sweep
{
  using namespace output;

  namespace
  {
    using Records = std::vector<RecordSummary>;
    using State   = RecordSummary::State;

    /** Why the directory's results cannot be taken for this job's, or nothing. */
    std::string
    objection(const Job &job, const Records &records)
    {
      const std::array fingerprinters = {Fingerprinter(*job.of_format_1), Fingerprinter(*job.data)};
      for (const RecordSummary &record : records)
        if (record.state == State::unknown_version)
          return "results in a format that this version of Bragg does not know";
        else if (record.state == State::readable)
          {
            const std::string aspect = first_difference(
              record.fingerprint,
              fingerprinters[record.version == 1 ? 0 : 1](record.frequency, record.version));
            if (!aspect.empty())
              return "results of a different model (it differs in " + aspect + ')';
          }
      return "";
    }

    OwnFiles::Names
    earlier_results(const OwnFiles &own_files)
    {
      OwnFiles::Names names = own_files.existing();
      names.erase(std::remove(names.begin(), names.end(), geometry_file_name), names.end());
      return names;
    }

    void
    start_afresh(const std::string &finding, const Records &records, OwnFiles &own_files, Log &log)
    {
      // The store goes last, so that a kill leaves no results behind that seem to be this model's.
      OwnFiles::Names names = earlier_results(own_files);
      for (const RecordSummary &record : records)
        names.push_back(record.file_name);
      log.write(finding + ". They are moved to " + own_files.move_aside(names).string() +
                ", and this run starts afresh.");
    }

    void
    rescue_edited_files(OwnFiles &own_files, Log &log)
    {
      OwnFiles::Names edited;
      for (const std::string &name : earlier_results(own_files))
        if (own_files.is_edited(name))
          edited.push_back(name);
      if (!edited.empty())
        log.write(
          "Moved " + (edited.size() == 1 ? edited[0] : std::to_string(edited.size()) + " files") +
          ", changed since the last run, to " + own_files.move_aside(edited).string() + '.');
    }

  } // namespace

  Records
  take_over_directory(const Job &job, const OwnFiles::Names &names, OwnFiles &own_files, Log &log)
  {
    const Store       store(job.output.directory);
    Records           records = store.records();
    std::string       reason  = objection(job, records);
    const std::string finding = "The directory " + job.output.directory.string() + " holds ";
    own_files.refuse_foreign(names);
    if (!reason.empty() && job.resume == Resume::required)
      throw Error(finding + reason +
                  ", and `Resume computation` is true. Set it to auto to move them "
                  "aside and start afresh, or choose another directory with --output.");
    if (const OwnFiles::Names unknown = own_files.unlisted(names); !unknown.empty())
      log.write(
        "The list of Bragg's files is lost, so those that the run would overwrite are moved to " +
        own_files.move_aside(unknown).string() + '.');

    if (reason.empty() && own_files.is_stamped("statistics.csv") &&
        std::none_of(records.begin(), records.end(),
                     [](const RecordSummary &record) { return record.state == State::readable; }))
      reason = "results without a readable store, so their model is unknown";
    if (!reason.empty())
      start_afresh(finding + reason, std::exchange(records, {}), own_files, log);
    rescue_edited_files(own_files, log);
    store.prepare();
    return records;
  }
} // namespace bragg::internal::sweep
