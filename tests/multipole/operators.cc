#include <bragg/assembly/blocks.h>
#include <bragg/error.h>
#include <bragg/operators/patch_preconditioner.h>
#include <bragg/operators/periodicity.h>
#include <bragg/operators/spherical_basis.h>
#include <bragg/operators/tree_operator.h>

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <support/meshes.h>
#include <support/operators.h>

#include <numeric>

namespace
{
  using namespace bragg::tests;

  Equation
  burton_miller(const double k, const double tolerance)
  {
    return {k, 1., Complex(0, 1 / k), {{0., 1.}, {Complex(0, 0.4 * k), 1.}}, true, tolerance};
  }

  Structure
  array_of(const std::vector<Element> &elements, const Index3 &cells, const double spacing)
  {
    Structure structure;
    structure.lattice = {
      cells, {{{spacing, 0, 0}, {0, spacing, 0}, {0, 0, spacing}}}, {0.3, -0.1, 0}};
    structure.pieces = {piece_on_all_sites(elements, structure.lattice)};
    return structure;
  }

  /** A slender body has far nodes even with few unknowns. */
  std::vector<Element>
  rod(const int divisions)
  {
    return box_elements({0.04, 0.04, 1}, {1, 1, divisions});
  }

  Structure
  graded_rod()
  {
    std::vector<Element> elements = rod(60);
    for (Element &element : elements)
      for (Vector3 &node : element.nodes)
        node.z = std::exp(5 * node.z) / 12;
    return array_of(elements, {1, 1, 1}, 1);
  }

  /** A wall that stands on the ground, whose ends are pieces of their own. */
  Structure
  touching_cells()
  {
    Structure structure = array_of({}, {3, 1, 2}, 0.4);
    structure.ground    = Ground{{0, 0, -0.2}, {0, 0, 1}, {0.8, 0.1}};
    structure.pieces    = {
         {{}, {}, {0, 1, 2, 3, 4, 5}}, {{}, {}, {0, 3}}, {{}, {}, {2, 5}}, {{}, {}, {3, 4, 5}}};
    for (const Element &element : box_elements({0.4, 0.04, 0.4}, {12, 1, 12}))
      if (const Vector3 center = element.center(); center.z > -0.199)
        {
          Piece &piece = structure.pieces[center.x < -0.199 ? 1 :
                                          center.x > 0.199  ? 2 :
                                          center.z > 0.199  ? 3 :
                                                              0];
          piece.elements.push_back(element);
          piece.surfaces.push_back(center.y > 0 ? 1 : 0);
        }
    return structure;
  }

  /** Two species that would overlap if they shared a site, one of them in triangles. */
  Structure
  two_species()
  {
    Structure structure       = array_of(sphere_elements(0.1, 3, 3), {3, 2, 1}, 0.3);
    structure.pieces[0].sites = {0, 2, 3, 5};
    structure.pieces.push_back(
      piece_on_all_sites(sphere_elements(0.1, 3, 2, {}, Shape::triangle), structure.lattice, 1));
    structure.pieces[1].sites = {1};
    return structure;
  }

  Structure
  over_tilted_ground()
  {
    Structure structure = array_of(rod(40), {2, 1, 1}, 0.3);
    structure.ground    = Ground{{0, 0, -0.75}, normalized({0.2, 0.6, 1}), 1.};
    return structure;
  }

  /** Holds an operator against the dense one, on random and smooth vectors and transposed. */
  class Reference
  {
  public:
    Reference(const Structure &structure, const unsigned int degree, const Equation &equation)
      : discretization(discretize(structure, degree))
      , random(random_entries(discretization->n_dofs(), 1))
    {
      for (const Target &point : all_collocation_points(*discretization))
        smooth.push_back(std::polar(1., std::max(equation.green.modulus(), 3.) *
                                          dot(point.position, {0.6, 0, 0.8})));
      Equation exact = equation;
      exact.tolerance /= 100;
      const auto dense = plain_operator(discretization, exact, Method::bem);
      products         = {times(*dense, random), times(*dense, smooth),
                          times(*dense, random, Transposition::transpose)};
    }

    void
    check(const Operator &matrix, const double tolerance) const
    {
      EXPECT_LT(relative_distance(times(matrix, random), products[0]), tolerance);
      EXPECT_LT(relative_distance(times(matrix, smooth), products[1]), tolerance);
      EXPECT_LT(relative_distance(times(matrix, random, Transposition::transpose), products[2]),
                tolerance);
    }

    const std::shared_ptr<const Discretization> discretization;

