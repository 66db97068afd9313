#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/input/machine_limits.h>
#include <bragg/model/cut.h>
#include <bragg/model/frequency_solver.h>
#include <bragg/run/division.h>

#include <set>

namespace bragg::internal
{
  using sweep::Groups;
  using sweep::Ranks;

  namespace
  {
    /** Of a rank's memory. The rest is for a longer Krylov basis than the least, or a finer mesh.
     */
    constexpr double comfortable_share = 0.75;

    /** Predicts the highest frequency for teams of any size. Memory is in shares of the limit. */
    class Predictor
    {
    public:
      explicit Predictor(const Job &job)
        : job(job)
      {
      }

      SolverSettings
      settings(const double memory) const
      {
        SolverSettings result = job.data->solver;
        std::size_t   &limit  = result.operators.memory_limit;
        limit = static_cast<std::size_t>(std::min(1e19, memory * static_cast<double>(limit)));
        return result;
      }

      /** On a coarser mesh if the memory demands it. */
      Problem
      first_problem(const int n_ranks, const double memory) const
      {
        return FrequencySolver(job.data, job.data->frequencies.back(), settings(memory),
                               {{}, job.only_receivers}, Team::imagined(n_ranks))
          .first_problem();
      }

      const Problem &
      wanted()
      {
        return unlimited ? *unlimited : unlimited.emplace(first_problem(1, HUGE_VAL));
      }

      /** Of the lattice, along the axis at which ranks would cut it. */
      int
      n_rows()
      {
        return wanted().discretization->structure.lattice.cells[cut(2).axis];
      }

      /** For the wanted mesh. Nothing if it would be refused. */
      std::optional<SolvePrediction>
      predict(const int n_ranks, const double memory)
      {
        try
          {
            return predict_solve(shared(wanted(), cut(n_ranks)), settings(memory), false);
          }
        catch (const Error &)
          {
            return std::nullopt;
          }
      }

      /** Whether the job fits, and the ranks would divide it. */
      bool
      suits(const int n_ranks, const double memory)
      {
        const std::optional<SolvePrediction> together = predict(n_ranks, memory);
        if (!together || n_ranks == 1)
          return together.has_value();
        if (!is_divided_by_ranks(together->method))
          return false;
        // A cut through the only column costs more iterations than it saves time.
        const auto has_columns = [](const std::optional<SolvePrediction> &prediction) {
          return prediction && prediction->preconditioner == PreconditionerType::column;
        };
        return has_columns(together) || !has_columns(predict(1, memory));
      }

      /** A sentence on how many ranks the job needs, if memory is what it lacks. */
      std::string
      advice()
      {
        if (n_rows() == 1 || !predict(1, HUGE_VAL))
          return "";
        if (!predict(n_rows(), 1))
          return " No number of ranks would do, as each must hold the cell's own blocks.";
        int enough = n_rows();
        for (int too_few = 0; enough - too_few > 1;)
          {
            const int middle                        = (too_few + enough) / 2;
            (predict(middle, 1) ? enough : too_few) = middle;
          }
        return " It needs " + count_of(enough, "MPI rank") + " with " +
               byte_size(static_cast<double>(job.data->solver.operators.memory_limit)) +
               " each, such as " + count_of(enough, "node") +
               " of that size: start it with `mpirun -np " + std::to_string(enough) +
               "`, and Solver/Ranks per frequency = auto.";
      }

    private:
      Cut
      cut(const int n_ranks)
      {
        if (!axis)
          axis = choose_cut(*job.data, Team::imagined(2)).axis;
        return {Team::imagined(n_ranks), *axis};
      }

      const Job                  &job;
      std::optional<Problem>      unlimited;
      std::optional<unsigned int> axis;
    };

    /** The frequencies on a node share the limit, and their ranks the node's memory. */
    double
    memory_share(const Job &job, const Groups &groups, const Ranks &ranks)
    {
      std::set<int> present;
      std::size_t   n_members = 0;
      for (const int rank : ranks.on_node)
        if (const std::optional<int> group = groups.group_of(rank))
          {
            present.insert(*group);
            ++n_members;
          }
      // Groups that get no frequency need no share.
      const std::size_t n_busy   = std::min(present.size(), job.data->frequencies.size());
      const auto        limit    = static_cast<double>(job.data->solver.operators.memory_limit);
      const double      n_limits = std::max(1., static_cast<double>(machine_memory()) / limit);
      return 1 / std::max({1., static_cast<double>(n_busy),
                           static_cast<double>(std::min(n_members, n_busy * groups.largest())) /
                             n_limits});
    }

