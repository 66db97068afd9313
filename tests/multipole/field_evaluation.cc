#include <bragg/acoustics/field_evaluation.h>
#include <bragg/assembly/blocks.h>

#include <gtest/gtest.h>
#include <support/meshes.h>
#include <support/operators.h>

namespace
{
  using namespace bragg::tests;

  /**
   * Bodies with a monopole inside each. Its field on the surface radiates that same field, so the
   * answer is known everywhere.
   */
  struct Radiators
  {
    Radiators(const std::vector<Element>  &elements,
              const unsigned int           degree,
              const double                 k,
              const std::optional<Ground> &ground)
      : k(k)
    {
      Structure structure{
        {{3, 2, 1}, {{{0.3, 0, 0}, {0.1, 0.3, 0}, {0, 0, 1}}}, {0.2, 0, 0.1}}, ground, {}};
      structure.pieces          = {piece_on_all_sites(elements, structure.lattice),
                                   piece_on_all_sites(elements, structure.lattice)};
      structure.pieces[0].sites = {0, 1, 3, 5};
      structure.pieces[1].sites = {4};
      for (const unsigned int site : {0, 1, 3, 4, 5})
        sources.push_back(structure.lattice.position(site) + Vector3{0.002 * site, 0.01, 0});
      problem.discretization = discretize(structure, degree);
      problem.frequency      = k * problem.medium.speed_of_sound / (2 * pi);

      const std::vector<Target> points = all_collocation_points(*problem.discretization);
      for (std::size_t i = 0; i < points.size(); ++i)
        {
          const std::size_t body =
            std::array{0, 1, 2, 4, 3}[i / problem.discretization->pieces[0].size()];
          const FieldValue value = point_source(k, sources[body])(points[i].position);
          const Vector3   &n     = points[i].normal;
          field.pressure.push_back(value.value);
          field.normal_derivative.push_back(n.x * value.gradient[0] + n.y * value.gradient[1] +
                                            n.z * value.gradient[2]);
        }
    }

    Complex
    exact(const Vector3 &point) const
    {
      Complex sum;
      for (const Vector3 &source : sources)
        sum +=
          incident_with_reflection(point_source(k, source), problem.greens_function(), point).value;
      return sum;
    }

    /** The values, or the derivatives along a direction, with no expansions. */
    ComplexVector
    integrated(const std::vector<Vector3> &points, const std::optional<Vector3> &along) const
    {
      const Discretization &discretization = *problem.discretization;
      const Structure      &structure      = discretization.structure;
      ComplexVector         sums(points.size());
      const auto            add = [&](const std::size_t piece, const unsigned int site,
                           const Placement &placement) {
        std::vector<Target> targets;
        for (const Vector3 &point : points)
          targets.push_back(placement.target({point, along.value_or(Vector3())}));
        for (const bool is_single : {false, true})
          {
            const LayerWeights layer = is_single ? LayerWeights{-1., 0.} : LayerWeights{0., 1.};
            Matrix             block(points.size(), discretization.pieces[piece].size());
            add_potentials(discretization,
                                      {k, along ? 0. : 1., along ? 1. : 0., {layer}, false, 1e-10}, targets,
                                      piece, block.view());
            multiply(
                         block.view(),
                         discretization
                           .columns(piece, (is_single ? field.normal_derivative : field.pressure).data())
                           .columns(discretization.column(piece, site), 1),
                         {sums.data(), sums.size(), 1, sums.size()}, placement.factor, 1.);
          }
      };
      for (std::size_t piece = 0; piece < structure.pieces.size(); ++piece)
        for (const unsigned int site : structure.pieces[piece].sites)
          {
            add(piece, site, Placement::direct({}, structure.lattice.position(site)));
            if (structure.ground)
              add(piece, site,
                  Placement::reflected({}, structure.lattice.position(site), *structure.ground));
          }
      return sums;
    }

    double               k;
    std::vector<Vector3> sources;
    Problem              problem;
    SurfaceField         field;
  };

  const Ground tilted_ground{{0, 0, -0.4}, normalized({0.1, 0.2, 1}), {0.7, -0.2}};

  std::vector<Vector3>
  random_points(const std::size_t count, const Vector3 &corner, const Vector3 &size)
  {
    std::mt19937                           random(3);
    std::uniform_real_distribution<double> uniform;
    std::vector<Vector3>                   points(count);
    for (Vector3 &point : points)
      point = corner +
              Vector3{size.x * uniform(random), size.y * uniform(random), size.z * uniform(random)};
    return points;
  }

