#include <bragg/error.h>
#include <bragg/operators/split_choice.h>

#include <gmock/gmock.h>
#include <support/larger_error.h>
#include <support/meshes.h>
#include <support/operators.h>

namespace
{
  using namespace bragg::tests;
  using testing::HasSubstr;
  using testing::ThrowsMessage;

  enum class GroundKind
  {
    none,
    parallel,
    perpendicular
  };

  /**
   * Two species with vacancies on a skewed lattice of spacing 1. Odd seeds have elongated cells.
   * The seed also picks the periodic directions and the ground.
   */
  Structure
  random_structure(const unsigned int seed)
  {
    std::mt19937                           random(seed);
    std::uniform_real_distribution<double> skew(-0.25, 0.25);
    const auto                             ground    = static_cast<GroundKind>(seed % 3);
    const bool                             elongated = seed % 2 == 1;

    Structure structure;
    Lattice  &lattice = structure.lattice;
    lattice.cells   = std::array<Index3, 4>{{{9, 1, 1}, {6, 3, 1}, {4, 3, 1}, {2, 6, 1}}}[seed % 4];
    lattice.vectors = {{{1, skew(random), 0}, {skew(random), elongated ? 2.2 : 1., 0}, {0, 0, 1}}};
    lattice.origin  = {skew(random), skew(random), 0.5};
    if (ground == GroundKind::none)
      lattice.vectors[2] = {skew(random), skew(random), 1};
    else
      structure.ground = Ground{{}, {0, 0, 1}, {0.8, 0.3}};
    if (ground != GroundKind::parallel && seed % 4 != 1)
      lattice.cells[2] = 2;

    const std::vector<Element> host = elongated ? box_elements({0.2, 1.4, 0.2}, {1, 4, 1}) :
                                                  sphere_elements(0.2, 1, 3, {}, Shape::triangle);
    structure.pieces                = {
                     piece_on_all_sites(host, lattice, 0),
                     piece_on_all_sites(sphere_elements(0.06, 1, 2, {0.1, 0.05, 0.27}), lattice, 1)};
    for (Piece &piece : structure.pieces)
      for (unsigned int vacancy = 0; vacancy < 2 + 3 * piece.surfaces[0]; ++vacancy)
        piece.sites.erase(piece.sites.begin() +
                          static_cast<std::ptrdiff_t>(random() % piece.sites.size()));
    return structure;
  }

  /** One lined and one soft surface. */
  Equation
  mixed_equation(const double k, const double tolerance)
  {
    return {k,
            1.,
            imaginary_unit * std::min(1 / k, 0.3),
            {{Complex(0.1, -0.3) * k, -1.}, {{0., -1. - k}, 0.}},
            true,
            tolerance};
  }

  /** The largest error of a product or a transposed one, on a random and on a smooth vector. */
  double
  product_error(const Operator       &matrix,
                const Operator       &reference,
                const Discretization &discretization,
                const double          k)
  {
    ComplexVector smooth;
    for (const Target &point : all_collocation_points(discretization))
      smooth.push_back(std::polar(1., k * point.position.x));
    double error = 0;
    for (const ComplexVector &x : {smooth, random_entries(smooth.size(), 1)})
      for (const Transposition op : {Transposition::none, Transposition::transpose})
        error =
          larger_error(error, relative_distance(times(matrix, x, op), times(reference, x, op)));
    return error;
  }

  class RandomLattice : public testing::TestWithParam<unsigned int>
  {
  };

  INSTANTIATE_TEST_SUITE_P(Seeds, RandomLattice, testing::Range(0U, 12U));

