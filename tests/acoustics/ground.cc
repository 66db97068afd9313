#include <bragg/error.h>
#include <bragg/numerics/ground_wave.h>
#include <bragg/numerics/quadrature.h>
#include <bragg/operators/equivalent_sources.h>

#include <support/scattering.h>

namespace
{
  using namespace bragg::tests;

  /** Grass, snow, nearly hard, matched, nearly soft, and a spring with next to no loss. */
  const std::vector<Complex> admittances = {{0.07, -0.08}, {0.3, -0.45}, {1e-3, -1e-3},
                                            {1, 0},        {4, 2},       {1e-4, -0.6}};

  GreensFunction
  over(const Complex k, const Complex admittance, const double tolerance, const Ground &ground = {})
  {
    GreensFunction green(k, ground);
    green.ground_wave = std::make_shared<GroundWave>(k, admittance, ground.normal, tolerance);
    return green;
  }

  Problem
  on_grass(const Structure   &structure,
           const unsigned int degree,
           const double       k,
           const double       tolerance)
  {
    Problem problem = make_problem(structure, degree, k, {{{0.1, 0.}, 0., {}}}, tolerance);
    problem.set_ground_admittance(admittances[0]);
    return problem;
  }

  /** Boxes that float just above the ground, some of them stacked. */
  Structure
  boxes(const Index3 &cells)
  {
    const Lattice lattice{cells, {{{0.5, 0, 0}, {0, 0.45, 0}, {0, 0, 0.4}}}, {0, 0, 0.11}};
    return {
      lattice, Ground(), {piece_on_all_sites(box_elements({0.2, 0.2, 0.2}, {2, 2, 2}), lattice)}};
  }

  // The defining integral, along a ray on which it converges for these distances.
  TEST(GroundWave, IsTheLineOfImages)
  {
    const Complex ray = std::polar(1., 65 * pi / 180);
    for (const Complex k : {Complex(9), Complex(9, 0.2)})
      for (const Complex beta : admittances)
        for (const auto &[r, z] :
             {std::pair(0.02, 0.001), std::pair(0., 0.5), std::pair(3., 0.1), std::pair(6., 0.)})
          {
            const LineRule &rule = gauss_rule(12);
            Complex         sum;
            for (double start = 0, length = 1e-3; start < 30;
                 start += length, length  = std::min(start / 2, 0.1))
              for (std::size_t q = 0; q < rule.points.size(); ++q)
                {
                   const Complex s        = ray * (start + length * rule.points[q]);
                   const Complex distance = std::sqrt(r * r + (z + s) * (z + s));
                   sum += ray * length * rule.weights[q] *
                          std::exp(imaginary_unit * k * (beta * s + distance)) / distance;
                }
            for (const double tolerance : {1e-4, 1e-8})
              EXPECT_LT(
                std::abs(GroundWave(k, beta, {0, 0, 1}, tolerance).evaluate({r, 0, z}).value -
                         2. * imaginary_unit * k * beta * sum),
                10 * tolerance / std::hypot(r, z))
                << beta << ' ' << r << ' ' << z;
          }
  }

