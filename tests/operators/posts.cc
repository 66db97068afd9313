#include <bragg/assembly/mirrors.h>
#include <bragg/numerics/gmres.h>
#include <bragg/operators/reduced_system.h>
#include <bragg/operators/storage_method.h>

#include <gmock/gmock.h>
#include <support/scattering.h>

namespace
{
  using namespace bragg::tests;

  std::vector<Element>
  turned(std::vector<Element> elements, const double angle)
  {
    for (Element &element : elements)
      for (Vector3 &node : element.nodes)
        node = {std::cos(angle) * node.x - std::sin(angle) * node.y,
                std::sin(angle) * node.x + std::cos(angle) * node.y, node.z};
    return elements;
  }

  /** Without the faces across the axis, as in a column of cells. */
  std::vector<Element>
  tube(const Vector3 &size, const Index3 &divisions, const unsigned int axis)
  {
    std::vector<Element> sides;
    for (const Element &element : box_elements(size, divisions))
      if (std::any_of(element.nodes.begin(), element.nodes.end(),
                      [&](const Vector3 &node) { return node[axis] != element.nodes[0][axis]; }))
        sides.push_back(element);
    return sides;
  }

  Structure
  standing_posts(const Index3 &cells)
  {
    const Lattice lattice{cells, {{{0.4, 0, 0}, {0, 0.36, 0}, {0, 0, 0.2}}}, {0, 0, 0.1}};
    return {lattice, Ground(), {piece_on_all_sites(tube({0.14, 0.1, 0.2}, {1, 1, 1}, 2), lattice)}};
  }

  Structure
  scene(const std::string &name)
  {
    Structure structure = standing_posts({2, 5, 4});
    Lattice  &lattice   = structure.lattice;
    if (name == "free")
      structure.ground.reset();
    if (name == "skewed")
      {
        lattice.vectors[0].y         = 0.15;
        structure.pieces[0].elements = turned(structure.pieces[0].elements, 0.4);
      }
    if (name == "lopsided")
      structure.pieces[0].surfaces = {1, 0, 1, 0};
    if (name == "uneven")
      {
        // One post is missing, one is shorter, and one has a knob on its side.
        std::vector<unsigned int> &sites = structure.pieces[0].sites;
        sites.erase(
          std::remove_if(sites.begin(), sites.end(),
                         [](const unsigned int site) { return site % 10 == 3 || site == 36; }),
          sites.end());
        structure.pieces.push_back({box_elements({0.03, 0.03, 0.05}, {1, 1, 1}, {0.03, 0.085, 0}),
                                    std::vector(6, 1U),
                                    {14},
                                    1});
      }
    if (name == "whole")
      {
        lattice          = {{2, 5, 1}, lattice.vectors, {0, 0, 0.45}};
        structure.pieces = {piece_on_all_sites(box_elements({0.14, 0.1, 0.8}, {1, 1, 4}), lattice)};
      }
    if (name == "lying")
      {
        lattice          = {{3, 4, 3}, {{{0.4, 0, 0}, {0, 0.2, 0}, {0, 0, 0.36}}}, {0, 0, 0.2}};
        structure.pieces = {piece_on_all_sites(tube({0.14, 0.2, 0.1}, {1, 1, 1}, 1), lattice)};
      }
    return structure;
  }

  /** The posts on a grid, even where a plan would find a skeleton quicker. */
  struct OnGrid
  {
    OnGrid(const Problem &problem, const unsigned int axis)
      : bodies(group_into_bodies(problem.discretization, axis, problem.tolerance).value())
    {
      const Equation equation = burton_miller_equation(problem);
      const auto     assembly =
        StorageMethod::create_for_bodies({bodies.discretization, equation, {}}, bodies)
          .back()
          ->assemble(HUGE_VAL);
      if (!assembly.grid || !assembly.matrix)
        throw std::runtime_error("The posts are not on a grid.");
      matrix = renumbered(assembly.matrix, bodies.renumbering);
      reduced.emplace(std::make_shared<BodyInverse>(*assembly.body_blocks, equation.precision()),
                      assembly.far_field, bodies.renumbering, assembly.grid.get());
    }

    ComplexVector
    solve(const ComplexVector &b, const Transposition op, const double tolerance) const
    {
      ComplexVector x      = b;
      const Matrix  change = reduced->start(as_column(x), as_column(b), op);
      const double  limit =
        tolerance * frobenius_norm(as_column(b)) / reduced->gains(change.view(), op)[0];
      Matrix fields(change.n_rows(), 1);
      solve_gmres(
        [&](const MatrixView dst, const ConstMatrixView src) { reduced->vmult(dst, src, op); },
        [&](const MatrixView dst, const ConstMatrixView src) {
          reduced->preconditioner->apply_to_columns(dst, src, op);
        },
        fields.view(), change.view(),
        [&](const IterationState &state) { return state.residual > limit && state.step < 40; }, 40);
      reduced->finish(as_column(x), fields.view(), op);
      return x;
    }

    const Bodies                    bodies;
    std::shared_ptr<const Operator> matrix;
    std::optional<ReducedSystem>    reduced;
  };

  class Posts : public testing::TestWithParam<const char *>
  {
  };

  INSTANTIATE_TEST_SUITE_P(
    Scenes,
    Posts,
    testing::Values("standing", "grass", "free", "skewed", "lopsided", "uneven", "whole", "lying"));

