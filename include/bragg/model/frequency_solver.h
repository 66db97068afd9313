#ifndef bragg_model_frequency_solver_h
#define bragg_model_frequency_solver_h

#include <bragg/model/receivers.h>

namespace bragg::internal
{
  /** The contents of a bragg::Solution. */
  struct SolvedField : Solution
  {
    std::shared_ptr<const ModelData> model;
    Problem                          problem;

    /** May be empty. */
    IncidentField incident;

    std::vector<ReceiverValues>
    evaluate(const std::vector<ReceiverSet> &sets, const bool with_velocity = false) const
    {
      return evaluate_receivers(sets, problem, incident, surface_field(problem, unknowns),
                                with_velocity);
    }
  };

  /** The core behind bragg::Solver. */
  class FrequencySolver
  {
  public:
    FrequencySolver(const std::shared_ptr<const ModelData> &model,
                    double                                  frequency,
                    SolverSettings                          settings);

    /** The field of all that makes sound, or with @p each_source that of each source alone. */
    std::vector<SolvedField>
    solve(bool each_source);

    const Problem &
    problem();

    /** Assembles on the first call. */
    const SystemSolver &
    system();

    const std::shared_ptr<const ModelData> model;
    const SolverSettings                   settings;

  private:
    std::recursive_mutex        mutex;
    Problem                     current;
    std::optional<SystemSolver> assembled;
  };
} // namespace bragg::internal

#endif