  TEST(GroundWave, SolvesHelmholtzsEquationWithTheBoundaryCondition)
  {
    constexpr double k = 14;
    const Ground     ground{{0.1, 0, -0.2}, normalized({0.2, -0.1, 1})};
    const Vector3    along = normalized(cross(ground.normal, {0, 1, 0}));
    for (const Complex beta : admittances)
      for (const double range : {0.03, 2., 150.})
        {
          const GreensFunction green = over(k, beta, 1e-10, ground);
          for (const IncidentField &source :
               {monopole_field(green, ground.point + 0.05 * ground.normal, range),
                plane_wave_field(green, normalized(along - 0.3 * ground.normal), 1.)})
            {
              const auto field = [&](const Vector3 &point) {
                return incident_with_reflection(source, green, point);
              };
              const Vector3 foot = ground.point + range * along;
              EXPECT_LT(std::abs(derivative(field(foot), ground.normal) +
                                 imaginary_unit * k * beta * field(foot).value),
                        1e-6);

              constexpr double step      = 1e-4;
              const Vector3    point     = foot + 0.2 * ground.normal;
              Complex          laplacian = 0.;
              for (unsigned int d = 0; d < 3; ++d)
                {
                  Vector3 shift;
                  shift[d] = step;
                  laplacian +=
                    (field(point + shift).gradient[d] - field(point - shift).gradient[d]) /
                    (2 * step);
                  EXPECT_LT(std::abs((field(point + shift).value - field(point - shift).value) /
                                       (2 * step) -
                                     field(point).gradient[d]),
                            1e-3);
                }
              EXPECT_LT(std::abs(laplacian / (k * k) + field(point).value), 1e-4)
                << beta << ' ' << range;
            }
        }
  }

  // Delany and Bazley's ground of 200 kPa s/m^2, with both heights 2 m and a range of 100 m.
  TEST(GroundWave, GivesThePublishedDip)
  {
    const double         x = 1000. * 395 / 200e3;
    const GreensFunction green =
      over(2 * pi * 395 / 343,
           1. / Complex(1 + 9.08 * std::pow(x, -0.75), 11.9 * std::pow(x, -0.73)), 1e-5);
    const Complex pressure =
      incident_with_reflection(monopole_field(green, {0, 0, 2}, 100.), green, {100, 0, 2}).value;
    EXPECT_NEAR(20 * std::log10(std::abs(pressure)), -12.7, 0.1);
  }

  TEST(ImpedanceGround, FastMethodsEqualTheDenseOperator)
  {
    for (const Index3 &cells : {Index3{3, 5, 1}, Index3{2, 3, 3}})
      {
        const Problem  problem  = on_grass(boxes(cells), 1, 8, 1e-4);
        const Equation equation = burton_miller_equation(problem);
        const auto     dense =
          plain_operator(problem.discretization,
                         burton_miller_equation(on_grass(boxes(cells), 1, 8, 1e-6)), Method::bem);
        const ComplexVector x = random_entries(dense->size(), 3);
        for (const Method method : {Method::pbem, Method::lowrank, Method::fmm})
          {
            const auto fast = plain_operator(problem.discretization, equation, method);
            for (const Transposition op : {Transposition::none, Transposition::transpose})
              EXPECT_LT(relative_distance(times(*fast, x, op), times(*dense, x, op)), 1e-4)
                << static_cast<int>(method);
          }
        EXPECT_THROW(plain_operator(problem.discretization, equation, Method::fmpbem),
                     bragg::Error);
      }
  }