  private:
    ComplexVector                random;
    ComplexVector                smooth;
    std::array<ComplexVector, 3> products;
  };

  void
  check_both_methods(const Structure           &structure,
                     const unsigned int         degree,
                     Equation                   equation,
                     const std::vector<double> &tolerances)
  {
    equation.tolerance = tolerances.back();
    const Reference reference(structure, degree, equation);
    for (const double tolerance : tolerances)
      for (const Method method : {Method::fmm, Method::fmpbem2})
        if (method == Method::fmm || !Periodicity(structure).is_oblique())
          {
            SCOPED_TRACE(testing::Message() << method_names[static_cast<int>(method)] << " at "
                                            << tolerance << ", k = " << equation.green.modulus());
            equation.tolerance = tolerance;
            reference.check(*plain_operator(reference.discretization, equation, method), tolerance);
          }
  }

  TEST(Tree, GradedMesh)
  {
    check_both_methods(graded_rod(), 2, burton_miller(9, 0), {1e-3, 1e-5, 1e-8});
  }

  TEST(Tree, TouchingCellsOnTheGround)
  {
    check_both_methods(touching_cells(), 0, burton_miller(12, 0), {1e-3, 1e-4, 1e-8});
  }

  TEST(Tree, PiecesOnDifferentSites)
  {
    check_both_methods(two_species(), 1, burton_miller(9, 0), {1e-4, 1e-6});
  }

  TEST(Tree, TiltedGround)
  {
    check_both_methods(over_tilted_ground(), 1, burton_miller(20, 0), {1e-4, 1e-7});
  }

  TEST(Tree, NearlyStatic)
  {
    check_both_methods(array_of(rod(40), {2, 1, 1}, 0.2), 1, burton_miller(1e-4, 0), {1e-4, 1e-7});
  }

  TEST(Tree, FortyWavelengthsAcross)
  {
    check_both_methods(array_of(box_elements({0.01, 0.01, 1}, {1, 1, 160}), {1, 1, 1}, 1), 1,
                       burton_miller(80 * pi, 0), {1e-3, 1e-6});
  }

  TEST(Tree, TheFourLayerOperators)
  {
    for (const double derivative : {0., 1.})
      for (const double double_layer : {0., 1.})
        check_both_methods(
          array_of(rod(60), {1, 1, 1}, 1), 1,
          {5, 1 - derivative, derivative, {{1 - double_layer, double_layer}}, false}, {1e-4, 1e-6});
  }

  TEST(Tree, TruncationNumberSetsTheError)
  {
    const auto          discretization = discretize(array_of(rod(60), {1, 1, 1}, 1), 1);
    const Equation      equation       = burton_miller(5, 1e-7);
    const ComplexVector x              = random_entries(discretization->n_dofs(), 2);
    const ComplexVector exact = times(*plain_operator(discretization, equation, Method::bem), x);
    const auto          error = [&](const unsigned int order) {
      return relative_distance(times(*make_fmm_operator(discretization, equation, order), x),
                                        exact);
    };
    EXPECT_LT(error(8), error(3) / 30);
    EXPECT_THROW(make_fmm_operator(discretization, equation, 1000), bragg::Error);
  }

  /** More sites than one batch takes, with neighbours across the batches' borders. */
  TEST(Tree, ManySites)
  {
    const Structure structure =
      array_of(box_elements({0.1, 0.1, 0.1}, {1, 1, 1}), {24, 24, 1}, 0.15);
    const auto          discretization = discretize(structure, 0);
    const Equation      equation       = burton_miller(3, 1e-4);
    const Periodicity   periodicity(structure);
    std::vector<Offset> offsets;
    for (std::size_t i = 0; i < periodicity.n_offsets(); ++i)
      offsets.push_back(periodicity.offset(i));
    const auto tree =
      make_tree_operator(discretization, equation, periodicity.neighbours(offsets), {});
    const auto          periodic = plain_operator(discretization, equation, Method::pbem);
    const ComplexVector x        = random_entries(tree->size(), 3);
    for (const Transposition op : {Transposition::none, Transposition::transpose})
      EXPECT_LT(relative_distance(times(*tree, x, op), times(*periodic, x, op)), 1e-4);
  }

