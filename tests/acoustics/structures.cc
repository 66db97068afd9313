#include <bragg/assembly/element_quadrature.h>
#include <bragg/geometry/part.h>
#include <bragg/numerics/quadrature.h>

#include <support/scattering.h>

namespace
{
  using namespace bragg::tests;

  const std::vector<Method>  methods = {Method::bem,     Method::pbem, Method::fmpbem,
                                        Method::fmpbem2, Method::fmm,  Method::lowrank};
  const std::vector<Vector3> probes  = {
     {1.5, 0.2, 0.3}, {-0.8, 1.4, 0.9}, {0.4, -0.9, 1.6}, {2, 1, 0.05}};

  Structure
  build(const Lattice                   &lattice,
        const std::optional<Ground>     &ground,
        const std::vector<Element>      &elements,
        const std::vector<unsigned int> &vacancies = {})
  {
    Piece piece = piece_on_all_sites(elements, lattice);
    for (const unsigned int site : vacancies)
      piece.sites.erase(std::find(piece.sites.begin(), piece.sites.end(), site));
    std::vector<std::string> notes;
    return build_structure(lattice, ground, {{"part", elements, piece.surfaces, piece.sites}},
                           ExposedEnds::closed, notes);
  }

  Lattice
  rectangular(const Index3 &cells, const Vector3 &spacing, const Vector3 &origin)
  {
    return {cells, {{{spacing.x, 0, 0}, {0, spacing.y, 0}, {0, 0, spacing.z}}}, origin};
  }

  TEST(Ground, EqualsTheMirroredStructure)
  {
    constexpr double    k      = 7;
    const IncidentField source = point_source(k, {-1, 0.3, 0.5});
    const IncidentField both   = [&](const Vector3 &point) {
      const FieldValue a = source(point);
      const FieldValue b = point_source(k, {-1, 0.3, -0.5})(point);
      return FieldValue{a.value + b.value,
                        {a.gradient[0] + b.gradient[0], a.gradient[1] + b.gradient[1],
                         a.gradient[2] + b.gradient[2]}};
    };
    const std::vector<Element> ball = sphere_elements(0.08, 2, 3);
    for (const int layers : {1, 2})
      {
        const Structure doubled =
          build(rectangular({3, 1, 2 * layers}, {0.4, 1, 0.3}, {0, 0, 0.15 - 0.3 * layers}),
                std::nullopt, ball);
        const ComplexVector expected =
          scattered_pressures(make_problem(doubled, 1, k), both, probes, Method::bem);
        const Problem half = make_problem(
          build(rectangular({3, 1, layers}, {0.4, 1, 0.3}, {0, 0, 0.15}), Ground(), ball), 1, k);
        for (const Method method : methods)
          EXPECT_LT(relative_distance(scattered_pressures(half, source, probes, method), expected),
                    2e-5)
            << method_names[static_cast<int>(method)];
      }
  }

  TEST(TouchingCells, EqualTheBodyMeshedWhole)
  {
    constexpr double    k      = 6;
    const IncidentField source = point_source(k, {-1, 0.3, 0.5});
    const Structure     whole  = build(rectangular({1, 1, 1}, {1, 1, 1}, {0, 0.4, 0.3}), Ground(),
                                       box_elements({0.1, 1., 0.6}, {1, 10, 6}));
    const ComplexVector expected =
      scattered_pressures(make_problem(whole, 1, k), source, probes, Method::bem);
    const Problem cells = make_problem(build(rectangular({1, 5, 3}, {1, 0.2, 0.2}, {0, 0, 0.1}),
                                             Ground(), box_elements({0.1, 0.2, 0.2}, {1, 2, 2})),
                                       1, k);
    for (const Method method : methods)
      EXPECT_LT(relative_distance(scattered_pressures(cells, source, probes, method), expected),
                2e-5)
        << method_names[static_cast<int>(method)];
  }

  TEST(TouchingCells, GiveTheSameWhenColumnsAreSolvedDirectly)
  {
    constexpr double    k      = 6;
    const IncidentField source = point_source(k, {-1, 0.3, 0.5});
    const Structure posts   = build(rectangular({2, 4, 3}, {0.4, 0.4, 0.2}, {0, 0, 0.1}), Ground(),
                                    box_elements({0.1, 0.1, 0.2}, {1, 1, 2}), {17, 10});
    const Problem   problem = make_problem(posts, 2, k, {{}}, 1e-4);

    SolverSettings settings;
    settings.operators.method = Method::lowrank;
    std::string log;
    settings.log                 = [&](const std::string &note) { log += note; };
    const ComplexVector unknowns = solve(problem, source, settings).unknowns;
    EXPECT_NE(log.find("Each column is solved directly"), std::string::npos) << log;
    EXPECT_LT(relative_distance(
                unknowns, solve_surface(make_problem(posts, 2, k), source, Method::pbem).pressure),
              3e-4);
  }

  TEST(Reciprocity, HoldsForLinedBodiesWithAVacancyOverALossyGround)
  {
    constexpr double k = 8;
    const Structure  crystal =
      build(rectangular({3, 2, 2}, {0.35, 0.4, 0.3}, {0, 0, 0.2}),
            Ground{{}, {0, 0, 1}, {0.6, 0.2}}, sphere_elements(0.1, 2, 4), {4});
    const Problem problem = make_problem(crystal, 2, k, {{{0.3, 0.2}, 0., std::nullopt}});
    EXPECT_LT(
      relative_distance(scattered_pressures(problem, point_source(k, probes[0]), {probes[1]}),
                        scattered_pressures(problem, point_source(k, probes[1]), {probes[0]})),
      2e-4);
  }

