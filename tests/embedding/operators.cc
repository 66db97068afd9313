#include "support.h"

#include <deal.II/base/function_lib.h>
#include <deal.II/base/parameter_handler.h>
#include <deal.II/lac/block_linear_operator.h>
#include <deal.II/lac/solver_gmres.h>

namespace bragg::tests
{
  using dealii::Point;
  using Normal = dealii::Tensor<1, 3>;
  using testing::HasSubstr;

  namespace
  {
    Complex
    hankel(const unsigned int n, const double x)
    {
      return {std::sph_bessel(n, x), std::sph_neumann(n, x)};
    }

    Complex
    hankel_slope(const unsigned int n, const double x)
    {
      return n / x * hankel(n, x) - hankel(n + 1, x);
    }

    Settings
    with_method(const std::string &method)
    {
      Settings settings;
      settings.method = method;
      return settings;
    }

    PeriodicSurface
    small_array()
    {
      return {sphere_mesh(1), 1, Lattice::rectangular({4, 2, 1}, {0.35, 0.35, 0})};
    }

    /** A point source, whose field outside a body around it is known. */
    struct Monopole
    {
      Complex
      operator()(const Point<3> &x) const
      {
        return std::polar(1 / x.distance(position), wavenumber * x.distance(position));
      }

      Complex
      derivative(const Point<3> &x, const Normal &normal) const
      {
        const double r = x.distance(position);
        return (*this)(x) * (i * wavenumber - 1 / r) * ((x - position) * normal) / r;
      }

      double   wavenumber;
      Point<3> position;
    };
  } // namespace

  TEST(LayerOperators, HaveTheEigenvaluesOfASphere)
  {
    const PeriodicSurface surface(sphere_mesh(1), 5);
    Settings              settings;
    settings.tolerance = 1e-6;
    const AcousticProblem problem(surface, 800, settings);
    const double          k = problem.wavenumber(), x = k * radius;

    const BoundaryVector harmonic =
      surface.interpolate([](const Point<3> &, const Normal &n) { return n[0] * n[2]; });
    const auto error = [&](const BoundaryOperator &matrix, const Complex eigenvalue) {
      BoundaryVector expected = harmonic;
      return difference(product(matrix, harmonic), expected *= eigenvalue);
    };
    const Complex h = hankel(2, x), slope = hankel_slope(2, x);
    EXPECT_LT(error(problem.single_layer(), i * x * radius * h.real() * h), 1e-4);
    EXPECT_LT(error(problem.double_layer(), i * x * x * slope.real() * h - 0.5), 1e-4);
    EXPECT_LT(error(problem.adjoint_double_layer(), i * x * x * slope.real() * h - 0.5), 1e-4);
    EXPECT_LT(error(problem.hypersingular(), i * k * x * x * slope.real() * slope), 5e-3);
  }

  TEST(LayerOperators, SatisfyGreensIdentitiesOnAnArray)
  {
    // Here K and K' differ, as they do not on one sphere.
    const PeriodicSurface surface(sphere_mesh(1), 4, Lattice::rectangular({3, 1, 1}, {0.3, 0, 0}));
    const AcousticProblem problem(surface, 500);
    const Monopole        source{problem.wavenumber(), {0.31, 0.01, 0}};
    const BoundaryVector  p =
      surface.interpolate([&](const Point<3> &x, const Normal &) { return source(x); });
    const BoundaryVector q = surface.interpolate(
      [&](const Point<3> &x, const Normal &n) { return source.derivative(x, n); });

    BoundaryVector value = product(problem.double_layer(), p);
    (-1. * problem.single_layer()).vmult_add(value, q);
    EXPECT_LT(difference(value *= 2., p), 1e-3);
    BoundaryVector derivative = product(problem.hypersingular(), p);
    (-1. * problem.adjoint_double_layer()).vmult_add(derivative, q);
    EXPECT_LT(difference(derivative *= 2., q), 1e-2);

    const Point<3> away(1, 0.5, 0.2);
    EXPECT_LT(std::abs(problem.scattered_pressure({p, q}, {away})[0] / source(away) - 1.), 1e-3);
    const Complex far = std::polar(1., -source.wavenumber * source.position[0]);
    EXPECT_LT(std::abs(problem.far_field({p, q}, {Point<3>(2, 0, 0)})[0] - far), 1e-3);
  }

