#include <support/scattering.h>
#include <support/sphere_series.h>

namespace
{
  using namespace bragg::tests;

  constexpr double           radius = 0.1;
  const std::vector<Vector3> probes = {
    {0.3, 0, 0}, {-0.2, 0.2, 0.1}, {0, -0.1, 0.25}, {0.15, 0.15, -0.2}};

  double
  sphere_error(const Shape             shape,
               const unsigned int      degree,
               const unsigned int      divisions,
               const double            k,
               const SurfaceCondition &surface = {})
  {
    const Problem problem =
      make_problem(single_body(sphere_elements(radius, divisions, degree + 2, {}, shape)), degree,
                   k, {surface}, degree > 3 ? 1e-9 : 1e-7);
    ComplexVector expected;
    for (const Vector3 &point : probes)
      expected.push_back(
        sphere_scattered_pressure(k, radius, point, surface.pressure ? 1e12 : surface.admittance));
    return relative_distance(scattered_pressures(problem, wave_along_x(k), probes), expected);
  }

  TEST(Sphere, ConvergesWithTheElementSize)
  {
    struct Series
    {
      Shape        shape;
      unsigned int degree;
      unsigned int coarse_divisions;
      double       order;
    };
    for (const auto &[shape, degree, divisions, order] :
         std::vector<Series>{{Shape::quadrilateral, 0, 4, 1.7},
                             {Shape::quadrilateral, 1, 3, 1.7},
                             {Shape::quadrilateral, 2, 2, 3.5},
                             {Shape::quadrilateral, 3, 2, 3.5},
                             {Shape::quadrilateral, 4, 1, 5},
                             {Shape::triangle, 0, 3, 1.5},
                             {Shape::triangle, 1, 2, 1.7},
                             {Shape::triangle, 2, 2, 3}})
      EXPECT_GT(std::log2(sphere_error(shape, degree, divisions, 9) /
                          sphere_error(shape, degree, 2 * divisions, 9)),
                order)
        << "degree " << degree;
  }

  TEST(Sphere, ConvergesExponentiallyWithTheDegree)
  {
    EXPECT_LT(sphere_error(Shape::quadrilateral, 2, 2, 9), 1e-3);
    EXPECT_LT(sphere_error(Shape::quadrilateral, 4, 2, 9), 1e-5);
    EXPECT_LT(sphere_error(Shape::quadrilateral, 6, 2, 9), 1e-7);
  }

  TEST(Sphere, IsRightAtInteriorResonancesAndNearlyStatic)
  {
    for (const double ka : {1e-3, pi, 4.493409458, 2.081575978})
      EXPECT_LT(sphere_error(Shape::quadrilateral, 3, 3, ka / radius), 2e-3) << ka;
  }

  TEST(Sphere, IsRightWhenLinedOrSoft)
  {
    EXPECT_LT(sphere_error(Shape::quadrilateral, 2, 3, 9, {{0.4, -0.7}, 0., std::nullopt}), 1e-4);
    for (const double ka : {1e-3, 1., pi})
      EXPECT_LT(sphere_error(Shape::quadrilateral, 3, 3, ka / radius, {0., 0., 0.}), 2e-4) << ka;
  }

  TEST(Sphere, PulsatesWithTheRightAmplitudeAndPhase)
  {
    constexpr double k = 14;
    const Complex    velocity(0.01, 0.02);
    const Complex    ika = imaginary_unit * k * radius;
    const Complex    on_surface =
      Medium().density * Medium().speed_of_sound * velocity * ika / (ika - 1.);
    ComplexVector expected;
    for (const Vector3 &point : probes)
      expected.push_back(on_surface * std::polar(radius / norm(point), k * (norm(point) - radius)));
    for (const SurfaceCondition &surface :
         {SurfaceCondition{0., velocity, std::nullopt}, SurfaceCondition{0., 0., on_surface}})
      EXPECT_LT(relative_distance(
                  scattered_pressures(
                    make_problem(single_body(sphere_elements(radius, 3, 4)), 2, k, {surface}),
                    IncidentField{}, probes),
                  expected),
                1e-5);
  }

  TEST(Solver, SaysWhenItDoesNotConverge)
  {
    Structure structure;
    structure.lattice = {{6, 6, 1}, {{{0.3, 0, 0}, {0, 0.3, 0}, {0, 0, 1}}}, {}};
    structure.pieces  = {piece_on_all_sites(sphere_elements(radius, 4, 2), structure.lattice)};
    for (const Method method : {Method::pbem, Method::lowrank})
      {
        SolverSettings settings;
        settings.operators.method = method;
        settings.max_steps        = 2;
        const SolveStatistics statistics =
          solve(make_problem(structure, 0, 12, {{}}, 1e-4), wave_along_x(12), settings).statistics;
        EXPECT_FALSE(statistics.converged);
        EXPECT_EQ(statistics.iterations, 2U);
        EXPECT_GT(statistics.residual, 1e-4);
      }
  }
} // namespace
