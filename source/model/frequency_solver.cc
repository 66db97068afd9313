#include <bragg/acoustics/endless_field.h>
#include <bragg/adaptivity/indicators.h>
#include <bragg/adaptivity/least_coupling.h>
#include <bragg/base/text.h>
#include <bragg/error.h>
#include <bragg/model/cut.h>
#include <bragg/model/endless.h>
#include <bragg/model/frequency_solver.h>
#include <bragg/numerics/stopwatch.h>

#include <algorithm>

namespace bragg::internal
{
  namespace
  {
    /** What a mesh of fixed degree is compared with, where no Accuracy is in force. */
    constexpr double reference_error = 3e-3;

    constexpr unsigned int most_rounds = 8;

    /** A mesh is made for this share of the error allowed, so that one round mostly suffices. */
    constexpr double aim = 0.5;

    /** Leaves room for shadows, in which the solver's error weighs more. */
    constexpr double error_per_tolerance = 50;

    /** Bounds the error while a degree more divides it by 2.7 at least. */
    constexpr double share_of_lower_companion = 0.6;

    /** What is left of the elements' errors if they do not cancel by chance. */
    constexpr double share_of_typical_sum = 0.3;

    /** The margins of the companion's stretch of an endless lattice, and of the next round's. */
    constexpr double share_of_companion_stretch = 0.6;
    constexpr double growth_of_stretch          = 1.6;

    SolveStatistics
    worst_of(const std::vector<SolveStatistics> &columns)
    {
      SolveStatistics result = columns.back();
      result.solve_seconds   = 0;
      for (const SolveStatistics &column : columns)
        {
          result.iterations = std::max(result.iterations, column.iterations);
          result.residual  = column.residual <= result.residual ? result.residual : column.residual;
          result.converged = result.converged && column.converged;
          result.solve_seconds = std::max(result.solve_seconds, column.solve_seconds);
        }
      return result;
    }

    /** All ranks must come to the same plan. */
    SolverSettings
    with_least_memory(SolverSettings settings, const Team &team)
    {
      std::size_t &limit = settings.operators.memory_limit;
      if (const double least = team.reduce(static_cast<double>(limit), Team::Reduction::minimum);
          least < static_cast<double>(limit))
        limit = static_cast<std::size_t>(least);
      return settings;
    }
  } // namespace

  /** The search for a mesh, a tolerance and counts of the lines that meet the demand. */
  class FrequencySolver::Search
  {
  public:
    Search(const FrequencySolver &solver, const bool each_source)
      : field(solver.start(each_source))
      , solver(solver)
      , model(*solver.model)
      , each_source(each_source)
      , allowed(solver.demand.allowed_error(model))
      , settings(solver.settings)
    {
      if (!allowed)
        {
          field.main.problem = with_stretch(model, field.main.problem, stretch_scale);
          return;
        }
      stretch_scale                  = std::clamp(std::sqrt(0.01 / *allowed), 0.7, 3.);
      settings.bounds_exact_residual = model.is_tolerance_set;
      // On one site, most meshes also get an adjoint solve.
      settings.operators.n_solves = (model.lattice.n_sites() == 1 ? 3 : 0.7) +
                                    0.3 * static_cast<double>(field.columns().fields.size());
      // A small body that moves with the fluid scatters far less than the pressure on it suggests.
      const double share =
        !model.regions.empty() ?
          std::min(1., 30 * field.main.problem.wavenumber() / model.patches->lowest_resonance) :
          1;
      // A mesh that does not fit the memory gives way to a coarser one.
      for (double error = *allowed * (solver.demand.level_accuracy ? 2 : 1);; error *= 3)
        {
          solid_level = std::max(0, static_cast<int>(std::lround(std::log10(0.01 / error))));
          mesh.emplace(
            model.patches,
            goal(aim * error, model.is_degree_set ? std::optional(model.degree) : std::nullopt));
          field.main.problem = problem_on(
            mesh->discretize(),
            model.is_tolerance_set ?
              model.tolerance :
              std::clamp(share * grazing_share(model) * error / error_per_tolerance, 1e-9, 2e-3));
          if (error > 0.3 || !obstacle(field.main.problem))
            break;
        }
    }

