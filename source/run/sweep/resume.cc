#include <bragg/error.h>
#include <bragg/run/output/text.h>
#include <bragg/run/sweep/resume.h>
#include <bragg/run/sweep/store.h>

#include <algorithm>
#include <set>

namespace bragg::internal::sweep
{
  using namespace output;

  namespace
  {
    using Records = std::vector<RecordSummary>;
    using State   = RecordSummary::State;

    /** Why the directory's results cannot be taken for this job's, or nothing. */
    std::string
    objection(const Job &job, const Records &records, const OwnFiles &own_files)
    {
      const Fingerprinter fingerprinter(*job.data);
      bool                is_vouched_for = false;
      for (const RecordSummary &record : records)
        if (record.state == State::unknown_version)
          return "results in a format that this version of Bragg does not know";
        else if (record.state == State::readable)
          {
            const std::string aspect =
              first_difference(record.fingerprint, fingerprinter(record.frequency, record.version));
            if (!aspect.empty())
              return "results of a different model (it differs in " + aspect + ')';
            is_vouched_for = true;
          }
      if (!is_vouched_for && own_files.is_stamped("statistics.csv"))
        return "results without a readable store, so their model is unknown";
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
    start_afresh(const Job         &job,
                 const std::string &reason,
                 const Records     &records,
                 OwnFiles          &own_files,
                 Log               &log)
    {
      const std::string finding =
        "The directory " + job.output.directory.string() + " holds " + reason;
      if (job.resume == Resume::required)
        throw Error(finding + ", and `Resume computation` is true. Set it to auto to move them "
                              "aside and start afresh, or choose another directory with --output.");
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

    /** Earlier solutions keep their room, and the lowest of the new frequencies get the rest. */
    std::vector<Task>
    make_tasks(const Job &job, const Records &records)
    {
      std::set<std::string> stored;
      for (const RecordSummary &record : records)
        if (record.state == State::readable && record.n_unknowns > 0)
          stored.insert(record.file_name);

      const std::size_t capacity =
        job.output.store_limit / (job.data->discretization->n_dofs() * sizeof(Complex));
      std::size_t       used = stored.size();
      std::vector<Task> tasks;
      for (const double frequency : job.data->frequencies)
        {
          const bool is_stored = stored.count(Store::file_name(frequency)) > 0;
          tasks.push_back({tasks.size(), is_stored && job.resume != Resume::never,
                           is_stored || used++ < capacity});
        }
      return tasks;
    }

    void
    log_tasks(const Job &job, const std::vector<Task> &tasks, Log &log)
    {
      std::size_t n_stored       = 0;
      std::size_t n_without_room = 0;
      for (const Task &task : tasks)
        {
          n_stored += task.is_stored ? 1 : 0;
          n_without_room += task.may_be_stored ? 0 : 1;
        }
      const std::string of_all = " of " + count_of(tasks.size(), "frequency", "frequencies");
      if (n_stored > 0)
        log.write("Resuming: the store holds " + std::to_string(n_stored) + of_all + '.');
      else if (job.resume == Resume::required)
        log.write("The store holds nothing to resume, so every frequency is solved.");
      if (n_without_room > 0)
        log.write("The store's limit of " + byte_size(job.output.store_limit) +
                  " leaves no room for " + std::to_string(n_without_room) + of_all +
                  ", which another run would solve again. Raise Output/Store limit to keep them.");
    }
  } // namespace

  std::vector<Task>
  plan_tasks(const Job &job, OwnFiles &own_files, Log &log)
  {
    const Store store(job.output.directory);
    Records     records = store.records();
    if (const std::string reason = objection(job, records, own_files); !reason.empty())
      {
        start_afresh(job, reason, records, own_files, log);
        records.clear();
      }
    rescue_edited_files(own_files, log);
    store.prepare();

    std::vector<Task> tasks = make_tasks(job, records);
    log_tasks(job, tasks, log);
    return tasks;
  }
} // namespace bragg::internal::sweep
