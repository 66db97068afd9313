#include <bragg/acoustics/right_hand_side.h>
#include <bragg/model/excitations.h>
#include <bragg/run/job.h>

#include <gmock/gmock.h>
#include <support/scattering.h>

namespace
{
  using namespace bragg::tests;

  Job
  few_c_shapes(std::vector<std::string> overrides)
  {
    overrides.insert(overrides.end(),
                     {"Lattice/Cells=3, 4, 2", "Part resonator/Divisions=11, 9, 3"});
    return read_job(std::string(std::getenv("BRAGG_SOURCE_DIR")) +
                      "/parameter_files/barrier-c-shapes.prm",
                    overrides);
  }

  // Without a coupling, the operator all but annihilates the sphere's first inner mode.
  TEST(Solver, GoesOnInFullPrecisionWhereNoiseStopsIt)
  {
    Problem problem =
      make_problem(single_body(sphere_elements(0.1, 2, 6)), 4, pi / 0.1, {{}}, 5e-5);
    problem.coupling = {Coupling::Rule::fixed, 0.};
    std::vector<std::string> notes;
    SolverSettings           settings;
    settings.operators.method = Method::bem;
    settings.log              = [&](const std::string &note) { notes.push_back(note); };
    const SystemSolver  solver(problem, settings);
    const ComplexVector b(problem.discretization->n_dofs(), 1.);
    ComplexVector       x(b.size());
    EXPECT_TRUE(solver.solve(as_column(x), as_column(b))[0].converged);
    EXPECT_THAT(notes, testing::Contains(testing::HasSubstr("goes on in full precision")));
    EXPECT_GT(frobenius_norm(as_column(x)), 1e3 * frobenius_norm(as_column(b)));
    EXPECT_LT(relative_distance(times(*solver.system().matrix, x), b), problem.tolerance);
  }

  // Over so short a step the solution is linear in the frequency, but the rounding is not.
  TEST(Solver, LeavesNoRoundingInASharpResonance)
  {
    const Job  job = read_job(std::string(std::getenv("BRAGG_SOURCE_DIR")) + "/tests/cases/pot.prm",
                              {"Discretization/Degree=2"});
    const auto unknowns_at = [&](const double frequency) {
      const Problem problem = job.data->problem(frequency);
      return solve(problem, make_excitations(*job.data, problem).fields[0].incident,
                   job.data->solver)
        .unknowns;
    };
    for (const double frequency : {85.6, 85.7, 85.8})
      {
        const ComplexVector below = unknowns_at(frequency - 1e-4);
        ComplexVector       mean  = unknowns_at(frequency + 1e-4);
        add(as_column(below), as_column(mean));
        scale(as_column(mean), 0.5);
        EXPECT_LT(relative_distance(unknowns_at(frequency), mean), 1e-4) << frequency;
      }
  }

  // A huge coupling and a resonance both magnify the rounding of the far field.
  TEST(Solver, KeepsTheToleranceWithAHugeCoupling)
  {
    Job           job = few_c_shapes({"Discretization/Coupling=0, 30", "Solver/Tolerance=5e-5"});
    const Problem problem        = job.data->problem(290);
    const IncidentField incident = make_excitations(*job.data, problem).fields[0].incident;
    const Solution      solution = solve(problem, incident, job.data->solver);
    EXPECT_TRUE(solution.statistics.converged);
    EXPECT_LT(solution.statistics.iterations, 100U);

    // The resonance makes the solution, and so the compression's error, several times the source.
    const auto exact =
      plain_operator(problem.discretization, burton_miller_equation(problem), Method::pbem);
    EXPECT_LT(relative_distance(times(*exact, solution.unknowns, Transposition::none),
                                right_hand_side(problem, incident, job.data->solver.operators)),
              problem.tolerance);
  }

  TEST(Solver, KeepsTheToleranceAgainstTheExactOperatorAtAResonance)
  {
    for (const char *coupling : {"auto", "i/k"})
      {
        const Job job = few_c_shapes(
          {"Solver/Method=lowrank", std::string("Discretization/Coupling=") + coupling});
        for (const double frequency : {240, 290, 340})
          {
            Problem             problem  = job.data->problem(frequency);
            const IncidentField incident = make_excitations(*job.data, problem).fields[0].incident;
            const Solution      solution = solve(problem, incident, job.data->solver);
            problem.tolerance            = 1e-6;
            const auto exact =
              plain_operator(problem.discretization, burton_miller_equation(problem), Method::pbem);
            EXPECT_LT(relative_distance(times(*exact, solution.unknowns),
                                        right_hand_side(problem, incident, {})),
                      1e-4)
              << coupling << ' ' << frequency;
          }
      }
  }

  TEST(Solver, KeepsTheToleranceAgainstTheExactOperatorInEachColumnOfABlock)
  {
    const Job job = few_c_shapes({"Solver/Method=lowrank", "Discretization/Coupling=i/k"});
    for (const double frequency : {200, 240, 290, 340})
      {
        Problem     problem = job.data->problem(frequency);
        Excitations sources;
        for (int j = 0; j < 12; ++j)
          sources.fields.push_back(
            {monopole_field(problem.greens_function(), {-0.5 - 0.3 * j, 0.4 * j - 1, 0.5}, 1.)});
        const Matrix b = right_hand_sides(problem, sources, {});
        Matrix       x(b.n_rows(), b.n_columns());
        for (const SolveStatistics &column :
             SystemSolver(problem, job.data->solver).solve(x.view(), b.view()))
          EXPECT_TRUE(column.converged);

        problem.tolerance = 1e-6;
        Matrix excess(b.n_rows(), b.n_columns());
        plain_operator(problem.discretization, burton_miller_equation(problem), Method::pbem)
          ->apply_to_columns(excess.view(), x.view(), Transposition::none);
        add(b.view(), excess.view(), -1.);
        for (std::size_t j = 0; j < b.n_columns(); ++j)
          EXPECT_LT(frobenius_norm(excess.view().columns(j, 1)),
                    1e-4 * frobenius_norm(b.view().columns(j, 1)))
            << frequency << " Hz, source " << j;
      }
  }
} // namespace
