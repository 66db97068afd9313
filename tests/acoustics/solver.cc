#include <bragg/acoustics/right_hand_side.h>
#include <bragg/model/excitations.h>
#include <bragg/run/job.h>

#include <gmock/gmock.h>
#include <support/scattering.h>

namespace
{
  using namespace bragg::tests;

  // A huge coupling and a resonance both magnify the rounding of the far field.
  TEST(Solver, GoesOnInFullPrecisionWhereNoiseStopsIt)
  {
    Job                      job = read_job(std::string(std::getenv("BRAGG_SOURCE_DIR")) +
                                              "/parameter_files/barrier-c-shapes.prm",
                                            {"Lattice/Cells=3, 4, 2", "Part resonator/Divisions=11, 9, 3",
                                             "Discretization/Coupling=0, 30", "Solver/Tolerance=5e-5"});
    std::vector<std::string> notes;
    SolverSettings           settings = job.data->solver;
    settings.log                      = [&](const std::string &note) { notes.push_back(note); };
    const Problem       problem       = job.data->problem(290);
    const IncidentField incident      = make_excitations(*job.data, problem).fields[0].incident;
    const Solution      solution      = solve(problem, incident, settings);
    EXPECT_THAT(notes, testing::Contains(testing::HasSubstr("goes on in full precision")));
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
        const Job job = read_job(
          std::string(std::getenv("BRAGG_SOURCE_DIR")) + "/parameter_files/barrier-c-shapes.prm",
          {"Lattice/Cells=3, 4, 2", "Part resonator/Divisions=11, 9, 3", "Solver/Method=lowrank",
           std::string("Discretization/Coupling=") + coupling});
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
} // namespace
