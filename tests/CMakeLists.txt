find_package(GTest REQUIRED)
find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)

set(environment BRAGG_SOURCE_DIR=${PROJECT_SOURCE_DIR} BRAGG_PROGRAM=${PROJECT_BINARY_DIR}/bragg)

file(GLOB support CONFIGURE_DEPENDS support/*.cc)
add_library(bragg_test_support STATIC ${support})
target_include_directories(bragg_test_support PUBLIC .)
# deal.II's headers refer to the libraries that it was built with.
target_link_libraries(bragg_test_support PUBLIC
  bragg_internal GTest::gmock GTest::gtest ${DEAL_II_LIBRARIES_${flavour}})
target_link_options(bragg_test_support PUBLIC ${deal_ii_link_options})

# One program for each directory, because starting one that links deal.II takes half a second.
foreach(layer numerics geometry meshes assembly operators multipole acoustics input output embedding)
  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cc)
  if(sources)
    add_executable(test_${layer} ${sources})
    target_link_libraries(test_${layer} PRIVATE bragg_test_support GTest::gtest_main)
    add_test(NAME ${layer} COMMAND test_${layer})
    set_tests_properties(${layer} PROPERTIES ENVIRONMENT "${environment}")
  endif()
endforeach()

file(GLOB sources CONFIGURE_DEPENDS ranks/*.cc)
add_executable(test_ranks ${sources})
target_link_libraries(test_ranks PRIVATE bragg_test_support)
add_test(NAME ranks
  COMMAND mpirun --allow-run-as-root --oversubscribe --bind-to none -np 5 $<TARGET_FILE:test_ranks>)
set_tests_properties(ranks PROPERTIES TIMEOUT 900)

if(PROJECT_IS_TOP_LEVEL)
  list(APPEND environment
    BRAGG_FLAVOUR=${flavour}
    BRAGG_OTHER_FLAVOUR=$<$<TARGET_EXISTS:bragg_other_flavour>:${other_flavour}>
    CMAKE_COMMAND=${CMAKE_COMMAND}
    CMAKE_GENERATOR=${CMAKE_GENERATOR}
    CMAKE_CXX_COMPILER_LAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER}
    CXX=${CMAKE_CXX_COMPILER})
  add_test(NAME package
    COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/package/test_package.py)
  set_tests_properties(package PROPERTIES ENVIRONMENT "${environment}")
endif()
