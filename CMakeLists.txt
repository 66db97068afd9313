cmake_minimum_required(VERSION 3.22)
project(Bragg
  VERSION 0.1.0
  DESCRIPTION "Sound around finite periodic structures, by fast boundary elements for deal.II"
  LANGUAGES C CXX)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
endif()

# Another compiler may find new things to warn of, which must not stop a user's build.
set(is_tested_compiler OFF)
if(PROJECT_IS_TOP_LEVEL AND "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}" MATCHES "^GNU 12\\.")
  set(is_tested_compiler ON)
endif()

option(BRAGG_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(BRAGG_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" ${is_tested_compiler})
option(BRAGG_BOTH_FLAVOURS "Build the library for both deal.II's debug and release libraries" ON)
option(BRAGG_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(source/cmake/dependencies.cmake)
include(source/cmake/library.cmake)

add_executable(bragg_program source/run/main.cc)
add_executable(Bragg::program ALIAS bragg_program)
set_target_properties(bragg_program PROPERTIES OUTPUT_NAME bragg)
target_link_libraries(bragg_program PRIVATE bragg_internal)

if(PROJECT_IS_TOP_LEVEL)
  include(source/cmake/install.cmake)
endif()

if(BRAGG_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

if(PROJECT_IS_TOP_LEVEL)
  foreach(benchmark limits library traffic)
    add_executable(bragg_${benchmark} EXCLUDE_FROM_ALL tests/performance/${benchmark}.cc)
    target_link_libraries(bragg_${benchmark} PRIVATE bragg_internal ${DEAL_II_LIBRARIES_${flavour}})
  endforeach()
endif()
