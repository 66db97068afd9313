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

    void
    work_for_root(const Worker &worker, const Ranks &ranks)
    {
      Request request;
      while (true)
        {
          ranks.send(root, pack(request));
          request = {};
          // After an error, this waits until the root ends all processes.
          const auto task = unpack<Reply>(ranks.receive(root));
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
              request.error = describe(error) + " (On rank " + std::to_string(ranks.rank) + ".)";
            }
        }
    }

    void
    work_on_root(const Worker            &worker,
                 Coordinator             &coordinator,
                 output::Log             &log,
                 const std::atomic<bool> &must_stop = false)
    {
      for (Coordinator::Offer offer; !must_stop && (offer.task || !offer.is_final);
           offer = coordinator.next_task())
        if (offer.task)
          coordinator.deliver(worker.run(
            *offer.task, [&](const std::string &note) { coordinator.note(note); },
            [&](const std::string &activity) { log.set_activity(activity); }));
        else
          std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }

    /** After an error, the other threads finish their frequencies. */
    void
    work_side_by_side(const Worker      &worker,
                      Coordinator       &coordinator,
                      output::Log       &log,
                      const unsigned int n_threads)
    {
      std::atomic<bool> must_stop = false;
      const auto        work      = [&]() {
        omp_set_num_threads(1);
        try
          {
            work_on_root(worker, coordinator, log, must_stop);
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

    /** Returns when every other rank has been told that the sweep is over, or on request. */
    void
    serve_other_ranks(Coordinator             &coordinator,
                      const Ranks             &ranks,
                      const std::atomic<bool> &must_stop)
    {
      std::vector<int> idle;
      for (int n_working = ranks.size - 1; n_working > 0 && !must_stop;)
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
                     output::Log  &log)
    {
      const auto end_all = [&](const std::string &message) {
        const auto paused = coordinator.pause();
        log.write_error("Error: " + message);
        ranks.abort();
      };

      std::atomic<bool> must_stop = false;
      std::thread       server([&]() {
        // It plans the rounds, and must keep to this rank's share of the cores.
        omp_set_num_threads(1);
        try
          {
            serve_other_ranks(coordinator, ranks, must_stop);
          }
        catch (const std::exception &error)
          {
            end_all(describe(error));
          }
      });

      std::string failure;
      try
        {
          work_on_root(worker, coordinator, log);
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
    }
  } // namespace

  bool
  run(const Job &job, const output::FieldFiles &field_files, const Ranks &ranks, output::Log &log)
  {
    handle_signals(ranks.is_root());
    const Worker               worker(job, field_files);
    std::optional<Coordinator> coordinator;
    ranks.together([&]() {
      if (ranks.is_root())
        coordinator.emplace(job, field_files, log);
    });
    if (!coordinator)
      {
        work_for_root(worker, ranks);
        return true;
      }

    {
      const output::Progress progress(log);
      if (job.n_side_by_side > 1)
        work_side_by_side(worker, *coordinator, log, job.n_side_by_side);
      else if (ranks.size == 1)
        work_on_root(worker, *coordinator, log);
      else
        lead_other_ranks(worker, *coordinator, ranks, log);
    }
    return coordinator->finish();
  }
} // namespace bragg::internal::sweep