  TEST(LayerOperators, AddUpToTheSystem)
  {
    const PeriodicSurface  surface = small_array();
    const AcousticProblem  problem(surface, 500, with_method("bem"));
    const BoundaryOperator system = problem.burton_miller_system().matrix;
    const BoundaryOperator sum    = Complex(0.5) * identity_operator(system.reinit_range_vector) -
                                 problem.double_layer() -
                                 problem.coupling() * problem.hypersingular();
    const BoundaryVector x = random_vector(surface.n_dofs(), 3);
    EXPECT_LT(difference(product(sum, x), product(system, x)), 1e-4);
  }

  TEST(Operators, AgreeWithTheDenseOnesInEveryMethod)
  {
    const PeriodicSurface surface   = small_array();
    const auto            operators = [&](const std::string &method) {
      const AcousticProblem problem(surface, 500, with_method(method));
      const auto            system = problem.burton_miller_system();
      EXPECT_EQ(system.method, method);
      return std::vector{system.matrix, problem.single_layer(), problem.double_layer(),
                         problem.adjoint_double_layer(), problem.hypersingular()};
    };
    const BoundaryVector x     = random_vector(surface.n_dofs(), 4);
    const auto           dense = operators("bem");
    for (const std::string method : {"pbem", "fmm", "fmpbem", "fmpbem2", "lowrank"})
      {
        const auto fast = operators(method);
        for (unsigned int n = 0; n < fast.size(); ++n)
          {
            SCOPED_TRACE(method + ", operator " + std::to_string(n));
            EXPECT_LT(difference(product(fast[n], x), product(dense[n], x)), 1e-4);
            EXPECT_LT(transposition_error(fast[n], x.size()), 1e-5);
          }
      }
  }

  TEST(Operators, OutliveTheirMakersAndTakeOneVectorForBoth)
  {
    const auto system = AcousticProblem(small_array(), 500).burton_miller_system();
    for (const BoundaryOperator &matrix : {system.matrix, system.preconditioner})
      for (const BoundaryOperator &form : {matrix, transpose_operator(matrix)})
        {
          BoundaryVector x;
          form.reinit_domain_vector(x, false);
          x                       = random_vector(x.size(), 5);
          BoundaryVector expected = product(form, x);
          BoundaryVector same     = x;
          form.vmult(same, same);
          EXPECT_LT(difference(same, expected), 1e-13);
          same = x;
          form.vmult_add(same, same);
          EXPECT_LT(difference(same, expected += x), 1e-13);

          BoundaryVector wrong(5);
          EXPECT_THAT(refusal([&]() { form.vmult(x, wrong); }), HasSubstr("source"));
          EXPECT_THAT(refusal([&]() { form.vmult_add(wrong, x); }), HasSubstr("destination"));
        }
  }

  TEST(RealBlocks, LetDealIISolveTheSystem)
  {
    const AcousticProblem problem(small_array(), 500, accurate());
    const auto            system = problem.burton_miller_system();
    const auto            matrix = to_real_blocks(system.matrix);

    // One set-up serves several right-hand sides.
    for (const unsigned int axis : {0, 1})
      {
        const BoundaryVector b = problem.right_hand_side(plane_wave(problem.wavenumber(), axis));
        dealii::BlockVector<double> x;
        matrix.reinit_domain_vector(x, false);
        dealii::ReductionControl                         control(300, 0, 1e-7);
        dealii::SolverGMRES<dealii::BlockVector<double>> solver(control);
        solver.solve(matrix, x, to_real_blocks(b), to_real_blocks(system.preconditioner));
        EXPECT_LT(difference(from_real_blocks(x), solve(system, b)), 1e-5);
      }

    const std::size_t size  = problem.right_hand_side().size();
    const auto        x     = to_real_blocks(random_vector(size, 6));
    const auto        y     = to_real_blocks(random_vector(size, 7));
    auto              plain = x, transposed = y;
    matrix.vmult(plain, plain);
    matrix.Tvmult(transposed, transposed);
    EXPECT_NEAR(y * plain, x * transposed, 1e-5 * plain.l2_norm());
    EXPECT_THAT(refusal([]() { from_real_blocks(dealii::BlockVector<double>(3, 2)); }),
                HasSubstr("3 blocks"));
  }