    /** Leaves the system of the main approximation in @p system, which may hold it already. */
    void
    run(std::unique_ptr<SystemSolver> &system)
    {
      const Stopwatch stopwatch;
      double          previous = HUGE_VAL;
      for (unsigned int round = 1, n_stalled = 0;; ++round)
        {
          solve_companion();
          const double start = stopwatch.seconds();
          solve_main(system);
          const double        main_seconds = stopwatch.seconds() - start;
          const ErrorEstimate estimate     = estimate_error(*system);
          field.quality.estimate_seconds = field.companion ? stopwatch.seconds() - main_seconds : 0;
          if (const std::optional<std::string> warning = wood_anomaly(field.main.problem))
            return tell(*warning);
          if (field.quality.is_accurate || !field.statistics.converged)
            return;

          const bool is_slow        = !(estimate.error < 0.6 * previous);
          n_stalled                 = estimate.error < 0.9 * previous ? 0 : n_stalled + 1;
          previous                  = estimate.error;
          const std::string reached = number_text(20 * std::log10(1 + estimate.error), 2) + " dB";
          const std::string missed  = "Warning: at " + number_text(solver.frequency) +
                                     " Hz the error stays at " + reached + ". ";
          if (estimate.line_error > *allowed && field.line_level == highest_line_level)
            return tell(
              missed +
              "A line is too close to a receiver or too long for Count = auto. Set its Count.");
          if (round >= most_rounds || n_stalled == 3 || !has_companion_converged)
            return tell(missed +
                        "Refining does not reach Discretization/Accuracy. Leave Degree and "
                        "Tolerance at auto, raise Solver/Max steps, or allow a larger error.");
          Problem finer = field.main.problem.has_solids() ?
                            refine_with_solids(estimate, is_slow, *system) :
                            refine(estimate, is_slow, *system);
          if (const std::optional<std::string> reason = obstacle(finer))
            return tell(missed + "A finer mesh is out of reach. " + *reason);
          tell("At " + number_text(solver.frequency) + " Hz, " +
               std::to_string(field.quality.n_unknowns) + " unknowns leave an error of " + reached +
               ". Refining.");
          system.reset();
          field.main = {std::move(finer), {}};
        }
    }

    SolvedField field;

  private:
    void
    tell(const std::string &note) const
    {
      if (settings.log)
        settings.log(note);
    }

    AdaptiveMesh::Goal
    goal(const double error, const std::optional<unsigned int> degree) const
    {
      // The surface itself shows all of an element's error, and receivers about the square of it.
      AdaptiveMesh::Goal result{field.main.problem.greens_function().modulus(),
                                model.probes_are_on_surface ? error * std::min(1., 10 * error) :
                                                              error,
                                {},
                                degree,
                                solver.demand.level_accuracy && error > 0.02};
      result.viscous_thickness = model.medium.viscous_thickness(solver.frequency);
      for (const Region &region : field.main.problem.regions)
        result.inner_wavenumbers.push_back(region.surface_wavenumber());
      for (const Excitation &excitation : field.columns().fields)
        result.sources.insert(result.sources.end(), excitation.positions.begin(),
                              excitation.positions.end());
      result.sources = beside_first_period(model, result.sources);
      return result;
    }

    Problem
    problem_on(const std::shared_ptr<const Discretization> &discretization,
               const double                                 tolerance,
               const double                                 share_of_stretch = 1) const
    {
      Problem problem =
        shared(model.problem(solver.frequency, discretization, tolerance), solver.cut);
      problem.solid_level = allowed ? solid_level : problem.solid_level + 1;
      if (problem.coupling.rule == Coupling::Rule::automatic)
        problem.coupling = least_coupling(problem, *model.patches);
      return with_stretch(model, problem, share_of_stretch * stretch_scale);
    }

    /** Why a problem cannot be solved, if so. */
    std::optional<std::string>
    obstacle(const Problem &problem, const SolverSettings *with = nullptr) const
    {
      const OperatorSettings &operators = (with != nullptr ? *with : settings).operators;
      try
        {
          if (problem.has_solids() || operators.method != Method::automatic ||
              operators.preconditioner != PreconditionerType::automatic ||
              64 * std::pow(problem.discretization->n_dofs(), 2) >
                static_cast<double>(operators.memory_limit))
            predict_solve(problem, {operators, 0, {}, {}}, false);
          return std::nullopt;
        }
      catch (const Error &error)
        {
          return error.what();
        }
    }

    /** One degree less and a looser tolerance, or something better where the mesh is the user's. */
    Problem
    choose_companion()
    {
      Problem problem = on_period(field.main.problem);
      if (!allowed)
        {
          field.companion_share = 1.2;
          return problem_on(
            AdaptiveMesh(model.patches,
                         goal(reference_error, std::clamp(model.degree + 1, 2U, max_degree)))
              .discretize(),
            std::min(problem.tolerance / 3, reference_error / 30), 2);
        }
      const bool is_lower    = !model.is_degree_set || model.degree > 0;
      problem.discretization = with_degrees_changed(*problem.discretization, is_lower ? -1 : 1);
      problem.solid_level += is_lower ? -1 : 1;
      problem.tolerance = is_lower ? std::min(0.1, 3 * problem.tolerance) : problem.tolerance / 3;
      field.companion_share = is_lower ? share_of_lower_companion : 1.5;
      return with_stretch(model, problem, share_of_companion_stretch * stretch_scale);
    }