    Groups
    choose_groups(const Job &job, const Ranks &ranks, Predictor &predictor)
    {
      Groups singles = Groups::of_size(1, ranks.size);
      if (job.data->ranks_per_frequency)
        return Groups::of_size(std::min<int>(*job.data->ranks_per_frequency, ranks.size),
                               ranks.size);
      if (ranks.size == 1)
        return singles;
      int n_rows = 1;
      ranks.together([&]() { n_rows = predictor.n_rows(); });
      if (n_rows == 1)
        return singles;

      const auto suit = [&](const Groups &groups, const double share) {
        const double memory = share * memory_share(job, groups, ranks);
        return ranks.everyone.all(
          predictor.suits(groups.smallest(), memory) &&
          (groups.largest() == groups.smallest() || predictor.suits(groups.largest(), memory)));
      };
      for (int count =
             static_cast<int>(std::min<std::size_t>(ranks.size, job.data->frequencies.size()));
           count > 0; count = ranks.size / (ranks.size / count + 1))
        if (Groups groups = Groups::in_number(count, ranks.size); suit(groups, comfortable_share))
          return groups;
      const Groups one = Groups::in_number(1, ranks.size);
      return suit(one, 1) || !suit(singles, 1) ? one : singles;
    }

    std::vector<std::string>
    describe(const Job &job, const Ranks &ranks, const int planned_size)
    {
      const Groups            &groups = job.groups;
      std::vector<std::string> notes;
      const int set_size = static_cast<int>(job.data->ranks_per_frequency.value_or(0));
      if (set_size > planned_size)
        notes.push_back("Warning: Solver/Ranks per frequency = " + std::to_string(set_size) +
                        ", but the run has " + count_of(ranks.size, "rank") +
                        ". Start more with `mpirun -np`, or set it to auto.");
      else if (!groups.group_of(ranks.size - 1))
        notes.push_back("Warning: Solver/Ranks per frequency = " + std::to_string(set_size) +
                        " leaves " + std::to_string(ranks.size % set_size) + " of the " +
                        std::to_string(ranks.size) +
                        " ranks idle. Start a multiple of it, or set it to auto.");
      if (std::max(planned_size, groups.largest()) > 1)
        notes.push_back(
          "Each frequency is shared by " + std::to_string(planned_size) +
          (groups.largest() > planned_size ? " or " + std::to_string(groups.largest()) : "") +
          " ranks. The memory below is that of one.");
      return notes;
    }
  } // namespace

  Forecast
  divide_among_ranks(Job &job, const Ranks &ranks, const bool only_validates)
  {
    Predictor predictor(job);
    job.groups       = choose_groups(job, ranks, predictor);
    job.n_workers    = job.groups.count();
    job.memory_share = memory_share(job, job.groups, ranks);

    // A laptop may check what is meant for a cluster.
    const int size =
      only_validates ?
        static_cast<int>(job.data->ranks_per_frequency.value_or(job.groups.smallest())) :
        job.groups.smallest();
    Forecast forecast{{}, {}, describe(job, ranks, size)};
    ranks.together([&]() {
      const SolverSettings settings = predictor.settings(job.memory_share);
      forecast.problem              = predictor.first_problem(size, job.memory_share);
      try
        {
          forecast.prediction = predict_solve(forecast.problem, settings, only_validates);
        }
      catch (const Error &refusal)
        {
          throw Error(refusal.what() + predictor.advice());
        }
      if (job.data->accuracy &&
          (only_validates || 20 * forecast.prediction.peak_bytes >
                               static_cast<double>(settings.operators.memory_limit)) &&
          forecast.problem.discretization->n_dofs() < predictor.wanted().discretization->n_dofs())
        forecast.notes.push_back("Warning: the mesh for Discretization/Accuracy does not fit the "
                                 "memory, so a coarser one is taken." +
                                 predictor.advice());
    });
    return forecast;
  }
} // namespace bragg::internal
