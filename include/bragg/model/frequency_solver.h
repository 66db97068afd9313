#ifndef bragg_model_frequency_solver_h
#define bragg_model_frequency_solver_h

#include <bragg/model/error_estimate.h>

namespace bragg::internal
{
  /** The core behind bragg::Solver. It refines until the estimate meets the demand. */
  class FrequencySolver
  {
  public:
    FrequencySolver(const std::shared_ptr<const ModelData> &model,
                    double                                  frequency,
                    SolverSettings                          settings,
                    const Demand                           &demand = {},
                    const Team                             &team   = {});

    /** The field of all that makes sound, or with @p each_source that of each source alone. */
    std::shared_ptr<const SolvedField>
    solve(bool each_source = false);

    /** With the mesh that solve() ends on. */
    const Problem &
    problem();

    /** Of problem(). It is assembled once. */
    const SystemSolver &
    system();

    /** With the mesh that solve() starts from, which takes no solving. */
    Problem
    first_problem() const;

    const std::shared_ptr<const ModelData> model;
    const SolverSettings                   settings;
    const Cut                              cut;

  private:
    class Search;

    /** A field without unknowns. */
    SolvedField
    start(bool each_source) const;

    const double frequency;
    const Demand demand;

    std::recursive_mutex               mutex;
    std::optional<Problem>             settled;
    std::unique_ptr<SystemSolver>      assembled;
    std::shared_ptr<const SolvedField> of_all_sources;
  };
} // namespace bragg::internal

#endif