  TEST(Tree, PredictsItsMemoryAndStoresLessThanTheDenseOperator)
  {
    const auto discretization =
      discretize(array_of(sphere_elements(0.1, 7, 2), {12, 2, 1}, 0.35), 0);
    const Equation equation = burton_miller(9, 1e-3);
    const auto     bytes =
      static_cast<double>(make_fmm_operator(discretization, equation, {})->memory_consumption());
    EXPECT_NEAR(fmm_operator_cost(*discretization, equation, {}).bytes / bytes, 1, 0.3);
    EXPECT_LT(bytes, std::pow(discretization->n_dofs(), 2));
  }

  TEST(Tree, RefusesTooManyWavelengths)
  {
    const auto discretization = discretize(array_of(rod(10), {40, 1, 1}, 1), 0);
    EXPECT_THAT([&] { fmm_operator_cost(*discretization, burton_miller(20, 1e-4), {}); },
                testing::ThrowsMessage<bragg::Error>(testing::AllOf(
                  testing::HasSubstr("128 wavelengths"), testing::HasSubstr("fmpbem2"))));
    EXPECT_THROW(make_tree_operator(discretization, burton_miller(700, 1e-4), {}, {}),
                 bragg::Error);
  }

  TEST(SphericalBasis, FactorsTheBlockOfAFarCellAndOfItsImage)
  {
    const auto discretization =
      discretize(array_of(sphere_elements(0.1, 3, 3, {0.05, 0.02, -0.1}), {1, 1, 1}, 1), 0);
    const CellBall ball = bounding_ball(*discretization);
    const Ground   ground{{0, 0, -0.5}, normalized({0.3, -0.2, 1}), {0.5, 0.2}};
    for (const double k : {0.005, 9., 60.})
      for (const Placement &placement :
           {Placement::direct({0.3, -0.4, 0.2}, {}), Placement::reflected({0.1, 0, 0}, {}, ground)})
        {
          const Equation equation = burton_miller(k, 1e-8);
          const double   distance = norm(placement.point(ball.center) - ball.center);
          const auto     basis =
            make_spherical_basis(*discretization, equation, ball, distance,
                                 *cell_truncation_number(equation, ball.radius, distance));
          Matrix translation(basis->rank(), basis->rank());
          Matrix local(basis->rank(), discretization->n_dofs());
          Matrix block(discretization->n_dofs(), discretization->n_dofs());
          add_block(*discretization, equation, 0, 0, placement, block.view());
          const double size = frobenius_norm(block.view());
          basis->add_translation(placement, translation.view());
          multiply(translation.view(), basis->outgoing[0].view(), local.view());
          multiply(basis->incoming[0].view(), local.view(), block.view(), -1., 1.);
          // The tolerance is for the whole operator, of which this block is a small part.
          EXPECT_LT(frobenius_norm(block.view()), 1e-6 * size) << "k = " << k;
        }
    EXPECT_FALSE(cell_truncation_number(burton_miller(1, 1e-4), 0.1, 0.2));
  }

  TEST(PatchPreconditioner, InvertsASmallPiece)
  {
    const auto discretization = discretize(array_of(sphere_elements(0.1, 3, 3), {1, 1, 1}, 1), 1);
    const Equation      equation = burton_miller(9, 1e-2);
    const ComplexVector x        = random_entries(discretization->n_dofs(), 4);
    EXPECT_LT(
      relative_distance(times(*make_patch_preconditioner(discretization, equation),
                              times(*plain_operator(discretization, equation, Method::bem), x)),
                        x),
      1e-10);
  }

  TEST(PatchPreconditioner, NearlyInvertsAThinWallAndTransposes)
  {
    const auto discretization =
      discretize(array_of(box_elements({0.6, 0.002, 0.6}, {12, 1, 12}), {2, 1, 1}, 1), 1);
    const Equation      equation = burton_miller(9, 1e-4);
    const auto          inverse  = make_patch_preconditioner(discretization, equation);
    const ComplexVector x        = random_entries(inverse->size(), 5);
    const ComplexVector y        = random_entries(inverse->size(), 6);
    EXPECT_LT(
      relative_distance(
        times(*inverse, times(*plain_operator(discretization, equation, Method::pbem), x)), x),
      0.2);

    const ComplexVector forward  = times(*inverse, x);
    const ComplexVector backward = times(*inverse, y, Transposition::transpose);
    const Complex product = std::inner_product(y.begin(), y.end(), forward.begin(), Complex());
    EXPECT_LT(
      std::abs(std::inner_product(x.begin(), x.end(), backward.begin(), Complex()) / product - 1.),
      1e-10);
    EXPECT_NEAR(patch_preconditioner_cost(*discretization, equation).bytes /
                  static_cast<double>(inverse->memory_consumption()),
                1, 0.1);
  }
} // namespace
