#include <bragg/acoustics/right_hand_side.h>
#include <bragg/model/frequency_solver.h>

namespace bragg::internal
{
  FrequencySolver::FrequencySolver(const std::shared_ptr<const ModelData> &model,
                                   const double                            frequency,
                                   SolverSettings                          settings)
    : model(model)
    , settings(std::move(settings))
    , current(model->problem(frequency))
  {
  }

  const Problem &
  FrequencySolver::problem()
  {
    return current;
  }

  const SystemSolver &
  FrequencySolver::system()
  {
    const std::lock_guard lock(mutex);
    return assembled ? *assembled : assembled.emplace(current, settings);
  }

  std::vector<SolvedField>
  FrequencySolver::solve(const bool each_source)
  {
    const Complex            k = current.greens_function().wavenumber;
    std::vector<SolvedField> fields;
    if (each_source)
      for (const NamedSource &source : model->sources)
        fields.push_back({{}, model, at_rest(current), source.field(k)});
    else
      fields.push_back({{}, model, current, model->incident_field(k)});

    Matrix b(current.discretization->n_dofs(), fields.size());
    for (std::size_t j = 0; j < fields.size(); ++j)
      add_right_hand_side(fields[j].problem, fields[j].incident, settings.operators, &b(0, j));
    Matrix                             x(b.n_rows(), b.n_columns());
    const std::vector<SolveStatistics> statistics = system().solve(x.view(), b.view());
    b                                             = {};
    for (std::size_t j = 0; j < fields.size(); ++j)
      {
        fields[j].unknowns.assign(&x(0, j), &x(0, j) + x.n_rows());
        fields[j].statistics = statistics[j];
      }
    return fields;
  }
} // namespace bragg::internal