    void
    solve_companion()
    {
      field.companion.reset();
      if (!model.is_estimated)
        return;
      const Problem      problem = choose_companion();
      const SystemSolver system(problem, settings_for_companion(problem));
      has_companion_converged =
        solve_with_lines(system, field.companion.emplace(Approximation{problem, {}})).converged;
    }

    SolverSettings
    settings_for_companion(const Problem &problem)
    {
      SolverSettings quiet        = settings;
      quiet.log                   = {};
      quiet.bounds_exact_residual = false;
      // The error of a fixed truncation number shows only against another method.
      const bool is_truncated =
        quiet.operators.truncation_number || quiet.operators.near_truncation_number;
      if (is_truncated || (quiet.operators.method != Method::automatic && obstacle(problem)))
        quiet.operators = {
          Method::automatic, PreconditionerType::automatic, {}, {}, quiet.operators.memory_limit};
      if (is_truncated)
        field.companion_share = std::max(field.companion_share, 1.);
      return quiet;
    }

    SolveStatistics
    solve(const SystemSolver &system, Approximation &approximation)
    {
      b = right_hand_sides(approximation.problem, field.columns(), settings.operators);
      if (approximation.unknowns.n_columns() != b.n_columns())
        approximation.unknowns = Matrix(b.n_rows(), b.n_columns());
      return worst_of(system.solve(approximation.unknowns.view(), b.view()));
    }

    /** Triples the counts of the lines until they leave most of the error to the mesh. */
    SolveStatistics
    solve_with_lines(const SystemSolver &system, Approximation &approximation)
    {
      const double    limit      = allowed.value_or(reference_error * 4) / 3;
      SolveStatistics statistics = solve(system, approximation);
      while (!field.excitations.lines.empty() && field.line_level < highest_line_level &&
             statistics.converged &&
             estimate_line_error(field, field.fields(approximation, model.probes), solver.demand) >
               limit)
        {
          field.excitations =
            make_excitations(model, field.main.problem, ++field.line_level, each_source);
          if (!field.at_receivers)
            statistics = solve(system, approximation);
        }
      return statistics;
    }

    void
    solve_main(std::unique_ptr<SystemSolver> &system)
    {
      if (!system)
        system = std::make_unique<SystemSolver>(field.main.problem, settings);
      // Without each cell's inverse, the iteration might never mend a resonance that it starts
      // with.
      if (field.companion && allowed && has_companion_converged && model.lattice.n_sites() > 1 &&
          !model.has_stretch)
        field.main.unknowns =
          interpolate(field.companion->problem.discretization->own(),
                      field.companion->unknowns.view(), field.main.problem.discretization->own());
      field.statistics =
        field.companion ? solve(*system, field.main) : solve_with_lines(*system, field.main);
    }

    /** Whether edges or a resonance make parts of the error that converge slowly, and may cancel.
     */
    bool
    is_delicate() const
    {
      const Matrix &unknowns = field.main.unknowns;
      for (const PieceDofs &piece : field.main.problem.discretization->pieces)
        for (const ElementGeometry &element : piece.elements)
          if (element.is_graded())
            return true;
      const double driving = solver.cut.team.norm(b.view());
      return solver.cut.team.norm(unknowns.view()) > 3 * driving;
    }

    Contributions
    weigh(const SystemSolver &system, const Functional &functional) const
    {
      std::vector<Vector3> points;
      for (const auto &term : functional)
        points.push_back(term.first);
      std::vector<unsigned int> regions(points.size());
      if (!model.regions.empty())
        {
          const std::vector<std::optional<unsigned int>> found = find_regions(model, points);
          for (std::size_t i = 0; i < points.size(); ++i)
            regions[i] = found[i].value_or(0);
        }
      return weigh_highest_polynomials(field.main.problem, system, field.main.unknowns.view(),
                                       b.view(), functional, regions);
    }

    ErrorEstimate
    estimate_error(const SystemSolver &system)
    {
      field.least_error = 0;
      contributions.reset();
      ErrorEstimate estimate = assess(field, solver.demand);
      if (!allowed || !field.statistics.converged || !estimate.may_be_chance ||
          estimate.functional.empty() || !is_delicate())
        return estimate;
      contributions = weigh(system, estimate.functional);
      field.least_error =
        share_of_typical_sum * contributions->typical_sum + contributions->of_residuals;
      return field.least_error > estimate.error ? assess(field, solver.demand) : estimate;
    }

