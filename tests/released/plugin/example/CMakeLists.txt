cmake_minimum_required(VERSION 3.22)
project(BraggExamplePlugin LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(Bragg 0.1 REQUIRED)

# Bragg::bragg brings the flavour of deal.II that the program uses, whatever the build type here.
add_library(example MODULE spheroid.cc membrane.cc standing_wave.cc ring.cc)
target_link_libraries(example PRIVATE Bragg::bragg)

# Paths in a parameter file count from that file, so it goes next to the library.
configure_file(example.prm example.prm COPYONLY)