  TEST(GMRES, ReportsTheTrueResidualAndThrowsOnFailure)
  {
    const PeriodicSurface  surface = small_array();
    const BoundaryOperator matrix  = AcousticProblem(surface, 500).burton_miller_system().matrix;
    const BoundaryVector   b       = random_vector(surface.n_dofs(), 8);

    BoundaryVector        x = b;
    dealii::SolverControl control(500, 1e-5);
    ComplexGMRES(control, 10).solve(matrix, x, x);
    EXPECT_LT(difference(product(matrix, x), b) * b.l2_norm(), 1.1e-5);

    x = 0.;
    dealii::SolverControl hasty(2, 1e-5);
    EXPECT_THROW(ComplexGMRES(hasty).solve(matrix, x, b), dealii::SolverControl::NoConvergence);
    EXPECT_NEAR(difference(product(matrix, x), b) * b.l2_norm(), hasty.last_value(), 1e-4);

    BoundaryVector wrong(5);
    EXPECT_THAT(refusal([&]() { ComplexGMRES(control).solve(matrix, wrong, b); }),
                HasSubstr("solution has 5"));
    EXPECT_THAT(refusal([&]() { ComplexGMRES(control).solve(matrix, wrong, wrong); }),
                HasSubstr("right-hand side has 5"));
  }

  TEST(GMRES, TakesBlockOperators)
  {
    const PeriodicSurface surface = small_array();
    const auto            system  = AcousticProblem(surface, 500).burton_miller_system();
    const unsigned int    n       = surface.n_dofs();

    // Three more unknowns, coupled to the first three. One matrix, cut to size, gives three blocks.
    const auto coupling = [](const unsigned int rows, const unsigned int columns,
                             const Complex factor) {
      BoundaryOperator result;
      result.reinit_range_vector  = [rows](BoundaryVector &v, bool) { v.reinit(rows); };
      result.reinit_domain_vector = [columns](BoundaryVector &v, bool) { v.reinit(columns); };
      result.vmult_add            = [factor](BoundaryVector &to, const BoundaryVector &from) {
        for (unsigned int i = 0; i < 3; ++i)
          to[i] += factor * from[i];
      };
      result.vmult = [add = result.vmult_add](BoundaryVector &to, const BoundaryVector &from) {
        to = 0.;
        add(to, from);
      };
      return result;
    };
    const BoundaryOperator up = coupling(n, 3, {0, 0.3}), down = coupling(3, n, 0.2),
                           own = coupling(3, 3, {2, 1});
    const auto whole =
      dealii::block_operator<2, 2, ComplexBlockVector>({{{{system.matrix, up}}, {{down, own}}}});
    const auto preconditioner = dealii::block_diagonal_operator<2, ComplexBlockVector>(
      std::array<BoundaryOperator, 2>{{system.preconditioner, coupling(3, 3, 1. / Complex(2, 1))}});

    const BoundaryVector outer = random_vector(n, 1), inner = random_vector(3, 2);
    ComplexBlockVector   b(std::vector<dealii::types::global_dof_index>{n, 3});
    system.matrix.vmult(b.block(0), outer);
    up.vmult_add(b.block(0), inner);
    down.vmult(b.block(1), outer);
    own.vmult_add(b.block(1), inner);

    dealii::SolverControl control(500, 1e-6 * b.l2_norm());
    for (const bool is_preconditioned : {false, true})
      {
        ComplexBlockVector x(b.get_block_indices());
        if (is_preconditioned)
          ComplexGMRES(control).solve(whole, x, b, preconditioner);
        else
          ComplexGMRES(control).solve(whole, x, b);
        EXPECT_LT(difference(x.block(0), outer), 1e-4);
        EXPECT_LT(difference(x.block(1), inner), 1e-4);
      }

    ComplexBlockVector swapped(std::vector<dealii::types::global_dof_index>{3, n});
    EXPECT_THAT(refusal([&]() { ComplexGMRES(control).solve(whole, swapped, b); }),
                HasSubstr("solution's block 0 has 3"));
  }