    Problem
    refine(const ErrorEstimate &estimate, const bool is_slow, const SystemSolver &system)
    {
      const Problem &problem    = field.main.problem;
      Functional     functional = estimate.functional;
      if (field.at_receivers)
        {
          functional.clear();
          const std::size_t count = field.excitations.fields.size();
          for (std::size_t j = 0; j < count; j += 1 + count / 12)
            functional.emplace_back(field.excitations.fields[j].positions[0], 1.);
        }
      const double factor = aim * *allowed / estimate.error;
      if (functional.empty())
        mesh->refine(
          measure_highest_polynomials(*problem.discretization, field.main.unknowns.view()),
          factor * factor);
      else
        mesh->refine(contributions ? contributions->indicators :
                                     weigh(system, functional).indicators,
                     factor, is_slow);

      // What a finer mesh has not mended is likely to be the solver's.
      const double excess = contributions ? 10 * contributions->of_residuals / *allowed : 0;
      const double tolerance =
        std::min(problem.tolerance / std::clamp(excess, is_slow ? 4. : 1., 30.),
                 *allowed / (10 * estimate.shadow * (solver.demand.level_accuracy ? 0.25 : 1)));
      stretch_scale *= growth_of_stretch;
      return problem_on(mesh->discretize(),
                        model.is_tolerance_set ? model.tolerance : std::max(tolerance, 1e-9));
    }

    /** A companion with the same finite elements tells whether they or the surface are too coarse.
     */
    Problem
    refine_with_solids(const ErrorEstimate &estimate,
                       const bool           is_slow,
                       const SystemSolver  &system)
    {
      SolvedField trial         = field;
      auto &[problem, unknowns] = *trial.companion;
      problem.solid_level       = solid_level;
      SystemSolver(problem, settings_for_companion(problem))
        .solve(unknowns.view(),
               right_hand_sides(problem, field.columns(), settings.operators).view());
      const ErrorEstimate of_surface = assess(trial, solver.demand);
      if (of_surface.error < 0.8 * estimate.error || trial.quality.is_accurate)
        ++solid_level;
      if (of_surface.error > std::max(0.7 * *allowed, 0.2 * estimate.error))
        return refine(of_surface, is_slow, system);
      return problem_on(field.main.problem.discretization, field.main.problem.tolerance);
    }

    const FrequencySolver       &solver;
    const ModelData             &model;
    const bool                   each_source;
    const std::optional<double>  allowed;
    SolverSettings               settings;
    std::optional<AdaptiveMesh>  mesh;
    std::optional<Contributions> contributions;
    bool                         has_companion_converged = true;
    int                          solid_level             = 0;
    double                       stretch_scale           = 1;

    /** The right-hand sides of the last solve. */
    Matrix b;
  };

  FrequencySolver::FrequencySolver(const std::shared_ptr<const ModelData> &model,
                                   const double                            frequency,
                                   SolverSettings                          settings,
                                   const Demand                           &demand,
                                   const Team                             &team)
    : model(model)
    , settings(with_least_memory(std::move(settings), team))
    , cut(choose_cut(*model, team))
    , frequency(frequency)
    , demand(demand)
  {
  }

  SolvedField
  FrequencySolver::start(const bool each_source) const
  {
    const Problem problem = shared(model->problem(frequency), cut);
    SolvedField   field{model, make_excitations(*model, problem, 0, each_source)};
    field.main.problem = problem;
    if (demand.only_receivers && !each_source && has_fewer_receivers(*model))
      field.at_receivers = monopoles_at_receivers(*model, problem);
    return field;
  }

  Problem
  FrequencySolver::first_problem() const
  {
    return Search(*this, false).field.main.problem;
  }

  const Problem &
  FrequencySolver::problem()
  {
    const std::lock_guard lock(mutex);
    if (!settled && model->accuracy && model->is_driven())
      solve();
    return settled ? *settled : settled.emplace(first_problem());
  }

  const SystemSolver &
  FrequencySolver::system()
  {
    const std::lock_guard lock(mutex);
    const Problem        &solved = problem();
    if (!assembled)
      assembled = std::make_unique<SystemSolver>(solved, settings);
    return *assembled;
  }

  std::shared_ptr<const SolvedField>
  FrequencySolver::solve(const bool each_source)
  {
    const std::lock_guard lock(mutex);
    if (!each_source && of_all_sources)
      return of_all_sources;

    // Other sources may need another mesh, and that which problem() has shown must stay.
    std::unique_ptr<SystemSolver> own;
    Search                        search(*this, each_source);
    search.run(each_source && model->accuracy ? own : assembled);
    const auto field = std::make_shared<const SolvedField>(std::move(search.field));
    if (!each_source)
      {
        of_all_sources = field;
        if (!settled)
          settled = field->main.problem;
      }
    return field;
  }
} // namespace bragg::internal