  TEST_P(RandomLattice, PeriodicMethodsMatchTheDenseOperator)
  {
    const unsigned int seed           = GetParam();
    const double       k              = std::array<double, 5>{0.001, 20, 0.3, 3, 9}[seed % 5];
    const double       tolerance      = std::array<double, 3>{1e-4, 1e-6, 1e-3}[seed / 2 % 3];
    const auto         discretization = discretize(random_structure(seed), 1);
    const Equation     equation       = mixed_equation(k, tolerance);
    const auto         dense          = plain_operator(discretization, equation, Method::bem);
    const auto         error          = [&](const Method method) {
      return product_error(*plain_operator(discretization, equation, method), *dense,
                                            *discretization, k);
    };
    EXPECT_LT(error(Method::pbem), 1e-12);
    EXPECT_LT(error(Method::fmpbem), tolerance);
    EXPECT_LT(error(Method::lowrank), tolerance);
    EXPECT_LT(error(Method::automatic), tolerance);
  }

  // On small lattices, fmpbem may find it cheaper to keep most cells near.
  TEST(FarField, CarriesMostOfALargeLatticeWithinTheTolerance)
  {
    Structure structure;
    structure.lattice = {{14, 9, 1}, {{{1, 0.1, 0}, {0.4, 0.9, 0.1}, {0, 0, 1}}}, {}};
    structure.pieces  = {piece_on_all_sites(sphere_elements(0.22, 3, 2), structure.lattice)};
    const auto discretization = discretize(structure, 0);
    for (const double k : {0.001, 1., 20.})
      {
        const Equation equation = mixed_equation(k, 1e-4);
        const auto     exact    = plain_operator(discretization, equation, Method::pbem);
        for (const Method method : {Method::fmpbem, Method::lowrank})
          {
            OperatorSettings settings;
            settings.method         = method;
            settings.preconditioner = PreconditionerType::none;
            if (k < 10)
              {
                const Split split =
                  method == Method::lowrank ?
                    choose_skeleton_split(*discretization, equation, false).value() :
                    choose_spherical_split(*discretization, equation, method, settings);
                EXPECT_LT(split.near_offsets.size(), 60U);
              }
            EXPECT_LT(product_error(*plain_operator(discretization, equation, method), *exact,
                                    *discretization, k),
                      1e-4)
              << method_names[static_cast<int>(method)] << " at k = " << k;
          }
      }
  }

