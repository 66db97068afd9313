#include <bragg/assembly/element_integrator.h>

#include <gtest/gtest.h>
#include <support/meshes.h>
#include <support/operators.h>

namespace
{
  using namespace bragg::tests;

  /** The rectangle (0, a) x (0, b) in the plane z = 0. */
  Element
  rectangle(const double a, const double b)
  {
    return {Shape::quadrilateral, 1, {{0, 0, 0}, {a, 0, 0}, {0, b, 0}, {a, b, 0}}};
  }

  /** The static operator with the given weights, applied to a density of one. */
  ComplexVector
  integrate_one(const Element             &element,
                const unsigned int         degree,
                const Equation            &equation,
                const std::vector<Target> &targets,
                const std::ptrdiff_t       first_own)
  {
    Matrix block(targets.size(), pressure_basis(element.shape, degree).size());
    ElementIntegrator(equation).add(ElementGeometry(element, {degree, degree}), equation.layers[0],
                                    targets, first_own, 1., block.view());
    ComplexVector sums(targets.size());
    for (std::size_t j = 0; j < block.n_columns(); ++j)
      for (std::size_t i = 0; i < targets.size(); ++i)
        sums[i] += block(i, j);
    return sums;
  }

  TEST(SingularIntegrals, MatchClosedFormsOnRectangles)
  {
    for (const double width : {1., 0.05})
      for (const unsigned int degree : {0, 1, 4})
        {
          const Element       element = rectangle(1, width);
          std::vector<Target> targets;
          ComplexVector       single_layer;
          ComplexVector       hypersingular;
          for (const ReferencePoint &node : pressure_basis(element.shape, degree).nodes)
            {
              targets.push_back({{node.u, width * node.v, 0}, {0, 0, 1}});
              single_layer.emplace_back();
              hypersingular.emplace_back();
              for (const double a : {node.u, 1 - node.u})
                for (const double b : {width * node.v, width * (1 - node.v)})
                  {
                    single_layer.back() +=
                      (a * std::asinh(b / a) + b * std::asinh(a / b)) / (4 * pi);
                    hypersingular.back() -= std::hypot(a, b) / (a * b) / (4 * pi);
                  }
            }
          EXPECT_LT(
            relative_distance(
              integrate_one(element, degree, {1e-12, 1., 0., {{1., 0.}}, false, 1e-9}, targets, 0),
              single_layer),
            1e-9);
          EXPECT_LT(
            relative_distance(
              integrate_one(element, degree, {1e-12, 0., 1., {{0., 1.}}, false, 1e-9}, targets, 0),
              hypersingular),
            1e-9);
        }
  }

  TEST(NearlySingularIntegrals, GiveTheSolidAngleAtAnyHeight)
  {
    for (const double height : {30., 1., 1e-2, 1e-6})
      {
        double angle = 0;
        for (const double a : {0.3, 0.7})
          for (const double b : {0.01, 0.19})
            angle += std::atan(a * b / (height * std::hypot(a, b, height)));
        const ComplexVector found =
          integrate_one(rectangle(1, 0.2), 2, {1e-12, 1., 0., {{0., 1.}}, false, 1e-8},
                        {{{0.3, 0.01, height}, {}}}, -1);
        EXPECT_LT(relative_distance(found, {angle / (4 * pi)}), 1e-8) << height;
      }
  }

  struct Body
  {
    std::string          name;
    std::vector<Element> elements;
    unsigned int         degree;
  };

  /** A tetrahedron of two needles and two caps. */
  std::vector<Element>
  slivers()
  {
    const std::array<Vector3, 4> p = {
      {{0, 0, 0}, {0.3, 0, 0}, {0.14, 0.01, 0}, {0.003, 0.002, 0.008}}};
    return {{Shape::triangle, 1, {p[0], p[2], p[1]}},
            {Shape::triangle, 1, {p[0], p[1], p[3]}},
            {Shape::triangle, 1, {p[1], p[2], p[3]}},
            {Shape::triangle, 1, {p[2], p[0], p[3]}}};
  }

  TEST(Quadrature, KeepsGausssIdentityOnSlivers)
  {
    const auto discretization =
      discretize({{}, std::nullopt, {piece_on_all_sites(slivers(), {})}}, 2);
    const ComplexVector ones(discretization->n_dofs(), 1.);
    const Equation      laplace{1e-9, 1., {0., 0.002}, {{0., -1.}}, true, 1e-6};
    EXPECT_LT(
      relative_distance(times(*plain_operator(discretization, laplace, Method::bem), ones), ones),
      1e-6);
  }

