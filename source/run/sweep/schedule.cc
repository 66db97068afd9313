#include <bragg/base/text.h>
#include <bragg/run/sweep/schedule.h>

namespace bragg::internal::sweep
{
  Schedule::Schedule(const Job &job, const std::vector<RecordSummary> &records)
    : job(job)
  {
    for (const RecordSummary &record : records)
      if (record.state == RecordSummary::State::readable && record.n_unknowns > 0)
        {
          stored[record.file_name] = record;
          stored_bytes += record.n_unknowns * sizeof(Complex);
        }
    if (job.data->bands.empty())
      for (const double frequency : job.data->frequencies)
        add(frequency, std::nullopt);
    else
      {
        bands.emplace(*job.data);
        start_round();
      }
  }

  void
  Schedule::add(const double frequency, const std::optional<double> level_accuracy)
  {
    const auto record = stored.find(Store::file_name(frequency));
    open.insert(tasks.size());
    tasks.push_back(
      {tasks.size(), frequency, level_accuracy,
       record == stored.end() || job.resume == Resume::never ? 0 : record->second.version, 0});
  }

  void
  Schedule::start_round()
  {
    for (const auto &[frequency, level_accuracy] : bands->next_requests())
      add(frequency, level_accuracy);
  }

  std::optional<Task>
  Schedule::next_task()
  {
    if (n_handed_out == tasks.size())
      return std::nullopt;
    // Earlier solutions keep their room, and the first of the new ones get the rest.
    Task      &task   = tasks[n_handed_out++];
    const auto record = stored.find(Store::file_name(task.frequency));
    task.room         = job.output.store_limit - std::min(job.output.store_limit, stored_bytes) +
                (record == stored.end() ? 0 : record->second.n_unknowns * sizeof(Complex));
    return task;
  }

  bool
  Schedule::is_exhausted() const
  {
    return bands ? open.empty() : n_handed_out == tasks.size();
  }

  void
  Schedule::complete(const Report &report)
  {
    ++n_completed;
    open.erase(report.index);
    if (!report.result.is_reused)
      {
        seconds_by_frequency[report.result.frequency] = report.seconds;
        stored_bytes += report.stored_bytes;
        stored_bytes -=
          stored[Store::file_name(report.result.frequency)].n_unknowns * sizeof(Complex);
      }
    if (!bands)
      return;
    bands->add(report.result);
    if (open.empty())
      start_round();
  }

  std::vector<std::string>
  Schedule::notes() const
  {
    const std::size_t capacity       = job.output.store_limit / job.expected_store_bytes;
    std::size_t       n_used         = stored.size();
    std::size_t       n_stored       = 0;
    std::size_t       n_without_room = 0;
    for (const Task &task : tasks)
      {
        n_stored += task.stored_version > 0 ? 1 : 0;
        n_without_room +=
          stored.count(Store::file_name(task.frequency)) > 0 || n_used++ < capacity ? 0 : 1;
      }

    std::vector<std::string> lines;
    const std::string        of_all = " of " + count_of(tasks.size(), "frequency", "frequencies");
    if (n_stored > 0)
      lines.push_back("Resuming: the store holds " + std::to_string(n_stored) + of_all + '.');
    else if (job.resume == Resume::required)
      lines.emplace_back("The store holds nothing to resume, so every frequency is solved.");
    if (n_without_room > 0)
      lines.push_back(
        "The store's limit of " + byte_size(job.output.store_limit) +
        (job.data->accuracy ? " may leave" : " leaves") + " no room for " +
        std::to_string(n_without_room) + of_all +
        ", which another run would solve again. Raise Output/Store limit to keep them.");
    return lines;
  }

  std::optional<double>
  Schedule::seconds_left() const
  {
    if (seconds_by_frequency.empty() || open.empty())
      return std::nullopt;
    // A frequency has a fixed cost, and one that grows in proportion to it.
    const double knee    = std::sqrt(tasks.front().frequency * tasks.back().frequency) / 2;
    double       seconds = 0;
    for (const std::size_t index : open)
      if (const Task &task = tasks[index]; task.stored_version == 0)
        {
          auto known = seconds_by_frequency.upper_bound(task.frequency);
          known      = known == seconds_by_frequency.begin() ? known : std::prev(known);
          seconds += known->second * (knee + task.frequency) / (knee + known->first);
        }
    // Other ranks have the tasks that are under way.
    return seconds / static_cast<double>(n_handed_out - n_completed + 1);
  }
} // namespace bragg::internal::sweep