  /** Compares the first points only, because direct integration is slow. */
  void
  check_against_integration(Radiators radiators, const std::vector<Vector3> &points)
  {
    const std::vector<Vector3> checked(points.begin(), points.begin() + 40);
    const Vector3              along  = normalized({1, -2, 3});
    const ComplexVector        values = radiators.integrated(checked, {});
    const ComplexVector        slopes = radiators.integrated(checked, along);
    for (const double tolerance : {1e-3, 1e-5, 1e-8})
      {
        SCOPED_TRACE(testing::Message() << "k = " << radiators.k << ", tolerance " << tolerance);
        radiators.problem.tolerance = tolerance;
        ComplexVector found;
        for (const FieldValue &value : scattered_field(radiators.problem, radiators.field, points))
          found.push_back(value.value);
        EXPECT_LT(relative_distance(found, values), tolerance);
        found.clear();
        for (const auto &[value, gradient] :
             scattered_field(radiators.problem, radiators.field, points, true))
          found.push_back(along.x * gradient[0] + along.y * gradient[1] + along.z * gradient[2]);
        EXPECT_LT(relative_distance(found, slopes), tolerance);
      }
  }

  TEST(FieldEvaluation, AgreesWithIntegrationAmongTheBodies)
  {
    for (const double k : {1e-3, 9., 70.})
      check_against_integration({box_elements({0.15, 0.1, 0.2}, {5, 3, 6}), 1, k, tilted_ground},
                                random_points(200, {0, -0.2, 0.201}, {1, 0.8, 0.2}));
  }

  TEST(FieldEvaluation, AgreesWithIntegrationOnADensePlane)
  {
    for (const double k : {1e-3, 9.})
      check_against_integration({sphere_elements(0.1, 3, 3), 0, k, std::nullopt},
                                random_points(40000, {1.5, -0.5, 0}, {2, 2, 0}));
  }

  TEST(FieldEvaluation, StaysAccurateRightNextToASurface)
  {
    Radiators radiators(sphere_elements(0.1, 3, 8), 5, 9, tilted_ground);
    radiators.problem.tolerance = 1e-6;
    std::vector<Vector3> points;
    for (const double gap : {1e-2, 1e-4, 1e-7})
      for (const Vector3 &direction : {Vector3{1, 0, 0}, Vector3{1, 1, 1}, Vector3{0.3, -1, 0.45}})
        points.push_back(Vector3{0.2, 0, 0.1} + (0.1 + gap) * normalized(direction));
    const std::vector<FieldValue> values =
      scattered_field(radiators.problem, radiators.field, points);
    for (std::size_t i = 0; i < points.size(); ++i)
      EXPECT_LT(std::abs(values[i].value / radiators.exact(points[i]) - 1.), 1e-5) << "point " << i;
  }

  TEST(FieldEvaluation, FarFieldIsTheLimitOfThePressure)
  {
    for (const double k : {0.5, 20.})
      {
        Radiators radiators(sphere_elements(0.1, 3, 6), 4, k, tilted_ground);
        radiators.problem.tolerance     = 1e-6;
        std::vector<Vector3> directions = random_points(150, {-1, -1, 0.5}, {2, 2, 1});
        ComplexVector        limits;
        for (Vector3 &direction : directions)
          {
            constexpr double r = 2e7;
            direction          = normalized(direction);
            limits.push_back(radiators.exact(r * direction) * std::polar(r, -k * r));
          }
        EXPECT_LT(relative_distance(
                    far_field_amplitudes(radiators.problem, radiators.field, directions), limits),
                  2e-6);
      }
  }

  TEST(FieldEvaluation, TakesNoPointsAndRepeatedOnes)
  {
    const Radiators radiators(sphere_elements(0.1, 3, 4), 2, 5, std::nullopt);
    EXPECT_TRUE(scattered_field(radiators.problem, radiators.field, {}).empty());
    const Vector3 point{2, 1, 0};
    EXPECT_LT(
      std::abs(
        scattered_field(radiators.problem, radiators.field, std::vector(1000, point)).back().value /
          radiators.exact(point) -
        1.),
      1e-3);
  }
} // namespace