  TEST(FarField, HoldsTheToleranceWhereTouchingCellsActInPhase)
  {
    // The two faces of a long wall, with a smooth jump in pressure across it.
    Structure structure;
    structure.lattice = {{1, 16, 6}, {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, {0, 0, 0.5}};
    structure.ground  = Ground();
    std::vector<Element> faces;
    for (const Element &element : box_elements({0.5, 1, 1}, {1, 2, 2}))
      if (std::all_of(element.nodes.begin(), element.nodes.end(),
                      [&](const Vector3 &node) { return node.x == element.nodes[0].x; }))
        faces.push_back(element);
    structure.pieces          = {piece_on_all_sites(faces, structure.lattice)};
    const auto discretization = discretize(structure, 2);
    for (const double k : {0.3, 1.5})
      {
        const Equation equation{k, 1., {0., 0.05}, {{0., -1.}}, true, 1e-4};
        EXPECT_LT(product_error(*plain_operator(discretization, equation, Method::lowrank),
                                *plain_operator(discretization, equation, Method::pbem),
                                *discretization, k),
                  1e-4);
      }
  }

  TEST(TruncationNumber, SetsTheErrorAndWarnsWhenTooSmall)
  {
    Structure structure;
    structure.lattice.cells = {6, 1, 1};
    structure.pieces        = {piece_on_all_sites(sphere_elements(0.3, 3, 2), structure.lattice)};
    const auto     discretization = discretize(structure, 0);
    const Equation equation       = mixed_equation(3, 1e-8);
    const auto     exact          = plain_operator(discretization, equation, Method::pbem);
    double         previous       = 1;
    for (const unsigned int number : {2, 4, 6})
      {
        OperatorSettings settings;
        settings.truncation_number = number;
        const System system        = assemble_system(discretization, equation, settings);
        const double error         = product_error(*system.matrix, *exact, *discretization, 3);
        EXPECT_LT(error, previous / 10);
        EXPECT_THAT(system.notes, testing::Contains(HasSubstr("too small")));
        previous = error;
      }
  }

  TEST(TruncationNumber, WarnsThatATreeNoLongerFollowsTheTolerance)
  {
    Structure structure;
    structure.lattice.cells = {3, 1, 1};
    structure.pieces        = {piece_on_all_sites(sphere_elements(0.3, 3, 2), structure.lattice)};
    const auto notes        = [&](const OperatorSettings &settings) {
      return assemble_system(discretize(structure, 0), mixed_equation(3, 1e-4), settings).notes;
    };
    OperatorSettings whole;
    whole.method = Method::fmm;
    EXPECT_THAT(notes(whole), testing::Each(testing::Not(HasSubstr("Warning"))));
    whole.truncation_number = 3;
    EXPECT_THAT(notes(whole),
                testing::Contains(HasSubstr("Warning: Solver/Truncation number = 3")));
    OperatorSettings near;
    near.near_truncation_number = 3;
    EXPECT_THAT(notes(near),
                testing::Contains(HasSubstr("Warning: Solver/Near truncation number = 3")));
  }

  TEST(Preconditioners, InvertABodyThatStandsAlone)
  {
    Structure structure;
    structure.lattice.cells  = {1, 1, 3};
    structure.lattice.origin = {0, 0, 0.5};
    structure.ground         = Ground();
    structure.pieces         = {
              piece_on_all_sites(sphere_elements(0.3, 1, 2), structure.lattice, 0),
              piece_on_all_sites(sphere_elements(0.1, 1, 2, {0.5, 0, 0}), structure.lattice, 1)};
    structure.pieces[1].sites = {0, 2};

    OperatorSettings settings;
    settings.preconditioner = PreconditionerType::column;
    const System system =
      assemble_system(discretize(structure, 1), mixed_equation(2, 1e-7), settings);
    const ComplexVector x = random_entries(system.matrix->size(), 1);
    for (const Transposition op : {Transposition::none, Transposition::transpose})
      EXPECT_LT(
        relative_distance(times(*system.preconditioner, times(*system.matrix, x, op), op), x),
        1e-6);
  }

  TEST(Plans, ServeAnObliqueLatticeOnlyWithMethodsThatCan)
  {
    Structure structure           = random_structure(4);
    structure.lattice.vectors[0]  = {1, 0, 0.2};
    const auto     discretization = discretize(structure, 0);
    const Equation equation       = mixed_equation(2, 1e-4);
    EXPECT_LT(product_error(*plain_operator(discretization, equation, Method::automatic),
                            *plain_operator(discretization, equation, Method::bem), *discretization,
                            2),
              1e-4);
    for (const Method method : {Method::pbem, Method::fmpbem, Method::fmpbem2, Method::lowrank})
      EXPECT_THAT([&]() { plain_operator(discretization, equation, method); },
                  ThrowsMessage<bragg::Error>(HasSubstr("oblique. Set Solver/Method to auto")));
  }

  TEST(Plans, RespectTheMemoryLimit)
  {
    Structure structure;
    structure.lattice.cells = {20, 20, 1};
    structure.pieces        = {piece_on_all_sites(sphere_elements(0.3, 8, 2), structure.lattice)};
    const auto       discretization = discretize(structure, 0);
    OperatorSettings settings;
    settings.memory_limit = 500'000'000;
    const System system   = assemble_system(discretization, mixed_equation(2, 1e-4), settings);
    EXPECT_LT(system.matrix->memory_consumption() + system.preconditioner->memory_consumption(),
              settings.memory_limit);

    settings.method = Method::bem;
    EXPECT_THAT([&]() { assemble_system(discretization, mixed_equation(2, 1e-4), settings); },
                ThrowsMessage<bragg::Error>(HasSubstr("GB of memory with the method bem")));
  }
} // namespace