  TEST(Sources, MayBeAnyFunction)
  {
    const PeriodicSurface surface = small_array();
    const AcousticProblem problem(surface, 500);
    const Monopole        source{problem.wavenumber(), {0.15, 0, 0.1}};
    const BoundaryVector  expected = surface.interpolate([&](const Point<3> &x, const Normal &n) {
      return source(x) + problem.coupling() * source.derivative(x, n);
    });
    EXPECT_LT(difference(problem.right_hand_side(ComplexFunction(source)), expected), 1e-10);

    const dealii::FunctionFromFunctionObjects<3> parts(
      {[&](const Point<3> &x) { return source(x).real(); },
       [&](const Point<3> &x) { return source(x).imag(); }});
    EXPECT_LT(difference(problem.right_hand_side(parts), expected), 1e-10);
    EXPECT_NEAR(problem.right_hand_side(dealii::Functions::ConstantFunction<3>(2.))[7].real(), 2,
                1e-12);

    EXPECT_THAT(refusal([&]() { problem.right_hand_side(dealii::Functions::ZeroFunction<3>(3)); }),
                HasSubstr("3 components"));
    EXPECT_THAT(refusal([&]() { problem.right_hand_side(plane_wave(NAN)); }),
                HasSubstr("not finite"));
    EXPECT_THROW(problem.right_hand_side(ComplexFunction(
                   [](const Point<3> &) -> Complex { throw std::range_error(""); })),
                 std::range_error);
  }

  TEST(Conditions, GiveThePulsatingSphere)
  {
    // The lower half has the velocity, and the upper half the pressure that goes with it.
    const double  k        = 2 * dealii::numbers::PI * 500 / 343;
    const Complex velocity = 1e-3;
    const Complex pressure =
      i * 1.21 * 343. * velocity * hankel(0, k * radius) / hankel_slope(0, k * radius);
    const AcousticProblem problem({sphere_mesh(1), 3}, 500, accurate(),
                                  {{0, {0., velocity, std::nullopt}}, {1, {0., 0., pressure}}});

    const BoundaryField field =
      problem.boundary_field(solve(problem.burton_miller_system(), problem.right_hand_side()));
    const Complex expected = pressure * hankel(0, k) / hankel(0, k * radius);
    EXPECT_LT(std::abs(problem.scattered_pressure(field, {{0, 0.6, 0.8}})[0] / expected - 1.),
              1e-3);
    EXPECT_LT(difference(problem.right_hand_side(dealii::Functions::ZeroFunction<3>()),
                         problem.right_hand_side()),
              1e-14);
  }

  TEST(DroppedFaces, KeepTheirEntriesAndMatchTheMirroredBody)
  {
    // Two touching cubes on a rigid ground are half of four in free space.
    Lattice               lattice = Lattice::rectangular({2, 1, 1}, {0.2, 0.2, 0.2});
    const PeriodicSurface grounded(cube_mesh(), 1, lattice, Ground());
    lattice.cells[2]  = 2;
    lattice.origin[2] = -0.2;
    const PeriodicSurface mirrored(cube_mesh(), 1, lattice);

    const BoundaryVector is_wet =
      grounded.interpolate([](const Point<3> &, const Normal &) { return 1.; });
    ASSERT_EQ(is_wet.size(), 2 * 6 * 16);
    EXPECT_NEAR(is_wet.l1_norm(), 2 * 4 * 16, 1e-10);

    const auto pressure = [](const PeriodicSurface &surface) {
      const AcousticProblem problem(surface, 400, accurate());
      const BoundaryVector  b   = problem.right_hand_side(plane_wave(problem.wavenumber()));
      const BoundaryField field = problem.boundary_field(solve(problem.burton_miller_system(), b));
      return problem.scattered_pressure(field, {{1, 0.3, 0.4}})[0];
    };
    // The ground doubles a wave that runs along it.
    EXPECT_LT(std::abs(pressure(grounded) / pressure(mirrored) - 2.), 1e-3);

    const AcousticProblem problem(grounded, 400);
    const BoundaryVector  x      = random_vector(is_wet.size(), 9);
    const BoundaryVector  system = product(problem.burton_miller_system().matrix, x);
    const BoundaryVector  layer  = product(problem.single_layer(), x);
    for (unsigned int n = 0; n < x.size(); ++n)
      EXPECT_TRUE(is_wet[n] != 0. || (system[n] == x[n] && layer[n] == 0.)) << n;
  }

