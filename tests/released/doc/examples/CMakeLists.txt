cmake_minimum_required(VERSION 3.22)
project(BraggTutorials LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(Bragg 0.1 REQUIRED)

foreach(tutorial array coupling)
  add_executable(${tutorial} ${tutorial}.cc)
  deal_ii_setup_target(${tutorial})
  target_link_libraries(${tutorial} Bragg::bragg)
endforeach()