  /** The integral of the squared pressure over all surfaces. */
  double
  squared_pressure_integral(const Discretization &discretization, const ComplexVector &pressure)
  {
    double            sum = 0;
    std::size_t       dof = 0;
    ElementQuadrature quadrature;
    for (std::size_t p = 0; p < discretization.pieces.size(); ++p)
      for (std::size_t c = 0; c < discretization.structure.pieces[p].sites.size(); ++c)
        for (const ElementGeometry &element : discretization.pieces[p].elements)
          {
            quadrature.reinit(element, {6, 6});
            for (std::size_t i = 0; i < quadrature.weighted_values.size(); ++i)
              sum += quadrature.weighted_values[i] *
                     std::norm(pressure[dof + i % quadrature.n_functions]);
            dof += quadrature.n_functions;
          }
    return sum;
  }

  // The optical theorem: what the wave loses is scattered or absorbed.
  TEST(Energy, IsBalancedWithAndWithoutAbsorption)
  {
    constexpr double     k          = 10;
    constexpr int        n_azimuths = 40;
    const LineRule      &polar      = gauss_rule(20);
    std::vector<Vector3> directions;
    for (const double point : polar.points)
      for (int a = 0; a < n_azimuths; ++a)
        {
          const double z = 2 * point - 1;
          directions.push_back({std::sqrt(1 - z * z) * std::cos(2 * pi * a / n_azimuths),
                                std::sqrt(1 - z * z) * std::sin(2 * pi * a / n_azimuths), z});
        }
    directions.push_back({1, 0, 0});

    const Structure crystal = build(rectangular({3, 2, 1}, {0.3, 0.35, 1}, {-0.3, -0.2, 0}),
                                    std::nullopt, sphere_elements(0.1, 3, 4));
    for (const Complex admittance : {Complex(), Complex(0, 0.5), Complex(0.4, 0.2)})
      {
        const Problem       problem = make_problem(crystal, 2, k, {{admittance, 0., std::nullopt}});
        const SurfaceField  field   = solve_surface(problem, wave_along_x(k));
        const ComplexVector amplitudes = far_field_amplitudes(problem, field, directions);
        double              scattered  = 0;
        for (std::size_t i = 0; i + 1 < directions.size(); ++i)
          scattered +=
            4 * pi / n_azimuths * polar.weights[i / n_azimuths] * std::norm(amplitudes[i]);
        const double absorbed =
          admittance.real() * squared_pressure_integral(*problem.discretization, field.pressure);
        EXPECT_NEAR((scattered + absorbed) / (4 * pi / k * amplitudes.back().imag()), 1, 3e-4)
          << admittance;
      }
  }

  // A disc of radius a that is small against the wavelength scatters as a dipole of strength
  // 2 k^2 a^3 / (3 pi); an oblate spheroid's depolarization factor corrects for the thickness.
  TEST(ThinWall, ScattersLikeTheAnalyticSpheroid)
  {
    constexpr double     k      = 0.02;
    constexpr double     aspect = 0.02;
    std::vector<Element> disc   = sphere_elements(1, 4, 5);
    for (Element &element : disc)
      for (Vector3 &node : element.nodes)
        {
          // Graded towards the rim, whose radius of curvature is the aspect ratio squared.
          node = normalized({node.x * (0.08 + 4 * node.x * node.x), node.y, node.z});
          node.x *= aspect;
        }
    const Problem       problem    = make_problem(single_body(disc), 3, k, {{}}, 1e-4);
    const ComplexVector amplitudes = far_field_amplitudes(
      problem, solve_surface(problem, wave_along_x(k)), {{1, 0, 0}, {-1, 0, 0}});

    const double eccentricity   = std::sqrt(1 / (aspect * aspect) - 1);
    const double depolarization = (1 + eccentricity * eccentricity) *
                                  (eccentricity - std::atan(eccentricity)) /
                                  std::pow(eccentricity, 3);
    const double dipole = k * k * aspect / (3 * (1 - depolarization));
    EXPECT_LT(
      relative_distance(amplitudes, {dipole - k * k * aspect / 3, -dipole - k * k * aspect / 3}),
      1e-2);
  }

  // Two spheres at one static pressure have the field of an endless series of images.
  TEST(NarrowGap, MatchesKelvinsImages)
  {
    constexpr double radius   = 0.1;
    constexpr double distance = 2.02 * radius;
    const Problem    problem  = make_problem(build(rectangular({2, 1, 1}, {distance, 1, 1}, {}),
                                                   std::nullopt, sphere_elements(radius, 3, 6)),
                                             4, 1e-6, {{0., 0., 1.}});
    const std::vector<Vector3> points = {
      {distance / 2, 0, 0}, {distance / 2, 0.03, 0}, {distance / 2, 0, 0.08}, {0.5, 0.3, 0.1}};

    ComplexVector expected(points.size());
    double        charge   = radius;
    double        position = 0;
    for (unsigned int image = 0; image < 500; ++image)
      {
        for (std::size_t i = 0; i < points.size(); ++i)
          expected[i] += charge / norm(points[i] - Vector3{position, 0, 0}) +
                         charge / norm(points[i] - Vector3{distance - position, 0, 0});
        charge *= -radius / (distance - position);
        position = radius * radius / (distance - position);
      }
    EXPECT_LT(relative_distance(scattered_pressures(problem, IncidentField{}, points), expected),
              1e-5);
  }
} // namespace
