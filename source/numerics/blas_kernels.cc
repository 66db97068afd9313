#include <bragg/numerics/blas_kernels.h>

#include <cblas.h>

#include <climits>
#include <cstdlib>

#ifdef __x86_64__
// An OpenBLAS that was built for one processor has neither.
extern "C"
{
  [[gnu::weak]] void
  gotoblas_dynamic_quit();
  [[gnu::weak]] void
  gotoblas_dynamic_init();
}

namespace
{
  const char *
  kernels_for_instruction_set()
  {
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw"))
      return "SkylakeX";
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? "Haswell" : nullptr;
  }

  [[gnu::constructor]] void
  replace_fallback_kernels()
  {
    constexpr const char *variable = "OPENBLAS_CORETYPE";
    const char           *kernels  = kernels_for_instruction_set();
    if (kernels == nullptr || gotoblas_dynamic_quit == nullptr ||
        gotoblas_dynamic_init == nullptr || std::getenv(variable) != nullptr ||
        bragg::internal::blas_kernel_name() != "Prescott")
      return;
    setenv(variable, kernels, 0);
    gotoblas_dynamic_quit();
    gotoblas_dynamic_init();
    unsetenv(variable);
  }
} // namespace
#endif

namespace bragg::internal
{
  std::string
  blas_kernel_name()
  {
    return openblas_get_corename();
  }

  int
  blas_thread_limit()
  {
    const std::string configuration = openblas_get_config();
    const std::string key           = "MAX_THREADS=";
    const std::size_t place         = configuration.find(key);
    return place == std::string::npos ? INT_MAX : std::atoi(&configuration[place + key.size()]);
  }
} // namespace bragg::internal
