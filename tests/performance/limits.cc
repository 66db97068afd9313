// Without arguments, prints the machine's best rates. With a parameter file and overrides, prints
// the time and the work of assembling its operator and of one product. Both as JSON.

#include <bragg/numerics/kernels.h>
#include <bragg/operators/system.h>
#include <bragg/run/job.h>

#include <cblas.h>
#include <dlfcn.h>
#include <omp.h>

#include <algorithm>
#include <atomic>
#include <iostream>

using namespace bragg::internal;

namespace
{
  bool                     is_counting = false;
  std::atomic<std::size_t> flops{0};
  std::atomic<std::size_t> kernel_values{0};

  /**
   * This program defines some of the libraries' functions anew, so that the dynamic linker sends
   * their calls here. Each adds to a counter and calls the definition that it hides.
   */
  template <auto function, typename... Arguments>
  void
  count_and_call(std::atomic<std::size_t> &counter,
                 const std::size_t         work,
                 Arguments &&...arguments)
  {
    static const auto hidden = []() {
      Dl_info symbol;
      dladdr(reinterpret_cast<void *>(function), &symbol);
      return reinterpret_cast<decltype(function)>(dlsym(RTLD_NEXT, symbol.dli_sname));
    }();
    if (is_counting)
      counter.fetch_add(work, std::memory_order_relaxed);
    hidden(arguments...);
  }

  /** The best of several times: a limit is what the machine does when nothing interferes. */
  double
  shortest_time(const std::function<void()> &work, const double seconds_to_spend = 0.5)
  {
    const double start = omp_get_wtime();
    double       best  = std::numeric_limits<double>::infinity();
    for (int count = 0; count < 2 || omp_get_wtime() < start + seconds_to_spend; ++count)
      {
        const double before = omp_get_wtime();
        work();
        best = std::min(best, omp_get_wtime() - before);
      }
    return best;
  }

  double
  zgemm_rate()
  {
    constexpr std::size_t n = 1200;
    const Matrix          factor(n, n);
    Matrix                product(n, n);
    return 8. * n * n * n /
           shortest_time([&]() { multiply(factor.view(), factor.view(), product.view()); }, 1.);
  }

  /** A matrix-vector product reads each entry once, and this matrix fits in no cache. */
  double
  bandwidth()
  {
    constexpr std::size_t n = 8000;
    const Matrix          matrix(n, n);
    const Matrix          source(n, 1);
    Matrix                result(n, 1);
    double                best = 0;
    for (const Transposition op : {Transposition::none, Transposition::transpose})
      best = std::max(best, static_cast<double>(matrix.memory_consumption()) / shortest_time([&]() {
                              multiply(matrix.view(), source.view(), result.view(), 1., 0., op);
                            }));
    return best;
  }

  double
  kernel_rate()
  {
    constexpr std::size_t n = 128, repeats = 500;
    PointBatch            targets, sources;
    targets.resize(n);
    sources.resize(n);
    for (std::size_t i = 0; i < n; ++i)
      {
        targets.set(i, {0.01 * i, 0, 0}, {0, 0, 1});
        sources.set(i, {0, 0.01 * i, 1}, {0, 0.6, 0.8});
      }
    const Kernel burton_miller{9., 0., 0., 1., {0., 0.1}};
    const double seconds = shortest_time([&]() {
#pragma omp parallel
      {
        Matrix block(n, n);
        for (std::size_t r = 0; r < repeats; ++r)
          simd::add_point_interactions(burton_miller, targets, sources, block.view());
      }
    });
    return 1. * omp_get_max_threads() * repeats * n * n / seconds;
  }

  void
  print_stage(const std::string &name, const std::function<void()> &stage)
  {
    flops = kernel_values = 0;
    is_counting           = true;
    stage();
    is_counting = false;
    std::cout << '"' << name << "_flops\": " << flops << ", \"" << name
              << "_kernel_values\": " << kernel_values << ", \"" << name
              << "_seconds\": " << shortest_time(stage, 0.2) << ", ";
  }

