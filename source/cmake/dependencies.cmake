# Finds what the library links, and gathers all of it but deal.II in bragg_dependencies.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR
    "Bragg needs deal.II 9.4 or later. Install libdeal.ii-dev, or pass -DDEAL_II_DIR=<prefix>.")
endif()
include(${CMAKE_CURRENT_LIST_DIR}/interface.cmake)
bragg_complete_deal_ii_variables()
# They name a linker that copes with deal.II's hundred libraries in a fraction of the time.
separate_arguments(deal_ii_link_options UNIX_COMMAND "${DEAL_II_LINKER_FLAGS}")
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(Boost CONFIG REQUIRED COMPONENTS program_options)
find_package(ZLIB REQUIRED)
find_library(BRAGG_DEFLATE deflate REQUIRED)
find_library(BRAGG_HIGHWAY hwy REQUIRED)
find_library(BRAGG_FFTW fftw3 REQUIRED)
find_library(BRAGG_FFTW_SINGLE fftw3f REQUIRED)
find_library(BRAGG_FFTW_MPI fftw3_mpi REQUIRED)
find_library(BRAGG_FFTW_MPI_SINGLE fftw3f_mpi REQUIRED)
find_library(BRAGG_LAPACKE lapacke REQUIRED)
find_library(BRAGG_TBB tbb REQUIRED)
# The OpenMP variant shares Bragg's threads. The others would start a second pool.
find_library(BRAGG_OPENBLAS openblas
  HINTS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/openblas-openmp REQUIRED)

add_library(bragg_dependencies INTERFACE)
target_include_directories(bragg_dependencies SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_link_libraries(bragg_dependencies INTERFACE
  ${BRAGG_OPENBLAS} ${BRAGG_LAPACKE} OpenMP::OpenMP_CXX MPI::MPI_CXX ${BRAGG_TBB} ${BRAGG_HIGHWAY}
  ${BRAGG_FFTW_MPI} ${BRAGG_FFTW_MPI_SINGLE} ${BRAGG_FFTW} ${BRAGG_FFTW_SINGLE} ${BRAGG_DEFLATE}
  Boost::program_options ZLIB::ZLIB ${CMAKE_DL_LIBS})
