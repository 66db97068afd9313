#include <support/scattering.h>

namespace
{
  using namespace bragg::tests;

  IncidentField
  damped_source(const Complex k, const Vector3 &position)
  {
    return [=](const Vector3 &point) {
      const Vector3 d     = point - position;
      const double  r     = norm(d);
      const Complex value = std::exp(imaginary_unit * k * r) / r;
      const Complex slope = value * (imaginary_unit * k - 1 / r) / r;
      return FieldValue{value, {slope * d.x, slope * d.y, slope * d.z}};
    };
  }

  Problem
  spheres_in_thick_air()
  {
    Structure structure;
    structure.lattice = {{7, 2, 1}, {{{0.5, 0, 0}, {0, 0.6, 0}, {0, 0, 1}}}, {0, 0, 0.4}};
    structure.ground  = Ground{{}, {0, 0, 1}, {0.7, 0.2}};
    structure.pieces  = {piece_on_all_sites(sphere_elements(0.1, 2, 5), structure.lattice)};
    Problem problem   = make_problem(structure, 2, 9, {{}}, 1e-5);
    problem.medium.attenuation = [](double) { return 6000.; };
    return problem;
  }

  class Attenuation : public testing::TestWithParam<Method>
  {
  };

  // Inside the bodies, the integrals over the surface cancel the incident field.
  TEST_P(Attenuation, LeavesNoFieldInsideTheBodies)
  {
    const Problem        problem = spheres_in_thick_air();
    const GreensFunction green   = problem.greens_function();
    ASSERT_NEAR(green.wavenumber.imag(), 6000 / 8686., 1e-4);

    const IncidentField  source = damped_source(green.wavenumber, {-0.6, 0.2, 0.7});
    std::vector<Vector3> points;
    for (unsigned int site = 0; site < 14; ++site)
      points.push_back(problem.discretization->structure.lattice.position(site));
    const ComplexVector scattered = scattered_pressures(problem, source, points, GetParam());
    for (std::size_t i = 0; i < points.size(); ++i)
      EXPECT_LT(
        std::abs(scattered[i] / incident_with_reflection(source, green, points[i]).value + 1.),
        2e-3);
  }

  // Outside, they rebuild the field of a source that lies within a body.
  TEST(AttenuatedField, IsThatOfASourceInsideABody)
  {
    const Problem        problem = spheres_in_thick_air();
    const GreensFunction green   = problem.greens_function();
    const IncidentField  source  = damped_source(green.wavenumber, {0.51, 0, 0.4});
    SurfaceField         field;
    problem.discretization->for_each_collocation_point([&](const Target &point) {
      const FieldValue value = incident_with_reflection(source, green, point.position);
      field.pressure.push_back(-value.value);
      Complex &derivative = field.normal_derivative.emplace_back();
      for (unsigned int d = 0; d < 3; ++d)
        derivative -= value.gradient[d] * point.normal[d];
    });

    // So many that they get local expansions, and one that is integrated.
    std::vector<Vector3> points = {{0.07, 0, 0.49}};
    for (unsigned int i = 0; i < 1000; ++i)
      points.push_back({6 + 0.01 * (i % 40), 1 + 0.02 * (i % 25), 1 + 3e-4 * i});
    const std::vector<FieldValue> scattered = scattered_field(problem, field, points, true);
    for (std::size_t i = 0; i < points.size(); i += 37)
      {
        const FieldValue incident = incident_with_reflection(source, green, points[i]);
        EXPECT_LT(std::abs(scattered[i].value / incident.value + 1.), 2e-3);
        EXPECT_LT(std::abs(scattered[i].gradient[0] / incident.gradient[0] + 1.), 4e-3);
      }

    const Vector3 direction = normalized({1, 2, 2});
    const auto    far_field = [&](const double height) {
      return std::exp(-imaginary_unit * green.wavenumber * dot(direction, {0.51, 0, height}));
    };
    const Complex expected =
      -far_field(0.4) - green.ground->reflection_coefficient * far_field(-0.4);
    EXPECT_LT(std::abs(far_field_amplitudes(problem, field, {direction})[0] / expected - 1.), 2e-3);
  }

  INSTANTIATE_TEST_SUITE_P(EveryMethod,
                           Attenuation,
                           testing::Values(Method::bem,
                                           Method::pbem,
                                           Method::fmm,
                                           Method::fmpbem,
                                           Method::fmpbem2,
                                           Method::lowrank));
} // namespace
