#ifndef bragg_numerics_blas_kernels_h
#define bragg_numerics_blas_kernels_h

#include <string>

namespace bragg::internal
{
  /**
   * OpenBLAS's name for the kernels that it runs. It knows processors by their model numbers, and
   * gives a newer one its oldest kernels, which are six times slower. So loading Bragg's library
   * chooses anew by the instruction set, unless OPENBLAS_CORETYPE is set.
   */
  std::string
  blas_kernel_name();

  /** OpenBLAS is built for so many threads at most, and holds OpenMP to them. */
  int
  blas_thread_limit();
} // namespace bragg::internal

#endif
