#include <bragg/error.h>
#include <bragg/numerics/blas_kernels.h>
#include <bragg/numerics/factorizations.h>
#include <bragg/numerics/gmres.h>
#include <bragg/numerics/line_fft.h>

#include <deal.II/lac/solver_control.h>

#include <dlfcn.h>
#include <gtest/gtest.h>
#include <support/operators.h>

namespace
{
  using namespace bragg::tests;

  Matrix
  random_matrix(const std::size_t rows, const std::size_t columns, const unsigned int seed)
  {
    Matrix matrix(rows, columns);
    copy({random_entries(rows * columns, seed).data(), rows, columns, rows}, matrix.view());
    return matrix;
  }

#ifdef __x86_64__
  TEST(Blas, UsesTheInstructionSetOfAProcessorThatItDoesNotKnow)
  {
    if (!__builtin_cpu_supports("avx2") || std::getenv("OPENBLAS_CORETYPE") != nullptr)
      GTEST_SKIP() << "The oldest kernels may be the right ones.";
    EXPECT_NE(blas_kernel_name(), "Prescott");
  }
#endif

  /** LAPACKE also loads the system's choice of LAPACK, which must not be the one that it calls. */
  TEST(Lapack, IsThatOfTheOpenMpOpenBlas)
  {
    const auto library_of = [](const char *symbol) -> std::string {
      Dl_info found{};
      return dladdr(dlsym(RTLD_DEFAULT, symbol), &found) != 0 ? found.dli_fname : symbol;
    };
    const auto threading =
      reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_parallel"));
    ASSERT_NE(threading, nullptr);
    EXPECT_EQ(threading(), 2) << "2 stands for OpenMP.";
    for (const char *routine :
         {"zgetrf_", "zgetrs_", "cgetrf_", "cgetrs_", "zgeqrt_", "zgemqrt_", "zpstrf_"})
      EXPECT_EQ(library_of(routine), library_of("openblas_get_parallel"));
  }

  class Gmres : public testing::Test
  {
  protected:
    Gmres()
    {
      for (std::size_t i = 0; i < size; ++i)
        matrix(i, i) += Complex(20, 10);
      product(b.data(), expected.data());
    }

    const std::size_t   size     = 60;
    Matrix              matrix   = random_matrix(size, size, 1);
    const ComplexVector expected = random_entries(size, 2);
    ComplexVector       b        = ComplexVector(size);
    ComplexVector       x        = ComplexVector(size);
    const Product       product  = [this](Complex *dst, const Complex *src) {
      multiply(matrix.view(), {src, size, 1, size}, {dst, size, 1, size});
    };
  };

  TEST_F(Gmres, ConvergesWithAndWithoutRestarts)
  {
    for (const unsigned int basis_size : {3, 100})
      {
        x.assign(size, 1.);
        dealii::SolverControl control(500, 1e-10);
        EXPECT_TRUE(solve_gmres(product, {}, size, x.data(), b.data(), control, basis_size));
        EXPECT_LT(relative_distance(x, expected), 1e-11);
      }
  }

  TEST_F(Gmres, NeedsOneStepWithTheInverseAsPreconditioner)
  {
    const Matrix          exact = inverse(matrix);
    dealii::SolverControl control(500, 1e-9);
    EXPECT_TRUE(solve_gmres(
      product,
      [&](Complex *dst, const Complex *src) {
        multiply(exact.view(), {src, size, 1, size}, {dst, size, 1, size});
      },
      size, x.data(), b.data(), control, 10));
    EXPECT_EQ(control.last_step(), 1U);
    EXPECT_LT(relative_distance(x, expected), 1e-12);
  }

  TEST_F(Gmres, ReportsFailureWithTheTrueResidual)
  {
    dealii::SolverControl control(4, 1e-10);
    EXPECT_FALSE(solve_gmres(product, {}, size, x.data(), b.data(), control, 100));
    ComplexVector reached(size);
    product(reached.data(), x.data());
    EXPECT_NEAR(control.last_value() / frobenius_norm({b.data(), size, 1, size}),
                relative_distance(reached, b), 1e-12);
  }

  TEST(SelectColumns, FindsTheRank)
  {
    Matrix product(50, 80);
    multiply(random_matrix(50, 7, 5).view(), random_matrix(7, 80, 6).view(), product.view());
    EXPECT_EQ(select_columns(product.view(), 1e-6).size(), 7U);
    product(3, 60) = std::nan("");
    EXPECT_THROW(select_columns(product.view(), 1e-6), bragg::Error);
  }

  TEST(LineFft, MatchesTheDefinitionAndSkipsPadding)
  {
    constexpr int                length   = 12;
    Matrix                       original = random_matrix(21, 7, 7);
    Matrix                       spectrum(21, length);
    std::vector<const Complex *> points(length);
    std::vector<Complex *>       frequencies(length);
    for (int j = 0; j < length; ++j)
      {
        points[j]      = j < 7 ? &original(0, j) : nullptr;
        frequencies[j] = j == 3 ? nullptr : &spectrum(0, j);
      }
    LineFft<Complex>(length).transform(points, frequencies, 21, FftDirection::forward);
    for (int j = 0; j < length; ++j)
      {
        Complex sum;
        for (int i = 0; i < 7 && j != 3; ++i)
          sum += original(20, i) * std::polar(1., -2 * pi * i * j / length);
        EXPECT_LT(std::abs(spectrum(20, j) - sum), 1e-12);
      }
    EXPECT_EQ(fast_fft_length(199), 200);
  }
} // namespace
