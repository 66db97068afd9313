#ifndef bragg_tests_embedding_support_h
#define bragg_tests_embedding_support_h

// First, since it has a function with the name of deal.II's macro Assert.
#include <gmock/gmock.h>

#include <bragg/acoustic_problem.h>

#include <omp.h>

#include <random>

namespace bragg::tests
{
  using Complex         = std::complex<double>;
  using ComplexFunction = dealii::ScalarFunctionFromFunctionObject<3, Complex>;

  constexpr double  radius = 0.1;
  constexpr Complex i{0., 1.};

  /** For results that must agree to round-off: on a busy machine, Bragg varies its threads. */
  class OneThread
  {
  public:
    OneThread()
    {
      omp_set_num_threads(1);
    }

    ~OneThread()
    {
      omp_set_num_threads(n_threads);
    }

  private:
    const int n_threads = omp_get_max_threads();
  };

  /** A sphere of that radius, with 6 x 4^refinements elements. Those above z = 0 have id 1. */
  SurfaceMesh
  sphere_mesh(unsigned int refinements);

  /** The boundary of a cube from 0 to 0.2 m, as 24 faces of a volume mesh. */
  SurfaceMesh
  cube_mesh();

  inline BoundaryVector
  random_vector(const std::size_t size, const unsigned int seed)
  {
    std::mt19937                     generator(seed);
    std::normal_distribution<double> normal;
    BoundaryVector                   vector(size);
    for (Complex &value : vector)
      value = {normal(generator), normal(generator)};
    return vector;
  }

  inline BoundaryVector
  product(const BoundaryOperator &matrix, const BoundaryVector &source)
  {
    BoundaryVector result(source.size());
    matrix.vmult(result, source);
    return result;
  }

  inline double
  difference(BoundaryVector found, const BoundaryVector &expected)
  {
    return (found -= expected).l2_norm() / expected.l2_norm();
  }

  /** How far y . A x is from x . transpose(A) y, for random x and y. */
  inline double
  transposition_error(const BoundaryOperator &matrix, const std::size_t size)
  {
    const BoundaryVector x = random_vector(size, 1);
    const BoundaryVector y = random_vector(size, 2);
    BoundaryVector       transposed(size);
    matrix.Tvmult(transposed, y);
    const BoundaryVector plain = product(matrix, x);
    Complex              sum;
    for (unsigned int n = 0; n < size; ++n)
      sum += y[n] * plain[n] - x[n] * transposed[n];
    return std::abs(sum) / plain.l2_norm();
  }

  /** It has no gradient. */
  inline ComplexFunction
  plane_wave(const double wavenumber, const unsigned int axis = 0)
  {
    return ComplexFunction(
      [=](const dealii::Point<3> &x) { return std::polar(1., wavenumber * x[axis]); });
  }

  /** For solve(), whose residual the default tolerance's single precision cannot reach. */
  inline Settings
  accurate()
  {
    Settings settings;
    settings.tolerance = 1e-8;
    return settings;
  }

  inline BoundaryVector
  solve(const AcousticProblem::System &system, const BoundaryVector &right_hand_side)
  {
    BoundaryVector        solution(right_hand_side.size());
    dealii::SolverControl control(300, 1e-8 * right_hand_side.l2_norm());
    ComplexGMRES(control).solve(system.matrix, solution, right_hand_side, system.preconditioner);
    return solution;
  }

  /** The message of the Error that @p action throws. */
  inline std::string
  refusal(const std::function<void()> &action)
  {
    try
      {
        action();
      }
    catch (const Error &error)
      {
        return error.what();
      }
    return "nothing was refused";
  }
} // namespace bragg::tests

#endif