  TEST_P(Posts, MatchTheExactOperatorAndAreSolvedBothWays)
  {
    const std::string name = GetParam();
    for (const auto &[k, tolerance] :
         {std::pair(2., 1e-4), std::pair(30., 1e-3), std::pair(12., 1e-6)})
      {
        Problem problem = make_problem(scene(name), 3, k, {{}, {{0.3, 0.1}, 0., {}}}, tolerance);
        if (name == "grass" || name == "uneven" || name == "lying")
          problem.set_ground_admittance({0.25, -0.2});
        const auto exact =
          plain_operator(problem.discretization, burton_miller_equation(problem), Method::pbem);
        const OnGrid posts(problem, name == "lying" ? 1 : 2);

        ComplexVector b;
        for (const Target &point : all_collocation_points(*problem.discretization))
          b.push_back(point_source(k, {-1, 0.3, 0.6})(point.position).value);
        for (const Transposition op : {Transposition::none, Transposition::transpose})
          {
            const ComplexVector noise = random_entries(b.size(), 2);
            EXPECT_LT(relative_distance(times(*posts.matrix, noise, op), times(*exact, noise, op)),
                      tolerance)
              << k;
            EXPECT_LT(
              relative_distance(times(*posts.matrix, posts.solve(b, op, tolerance / 4), op), b),
              tolerance)
              << k;
          }
      }
  }

  unsigned int
  iterations(const Index3 &cells, const std::size_t n_sources)
  {
    const Problem problem = make_problem(standing_posts(cells), 3, 18, {{}}, 1e-3);
    Matrix        b(problem.discretization->n_dofs(), n_sources);
    std::size_t   row = 0;
    for (const Target &point : all_collocation_points(*problem.discretization))
      {
        for (std::size_t j = 0; j < n_sources; ++j)
          b(row, j) = point_source(18, {-3, static_cast<double>(j), 0.6})(point.position).value;
        ++row;
      }
    Matrix         x(b.n_rows(), n_sources);
    SolverSettings settings;
    settings.operators.n_solves    = 10;
    settings.bounds_exact_residual = false;
    const SystemSolver solver(problem, settings);
    EXPECT_THAT(solver.system().notes, testing::Contains(testing::HasSubstr("Bloch")));
    unsigned int most = 0;
    for (const SolveStatistics &column : solver.solve(x.view(), b.view()))
      {
        EXPECT_TRUE(column.converged);
        most = std::max(most, column.iterations);
      }
    return most;
  }

  TEST(BlochWaves, KeepTheIterationsFromGrowingWithTheLength)
  {
    const unsigned int of_short = iterations({3, 20, 5}, 6);
    EXPECT_LT(of_short, 25U);
    EXPECT_LE(iterations({3, 200, 5}, 1), 3 * of_short / 2);
  }

  TEST(BlochWaves, RunAcrossAWideCrystalToo)
  {
    EXPECT_LT(iterations({20, 21, 3}, 1), 80U);
  }

  TEST(Mirrors, AreThoseOfShapeSurfacesAndGround)
  {
    const auto count = [](const Structure &structure) {
      return Mirrors(*discretize(structure, 2), 0, 1e-4).normals.size();
    };
    Structure body = single_body(turned(box_elements({0.3, 0.2, 0.1}, {2, 3, 1}, {1, 2, 3}), 0.3));
    EXPECT_EQ(count(body), 3U);
    body.ground = Ground();
    EXPECT_EQ(count(body), 2U);
    body.pieces[0].elements[0].nodes[0].x += 1e-5;
    EXPECT_EQ(count(body), 0U);

    Structure lined             = single_body(box_elements({0.3, 0.2, 0.1}, {1, 1, 1}));
    lined.pieces[0].surfaces[0] = 1;
    EXPECT_EQ(count(lined), 2U);
  }

  TEST(NearField, KeepsTheToleranceWithMirrorsAndFactorsForManyVectors)
  {
    const Lattice        lattice{{1, 14, 6}, {{{1, 0, 0}, {0, 0.2, 0}, {0, 0, 0.2}}}, {0, 0, 0.1}};
    std::vector<Element> faces;
    for (const Element &element : box_elements({0.1, 0.2, 0.2}, {1, 2, 2}))
      if (std::all_of(element.nodes.begin(), element.nodes.end(),
                      [&](const Vector3 &node) { return node.x == element.nodes[0].x; }))
        faces.push_back(element);
    Structure wall{lattice, Ground(), {piece_on_all_sites(faces, lattice)}};
    wall.pieces[0].sites.erase(wall.pieces[0].sites.begin() + 30);
    const auto     discretization = discretize(wall, 3);
    const Equation equation{30., 1., {0., 1. / 30}, {{0., -1.}}, true, 1e-3};
    const auto     fast  = plain_operator(discretization, equation, Method::lowrank);
    const auto     exact = plain_operator(discretization, equation, Method::pbem);

    constexpr std::size_t n_vectors = 7;
    const std::size_t     size      = fast->size();
    const ComplexVector   x         = random_entries(size * n_vectors, 3);
    for (const Transposition op : {Transposition::none, Transposition::transpose})
      {
        ComplexVector found(x.size());
        ComplexVector expected(x.size());
        fast->apply_to_columns({found.data(), size, n_vectors, size},
                               {x.data(), size, n_vectors, size}, op);
        for (std::size_t first = 0; first < x.size(); first += size)
          exact->apply(&expected[first], &x[first], op);
        EXPECT_LT(relative_distance(found, expected), 1e-3);
      }
  }
} // namespace
