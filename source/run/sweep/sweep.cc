#include <bragg/error.h>
#include <bragg/run/sweep/coordinator.h>
#include <bragg/run/sweep/interrupts.h>
#include <bragg/run/sweep/messages.h>
#include <bragg/run/sweep/sweep.h>
#include <bragg/run/sweep/worker.h>

#include <omp.h>

#include <atomic>
#include <future>
#include <thread>

namespace bragg::internal::sweep
{
  namespace
  {
    constexpr int root = 0;

    std::string
    describe_on(const Ranks &ranks, const std::exception &error)
    {
      return describe(error) + " (On rank " + std::to_string(ranks.rank) + ".)";
    }

    /** A group's leader passes on each task, and the end of the sweep. */
    void
    tell_members(const Worker &worker, const Ranks &ranks, const Reply &task)
    {
      for (int member = 1; member < worker.team.size; ++member)
        ranks.send(ranks.rank + member, pack(task));
    }

    // After an error, this and the next function wait until the root ends all processes.
    void
    work_for_leader(const Worker &worker, const Ranks &ranks)
    {
      const auto ignore = [](const std::string &) {};
      while (const auto task = unpack<Reply>(ranks.receive(ranks.rank - worker.team.rank)))
        try
          {
            worker.run(*task, ignore, ignore);
          }
        catch (const std::exception &error)
          {
            ranks.send(root, pack(Request{{}, describe_on(ranks, error)}));
          }
    }

    void
    work_for_root(const Worker &worker, const Ranks &ranks)
    {
      Request request;
      while (true)
        {
          ranks.send(root, pack(request));
          request         = {};
          const auto task = unpack<Reply>(ranks.receive(root));
          tell_members(worker, ranks, task);
          if (!task)
            return;
          try
            {
              std::vector<std::string> notes;
              request.report = worker.run(
                *task, [&](const std::string &note) { notes.push_back(note); },
                [](const std::string &) {});
              request.report->notes = std::move(notes);
            }
          catch (const std::exception &error)
            {
              request.error = describe_on(ranks, error);
            }
        }
    }

    void
    work_on_root(const Worker            &worker,
                 Coordinator             &coordinator,
                 const Ranks             &ranks,
                 output::Log             &log,
                 const std::atomic<bool> &must_stop = false)
    {
      for (Coordinator::Offer offer; !must_stop && (offer.task || !offer.is_final);
           offer = coordinator.next_task())
        if (offer.task)
          {
            tell_members(worker, ranks, offer.task);
            coordinator.deliver(worker.run(
              *offer.task, [&](const std::string &note) { coordinator.note(note); },
              [&](const std::string &activity) { log.set_activity(activity); }));
          }
        else
          std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }

    /** After an error, the other threads finish their frequencies. */
    void
    work_side_by_side(const Worker      &worker,
                      Coordinator       &coordinator,
                      const Ranks       &ranks,
                      output::Log       &log,
                      const unsigned int n_threads)
    {
      std::atomic<bool> must_stop = false;
      const auto        work      = [&]() {
        omp_set_num_threads(1);
        try
          {
            work_on_root(worker, coordinator, ranks, log, must_stop);
          }
        catch (...)
          {
            must_stop = true;
            throw;
          }
      };
      std::vector<std::future<void>> threads;
      while (threads.size() < n_threads)
        threads.push_back(std::async(std::launch::async, work));
      for (std::future<void> &thread : threads)
        thread.get();
    }

    /** Returns when all groups have ended, or on request. Any rank may report an error. */
    void
    serve_other_ranks(Coordinator             &coordinator,
                      const Ranks             &ranks,
                      const int                n_groups,
                      const std::atomic<bool> &is_root_working,
                      const std::atomic<bool> &must_stop)
    {
      std::vector<int> idle;
      for (int n_working = n_groups - 1; (n_working > 0 || is_root_working) && !must_stop;)
        if (const Coordinator::Offer offer =
              idle.empty() ? Coordinator::Offer() : coordinator.next_task();
            offer.is_final)
          {
            ranks.send(idle.back(), pack(offer.task));
            idle.pop_back();
            n_working -= offer.task ? 0 : 1;
          }
        else if (const std::optional<int> sender = ranks.waiting_sender())
          {
            auto request = unpack<Request>(ranks.receive(*sender));
            if (request.error)
              throw Error(*request.error);
            if (request.report)
              coordinator.deliver(std::move(*request.report));
            idle.push_back(*sender);
          }
        else
          std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }

    /** The root solves too, so a thread of its own answers the others, which need not wait. */
    void
    lead_other_ranks(const Worker &worker,
                     Coordinator  &coordinator,
                     const Ranks  &ranks,
                     const int     n_groups,
                     output::Log  &log)
    {
      const auto end_all = [&](const std::string &message) {
        const auto paused = coordinator.pause();
        log.write_error("Error: " + message);
        ranks.abort();
      };

      std::atomic<bool> must_stop       = false;
      std::atomic<bool> is_root_working = true;
      std::thread       server([&]() {
        // It plans the rounds, and must keep to this rank's share of the cores.
        omp_set_num_threads(1);
        try
          {
            serve_other_ranks(coordinator, ranks, n_groups, is_root_working, must_stop);
          }
        catch (const std::exception &error)
          {
            end_all(describe(error));
          }
      });

      std::string failure;
      try
        {
          work_on_root(worker, coordinator, ranks, log);
          tell_members(worker, ranks, {});
          is_root_working = false;
          log.set_activity("waiting for the other ranks");
        }
      catch (const std::exception &error)
        {
          failure   = describe(error);
          must_stop = true;
        }
      server.join();
      if (must_stop)
        end_all(failure);
      for (int rank = 1; rank < ranks.size; ++rank)
        ranks.send(rank, {});
    }
  } // namespace

  bool
  run(const Job &job, const output::FieldFiles &field_files, const Ranks &ranks, output::Log &log)
  {
    handle_signals(ranks.rank, ranks.size);
    const Worker               worker(job, field_files, ranks.form_team(job.groups));
    std::optional<Coordinator> coordinator;
    ranks.together([&]() {
      if (ranks.is_root())
        coordinator.emplace(job, field_files, log);
    });
    if (!coordinator)
      {
        if (worker.team.rank > 0)
          work_for_leader(worker, ranks);
        else if (job.groups.group_of(ranks.rank))
          work_for_root(worker, ranks);
        // A launcher may fail to end a rank that is already in MPI_Finalize.
        ranks.receive(root);
        return true;
      }

    {
      const output::Progress progress(log);
      if (job.n_side_by_side > 1)
        work_side_by_side(worker, *coordinator, ranks, log, job.n_side_by_side);
      else if (ranks.size == 1)
        work_on_root(worker, *coordinator, ranks, log);
      else
        lead_other_ranks(worker, *coordinator, ranks, job.groups.count(), log);
    }
    return coordinator->finish();
  }
} // namespace bragg::internal::sweep