  TEST(ImpedanceGround, ScatteringIsReciprocalAndMeetsTheBoundaryCondition)
  {
    constexpr double k = 8;
    const Lattice    lattice{{2, 1, 1}, {{{0.4, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, {0, 0, 0.15}};
    const Problem    problem = on_grass(
         {lattice, Ground(), {piece_on_all_sites(sphere_elements(0.1, 2, 5), lattice)}}, 3, k, 1e-6);
    const GreensFunction green = problem.greens_function();
    const Vector3        first{-1, 0.2, 0.05};
    const Vector3        second{2, -0.3, 0.6};
    const SurfaceField   field = solve_surface(problem, monopole_field(green, first, 1.));
    EXPECT_LT(
      relative_distance({scattered_field(problem, field, {second})[0].value},
                        scattered_pressures(problem, monopole_field(green, second, 1.), {first})),
      1e-3);

    const FieldValue foot = scattered_field(problem, field, {{0.2, 0.3, 0}}, true)[0];
    EXPECT_LT(
      relative_distance({foot.gradient[2]}, {-imaginary_unit * k * admittances[0] * foot.value}),
      1e-4);

    constexpr double far       = 2e4;
    const Vector3    direction = normalized({1, 0.5, 0.2});
    EXPECT_LT(relative_distance(far_field_amplitudes(problem, field, {direction}),
                                {scattered_field(problem, field, {far * direction})[0].value *
                                 std::polar(far, -k * far)}),
              2e-3);
  }

  // The odd receivers lie between the boxes, overhead and far off, where the plane tells nothing.
  TEST(ImpedanceGround, EquivalentSourcesServeOddReceiversToo)
  {
    const Problem              problem = on_grass(boxes({8, 5, 1}), 2, 14, 1e-4);
    const std::vector<Vector3> odd     = {
          {0.25, 0.2, 0.01}, {1, 1, 6}, {-300, 40, 0.5}, {-0.45, 0, 0.1}, {5, 0, 0.3}};
    std::vector<Vector3> points = odd;
    for (int j = 0; j < 20; ++j)
      for (int i = 0; i < 20; ++i)
        points.push_back({5 + 0.1 * i, 0.1 * j, 0.3});
    std::vector<Target> targets;
    for (const Vector3 &point : points)
      targets.push_back({point, {}});
    ASSERT_TRUE(EquivalentSources::fit(*problem.discretization, 0, burton_miller_equation(problem),
                                       targets, Path::direct)
                  .has_value());

    const SurfaceField field =
      surface_field(problem, random_entries(problem.discretization->n_dofs(), 1));
    const Matrix all   = scattered_pressures(problem, {field, field}, points);
    Problem      finer = problem;
    finer.tolerance    = 1e-7;
    for (std::size_t i = 0; i < odd.size(); ++i)
      EXPECT_LT(std::abs(all(i, 1) / scattered_field(finer, field, {odd[i]})[0].value - 1.), 1e-3)
        << i;
  }

  TEST(ImpedanceGround, ColumnsServeManyDistantReceivers)
  {
    const Problem        problem = on_grass(boxes({2, 15, 3}), 1, 9, 1e-4);
    std::vector<Vector3> points;
    for (int j = 0; j < 40; ++j)
      for (int i = 0; i < 40; ++i)
        points.push_back({3 + 0.1 * i, 0.15 * j, 1});
    const SurfaceField field =
      surface_field(problem, random_entries(problem.discretization->n_dofs(), 1));
    const Matrix  all = scattered_pressures(problem, {field, field}, points);
    ComplexVector found;
    ComplexVector expected;
    for (std::size_t i = 0; i < points.size(); i += 131)
      {
        found.push_back(all(i, 1));
        expected.push_back(scattered_field(problem, field, {points[i]})[0].value);
      }
    EXPECT_LT(relative_distance(found, expected), 3e-4);
  }

  TEST(ImpedanceGround, ManyReceiversAndFieldsEqualSingleOnes)
  {
    const Problem        problem = on_grass(boxes({4, 5, 1}), 2, 6, 1e-4);
    std::vector<Vector3> points;
    for (int j = 0; j < 50; ++j)
      for (int i = 0; i < 60; ++i)
        points.push_back({2.5 + 0.03 * i, 0.03 * j, 0.3});
    const std::size_t               size   = problem.discretization->n_dofs();
    const std::vector<SurfaceField> fields = {surface_field(problem, random_entries(size, 1)),
                                              surface_field(problem, ComplexVector(size, 1.))};
    const Matrix                    all    = scattered_pressures(problem, fields, points);
    for (std::size_t f = 0; f < fields.size(); ++f)
      {
        ComplexVector found;
        ComplexVector expected;
        for (std::size_t i = 0; i < points.size(); i += 271)
          {
            found.push_back(all(i, f));
            expected.push_back(scattered_field(problem, fields[f], {points[i]})[0].value);
          }
        EXPECT_LT(relative_distance(found, expected), 5e-4);
      }
  }
} // namespace