  void
  print_work(const Job &job)
  {
    const Equation equation =
      burton_miller_equation(job.data->problem(job.data->frequencies.front()));
    OperatorSettings settings = job.data->solver.operators;
    settings.preconditioner   = PreconditionerType::none;

    System              system;
    const ComplexVector source(job.data->discretization->n_dofs(), 1.);
    ComplexVector       result(source.size());
    std::cout << '{';
    print_stage("assembly", [&]() {
      system = {};
      system = assemble_system(job.data->discretization, equation, settings);
    });
    print_stage("product", [&]() { system.matrix->vmult(result.data(), source.data()); });
    std::cout << "\"operator_bytes\": " << system.matrix->memory_consumption() << "}\n";
  }
} // namespace

#define COUNT_GEMM(name, flops_per_term)                                                           \
  void name(CBLAS_ORDER order, CBLAS_TRANSPOSE op_a, CBLAS_TRANSPOSE op_b, blasint m, blasint n,   \
            blasint k, const void *alpha, const void *a, blasint lda, const void *b, blasint ldb,  \
            const void *beta, void *c, blasint ldc)                                                \
  {                                                                                                \
    count_and_call<name>(flops, std::size_t{flops_per_term} * m * n * k, order, op_a, op_b, m, n,  \
                         k, alpha, a, lda, b, ldb, beta, c, ldc);                                  \
  }

#define COUNT_GEMV(name, flops_per_term)                                                           \
  void name(CBLAS_ORDER order, CBLAS_TRANSPOSE op, blasint m, blasint n, const void *alpha,        \
            const void *a, blasint lda, const void *x, blasint incx, const void *beta, void *y,    \
            blasint incy)                                                                          \
  {                                                                                                \
    count_and_call<name>(flops, std::size_t{flops_per_term} * m * n, order, op, m, n, alpha, a,    \
                         lda, x, incx, beta, y, incy);                                             \
  }

// Single precision runs at twice the rate of zgemm, so it counts half.
COUNT_GEMM(cblas_zgemm, 8)
COUNT_GEMM(cblas_cgemm, 4)
COUNT_GEMV(cblas_zgemv, 8)
COUNT_GEMV(cblas_cgemv, 4)

void
simd::add_point_interactions(const Kernel     &kernel,
                             const PointBatch &targets,
                             const PointBatch &sources,
                             const MatrixView  block,
                             const bool        only_lower_triangle)
{
  count_and_call<add_point_interactions>(
    kernel_values, targets.size() * sources.size() / (only_lower_triangle ? 2 : 1), kernel, targets,
    sources, block, only_lower_triangle);
}

void
simd::sum_over_sources(const Kernel      &kernel,
                       const PointBatch  &targets,
                       const PointBatch  &sources,
                       const double      *weights,
                       const unsigned int n_sums,
                       double            *sums)
{
  count_and_call<sum_over_sources>(kernel_values, targets.size() * sources.size(), kernel, targets,
                                   sources, weights, n_sums, sums);
}

void
simd::integrate_moments(const Kernel                      &kernel,
                        const Vector3                     &position,
                        const Vector3                     &normal,
                        const PolynomialSurface           &surface,
                        const PlaneRule                   &rule,
                        const std::array<double, 2>       &origin,
                        const std::array<unsigned int, 2> &degrees,
                        Complex                           *moments)
{
  count_and_call<integrate_moments>(kernel_values, rule.weights.size(), kernel, position, normal,
                                    surface, rule, origin, degrees, moments);
}

int
main(const int argc, const char *const *argv)
{
  try
    {
      if (argc > 1)
        print_work(read_job(argv[1], {argv + 2, argv + argc}));
      else
        std::cout << "{\"flops\": " << zgemm_rate() << ", \"bytes\": " << bandwidth()
                  << ", \"kernel_values\": " << kernel_rate() << "}\n";
      return 0;
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << '\n';
      return 1;
    }
}
