#include <bragg/base/text.h>
#include <bragg/run/sweep/schedule.h>

#include <algorithm>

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
      bands.emplace(*job.data);
    if (job.interpolates())
      interpolation.emplace(*job.data, job.n_workers);
    start_round();
  }

  void
  Schedule::add(const double frequency, const std::optional<double> level_accuracy)
  {
    const auto record = stored.find(Store::file_name(frequency));
    tasks.push_back(
      {tasks.size(), frequency, level_accuracy,
       record == stored.end() || job.resume == Resume::never ? 0 : record->second.version, 0});
  }

  void
  Schedule::request(const std::size_t index)
  {
    queue.push_back(index);
    open.insert(index);
  }

  void
  Schedule::start_round()
  {
    if (bands)
      for (const auto &[frequency, level_accuracy] : bands->next_requests())
        {
          request(tasks.size());
          add(frequency, level_accuracy);
        }
    else if (interpolation)
      for (const std::size_t index : next_samples())
        {
          request(index);
          tasks[index].is_sample = true;
        }
    is_last_round = open.empty();
    if (is_last_round && !bands)
      request_remaining_solutions();
  }

  // An interrupted run retraces its rounds, and so ends as it would have. Any other run takes what
  // the store has to offer before it solves more.
  std::vector<std::size_t>
  Schedule::next_samples()
  {
    std::vector<std::size_t> wanted = interpolation->next_requests();
    const auto is_stored = [&](const std::size_t index) { return tasks[index].stored_version > 0; };
    if (n_completed == 0 || std::all_of(wanted.begin(), wanted.end(), is_stored))
      return wanted;
    std::vector<std::size_t> unused;
    for (const Task &task : tasks)
      if (!task.is_sample && is_stored(task.index))
        unused.push_back(task.index);
    return std::includes(wanted.begin(), wanted.end(), unused.begin(), unused.end()) ? wanted :
                                                                                       unused;
  }

  // They come last, so that the samples do not depend on the output.
  void
  Schedule::request_remaining_solutions()
  {
    const std::vector<double> &with_surface = job.output.surface_frequencies;
    for (const Task &task : tasks)
      if (!task.is_sample &&
          (!interpolation || task.stored_version > 0 ||
           std::binary_search(with_surface.begin(), with_surface.end(), task.frequency)))
        request(task.index);
  }

  std::optional<Task>
  Schedule::next_task()
  {
    if (queue.empty())
      return std::nullopt;
    // Earlier solutions keep their room, and the first of the new ones get the rest.
    Task &task = tasks[queue.front()];
    queue.pop_front();
    const auto record = stored.find(Store::file_name(task.frequency));
    task.room         = job.output.store_limit - std::min(job.output.store_limit, stored_bytes) +
                (record == stored.end() ? 0 : record->second.n_unknowns * sizeof(Complex));
    return task;
  }

  bool
  Schedule::is_exhausted() const
  {
    return is_last_round && queue.empty();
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
    if (bands)
      bands->add(report.result);
    else if (tasks[report.index].is_sample)
      interpolation->add(report.index, report.result, report.near_surface);
    if (open.empty() && !is_last_round)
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
    if (job.n_side_by_side > 1)
      lines.emplace_back("Each thread solves frequencies of its own.");
    if (const std::string line = job.describe_interpolation(); !line.empty())
      lines.push_back(line);
    if (n_stored > 0)
      lines.push_back("Resuming: the store holds " + std::to_string(n_stored) + of_all + '.');
    else if (job.resume == Resume::required)
      lines.push_back(std::string("The store holds nothing to resume") +
                      (interpolation ? "." : ", so every frequency is solved."));
    if (n_without_room > 0)
      lines.push_back(
        "The store's limit of " + byte_size(job.output.store_limit) +
        (job.data->accuracy || interpolation ? " may leave" : " leaves") + " no room for " +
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
    return seconds / static_cast<double>(open.size() - queue.size() + 1);
  }
} // namespace bragg::internal::sweep