  TEST(Input, IsRefusedWithItsName)
  {
    const SurfaceMesh     mesh = sphere_mesh(0);
    const PeriodicSurface surface(mesh, 0);
    const auto            array = [&](const unsigned int cells, const double spacing) {
      return refusal([&]() {
        PeriodicSurface(mesh, 0, Lattice::rectangular({cells, 1, 1}, {spacing, 1, 1}));
      });
    };
    EXPECT_THAT(array(0, 1), HasSubstr("number of cells"));
    EXPECT_THAT(array(2, 0), HasSubstr("zero"));
    EXPECT_THAT(array(2, NAN), HasSubstr("lattice vector"));
    EXPECT_THROW(PeriodicSurface(mesh, 0, Lattice::rectangular({2, 1, 1}, {0.15, 1, 1})), Error);
    EXPECT_THAT(refusal([&]() { surface.site_values(BoundaryVector(6), 1); }),
                HasSubstr("no site 1"));
    EXPECT_THAT(refusal([&]() { AcousticProblem(surface, -5); }), HasSubstr("frequency is -5"));
    EXPECT_THAT(refusal([&]() { AcousticProblem(surface, 5, with_method("fem")); }),
                HasSubstr("fmpbem2"));
    EXPECT_THAT(refusal([&]() { AcousticProblem(surface, 5, {}, {{7, {}}}); }), HasSubstr("id 7"));
    EXPECT_THAT(refusal([&]() { AcousticProblem(surface, 5).boundary_field(BoundaryVector(2)); }),
                HasSubstr("needs 6"));

    Settings frugal;
    frugal.memory_limit = 1000;
    EXPECT_THROW(AcousticProblem(small_array(), 500, frugal).single_layer(), Error);
  }

  TEST(Parameters, LiveInsideTheHostsHandler)
  {
    dealii::ParameterHandler prm;
    prm.declare_entry("Own entry", "1");
    prm.enter_subsection("Exterior");
    Parameters::declare_parameters(prm);
    const auto parse = [&](const std::string &text) {
      prm.parse_input_from_string(text);
      Parameters parameters;
      parameters.parse_parameters(prm);
      return parameters;
    };

    const Parameters defaults = parse("");
    EXPECT_EQ(defaults.settings.tolerance, Settings().tolerance);
    EXPECT_EQ(defaults.degree, Parameters().degree);
    EXPECT_EQ(defaults.max_steps, Parameters().max_steps);
    EXPECT_FALSE(defaults.ground || defaults.settings.coupling || defaults.settings.memory_limit);

    for (const std::string text :
         {"subsection Lattice\n set Spacing = -1, 1, 1\n end",
          "subsection Solver\n set Method = pbem\n set Truncation number = 4\n end"})
      {
        dealii::ParameterHandler other;
        Parameters::declare_parameters(other);
        other.parse_input_from_string(text);
        EXPECT_THROW(Parameters().parse_parameters(other), Error) << text;
      }

    const Parameters given = parse(R"(
      subsection Lattice
        set Cells   = 2, 3, 1
        set Vectors = 1, 0, 0; 0.5, 2, 0; 0, 0, 1
        set Origin  = 0, 0, 4
      end
      subsection Ground
        set Type                   = reflecting
        set Reflection coefficient = 0.5, 0.25
      end
      subsection Discretization
        set Coupling = i/k
      end
      subsection Solver
        set Method            = fmpbem
        set Truncation number = 7
        set Memory limit      = 2 MB
      end)");
    EXPECT_EQ(given.lattice.position(5), Point<3>(2, 4, 4));
    EXPECT_EQ(given.ground.value().reflection_coefficient, Complex(0.5, 0.25));
    EXPECT_EQ(given.settings.coupling(4), 0.25 * i);
    EXPECT_EQ(given.settings.method, "fmpbem");
    EXPECT_EQ(given.settings.truncation_number, 7U);
    EXPECT_EQ(given.settings.memory_limit, 2000000U);

    EXPECT_THAT(refusal([&]() { parse("subsection Medium\n set Density = -1\n end"); }),
                HasSubstr("Medium/Density = '-1'"));
    prm.leave_subsection();
    EXPECT_EQ(prm.get("Own entry"), "1");
  }
} // namespace bragg::tests
