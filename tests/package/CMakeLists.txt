# A user's project, built by test_package.py in a copy of the tree against an installed Bragg.

cmake_minimum_required(VERSION 3.22)
project(BraggUser LANGUAGES CXX)

add_subdirectory(../../doc/examples tutorials)
add_subdirectory(../../plugin/example plugin)

# The flavour that the build type would not choose, and the link ahead of deal.II's set-up.
find_package(Bragg REQUIRED)
if(OTHER_FLAVOUR)
  add_executable(other_flavour ../../doc/examples/array.cc)
  target_link_libraries(other_flavour Bragg::bragg)
  deal_ii_setup_target(other_flavour ${OTHER_FLAVOUR})
endif()