  std::vector<Body>
  bodies()
  {
    return {{"sphere", sphere_elements(0.1, 2, 4), 2},
            {"constant", sphere_elements(0.1, 5, 2), 0},
            {"triangles", sphere_elements(0.1, 2, 4, {}, Shape::triangle), 2},
            {"slivers", slivers(), 2},
            {"plate", box_elements({0.005, 0.3, 0.3}, {1, 3, 3}), 1}};
  }

  std::shared_ptr<const Discretization>
  discretize_body(const Body &body)
  {
    return discretize({{}, std::nullopt, {piece_on_all_sites(body.elements, {})}}, body.degree);
  }

  TEST(Quadrature, ReachesTheTolerance)
  {
    constexpr double k = 12;
    for (const Body &body : bodies())
      {
        const auto    discretization = discretize_body(body);
        Equation      equation{k, 1., imaginary_unit / k, {{{0., 3.}, -1.}}, true, 1e-12};
        const auto    exact = plain_operator(discretization, equation, Method::bem);
        ComplexVector smooth;
        for (const Target &point : all_collocation_points(*discretization))
          smooth.push_back(std::polar(1., k * point.position.x));
        for (const double tolerance : {1e-3, 1e-5, 1e-8})
          {
            equation.tolerance = tolerance;
            const auto matrix  = plain_operator(discretization, equation, Method::bem);
            for (const ComplexVector &x : {smooth, random_entries(smooth.size(), 1)})
              EXPECT_LT(relative_distance(times(*matrix, x), times(*exact, x)), tolerance)
                << body.name;
          }
      }
  }

  /** A wedge of long, thin, graded elements, whose ends are collapsed quadrilaterals. */
  std::shared_ptr<const Discretization>
  graded_wedge()
  {
    const std::array<Vector3, 3> low = {{{0, 0, 0}, {0.2, 0, 0}, {0.25, 0.03, 0}}};
    const Vector3                up{0, 0, 0.3};
    std::vector<Element>         elements = {
              {Shape::quadrilateral, 1, {low[1], low[0], low[2], low[2]}},
              {Shape::quadrilateral, 1, {low[1] + up, low[2] + up, low[0] + up, low[0] + up}}};
    for (unsigned int i = 0; i < 3; ++i)
      elements.push_back(
        {Shape::quadrilateral, 1, {low[i], low[(i + 1) % 3], low[i] + up, low[(i + 1) % 3] + up}});
    Piece piece  = piece_on_all_sites(elements, {});
    piece.spaces = {{{3, 4}, 1, {Grading::both, Grading::lower}},
                    {{2, 5}, 1, {Grading::none, Grading::both}},
                    {{6, 3}, 1, {Grading::both, Grading::upper}},
                    {{4, 7}, 1, {Grading::lower, Grading::both}},
                    {{5, 5}, 1, {Grading::upper, Grading::none}}};
    return std::make_shared<Discretization>(Structure{{}, std::nullopt, {piece}});
  }

  TEST(Quadrature, ReachesTheToleranceOnGradedAndCollapsedElements)
  {
    const auto          wedge = graded_wedge();
    const ComplexVector ones(wedge->n_dofs(), 1.);
    const ComplexVector x = random_entries(ones.size(), 2);
    Equation            equation{12, 1., {0., 0.002}, {{{0., 3.}, -1.}}, true, 1e-10};
    const ComplexVector exact = times(*plain_operator(wedge, equation, Method::bem), x);
    for (const double tolerance : {1e-3, 1e-6})
      {
        equation.tolerance = tolerance;
        EXPECT_LT(relative_distance(times(*plain_operator(wedge, equation, Method::bem), x), exact),
                  tolerance);
        EXPECT_LT(
          relative_distance(
            times(*plain_operator(wedge, {1e-9, 1., {0., 0.002}, {{0., -1.}}, true, tolerance},
                                  Method::bem),
                  ones),
            ones),
          tolerance);
      }
  }

  // A constant double layer on any closed surface gives -1 inside, and so has no derivative.
  TEST(Quadrature, SatisfiesGaussIdentityOnClosedSurfaces)
  {
    for (const Body &body : bodies())
      {
        const auto          discretization = discretize_body(body);
        const ComplexVector ones(discretization->n_dofs(), 1.);
        const auto          matrix = plain_operator(
                   discretization, {1e-9, 1., {0., 0.1}, {{0., -1.}}, true, 1e-8}, Method::bem);
        EXPECT_LT(relative_distance(times(*matrix, ones), ones), 1e-8) << body.name;
      }
  }
} // namespace
