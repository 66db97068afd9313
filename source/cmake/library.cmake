# Defines the library, and bragg_internal for the program and the tests to link.
#
# deal.II comes in a debug and a release flavour that must never meet in one process, so Bragg does
# too. The target bragg has the build type's flavour, and bragg_other_flavour the other one.

add_library(bragg_options INTERFACE)
target_include_directories(bragg_options INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(bragg_options INTERFACE BRAGG_VERSION="${PROJECT_VERSION}")
target_compile_options(bragg_options INTERFACE
  -O2 -Wall -Wextra -fno-math-errno -fno-semantic-interposition
  $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>
  $<$<BOOL:${BRAGG_WARNINGS_AS_ERRORS}>:-Werror>)
target_link_libraries(bragg_options INTERFACE bragg_dependencies)

# deal.II loads other BLAS libraries, and the one that a program names first serves every call.
get_filename_component(openblas_directory ${BRAGG_OPENBLAS} DIRECTORY)
set(host_link_options
  "LINKER:--push-state,--no-as-needed,${BRAGG_OPENBLAS},--pop-state,-rpath,${openblas_directory}")

if(BRAGG_SANITIZE)
  set(sanitizers -fsanitize=address,undefined)
  list(APPEND host_link_options ${sanitizers})
  target_compile_options(bragg_options INTERFACE
    -O1 -g1 ${sanitizers} -fno-sanitize-recover=undefined -fno-omit-frame-pointer)
  target_link_options(bragg_options INTERFACE ${sanitizers})
endif()

if(NOT DEAL_II_BUILD_TYPE MATCHES "Release" OR
   (CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_BUILD_TYPE MATCHES "Debug"))
  set(flavour DEBUG)
  set(other_flavour RELEASE)
else()
  set(flavour RELEASE)
  set(other_flavour DEBUG)
endif()
set(library_name_DEBUG bragg.g)
set(library_name_RELEASE bragg)

# How much of deal.II the file includes, directly or through Bragg's headers: NONE, ASSERTIONS if
# that is exceptions.h alone, or MORE.
function(bragg_use_of_deal_ii file result)
  get_property(use GLOBAL PROPERTY "bragg_use_of_deal_ii ${file}")
  if(NOT use)
    set(use NONE)
    set_property(GLOBAL PROPERTY "bragg_use_of_deal_ii ${file}" NONE)
    file(STRINGS ${file} lines REGEX "^# *include <(deal\\.II|bragg)/")
    foreach(line IN LISTS lines)
      set(included NONE)
      if(line MATCHES "<deal\\.II/base/exceptions\\.h>")
        set(included ASSERTIONS)
      elseif(line MATCHES "<deal\\.II/")
        set(included MORE)
      elseif(line MATCHES "<(.*)>")
        if(EXISTS ${PROJECT_SOURCE_DIR}/include/${CMAKE_MATCH_1})
          bragg_use_of_deal_ii(${PROJECT_SOURCE_DIR}/include/${CMAKE_MATCH_1} included)
        endif()
      endif()
      if(use STREQUAL "NONE" OR included STREQUAL "MORE")
        set(use ${included})
      endif()
    endforeach()
    set_property(GLOBAL PROPERTY "bragg_use_of_deal_ii ${file}" ${use})
  endif()
  set(${result} ${use} PARENT_SCOPE)
endfunction()

# Takes SOURCES, and the ASSERTING ones, which get a precompiled header of their own.
function(bragg_add_library target flavour)
  cmake_parse_arguments(arg "" "" "SOURCES;ASSERTING" ${ARGN})
  list(GET DEAL_II_LIBRARIES_${flavour} 0 deal_ii_library)
  add_library(${target} SHARED ${arg_SOURCES})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${library_name_${flavour}}
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
  add_library(${target}_asserting OBJECT EXCLUDE_FROM_ALL ${arg_ASSERTING})
  set_target_properties(${target}_asserting PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_definitions(${target}_asserting PRIVATE OMPI_SKIP_MPICXX)
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:${target}_asserting>)
  foreach(part ${target} ${target}_asserting)
    target_include_directories(${part} PRIVATE ${PROJECT_SOURCE_DIR})
    target_compile_definitions(${part} PRIVATE $<$<STREQUAL:${flavour},DEBUG>:DEBUG>)
    target_link_libraries(${part} PRIVATE bragg_options ${deal_ii_library})
    target_compile_options(${part} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fpch-preprocess>)
  endforeach()
  # Parsing these takes longer than compiling most of the files that include them.
  target_precompile_headers(${target} PRIVATE
    <deal.II/base/parameter_handler.h> <deal.II/base/point.h> <filesystem>)
  target_precompile_headers(${target}_asserting PRIVATE <deal.II/base/exceptions.h>)
endfunction()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} source/*.cc)
list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
file(GLOB plugins CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  plugin/parts/*.cc plugin/surfaces/*.cc plugin/materials/*.cc plugin/sources/*.cc
  plugin/receivers/*.cc)

foreach(use NONE ASSERTIONS MORE)
  set(using_${use} "")
endforeach()
foreach(source IN LISTS sources)
  bragg_use_of_deal_ii(${PROJECT_SOURCE_DIR}/${source} use)
  list(APPEND using_${use} ${source})
endforeach()
set_source_files_properties(${using_NONE} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
list(REMOVE_ITEM sources ${using_ASSERTIONS})

# The program carries the script that it writes for ParaView.
set(script ${PROJECT_SOURCE_DIR}/source/paraview/view.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${script})
file(READ ${script} script)
file(CONFIGURE OUTPUT embedded/view.py.inc CONTENT "R\"python(@script@)python\"" @ONLY)
set_source_files_properties(source/run/output/paraview_script.cc PROPERTIES
  INCLUDE_DIRECTORIES ${PROJECT_BINARY_DIR}/embedded)

bragg_add_library(bragg ${flavour} SOURCES ${sources} ${plugins} ASSERTING ${using_ASSERTIONS})
set(library_${flavour} bragg)
set(libraries bragg)

list(GET DEAL_II_LIBRARIES_${flavour} 0 deal_ii_library)
add_library(bragg_internal INTERFACE)
target_compile_definitions(bragg_internal INTERFACE $<$<STREQUAL:${flavour},DEBUG>:DEBUG>)
target_link_options(bragg_internal INTERFACE ${host_link_options})
target_link_libraries(bragg_internal INTERFACE bragg bragg_options ${deal_ii_library})

# The files that include more of deal.II are slow to optimise, and do none of the heavy work.
set(is_debug_flavour "$<IN_LIST:DEBUG,$<TARGET_PROPERTY:COMPILE_DEFINITIONS>>")
# Their precompiled headers are of use only at the same level.
set(precompiled bragg bragg_other_flavour)
list(TRANSFORM precompiled REPLACE ".+" "${PROJECT_BINARY_DIR}/CMakeFiles/\\0.dir/cmake_pch.hxx.cxx")
set_source_files_properties(${using_MORE} ${plugins} ${precompiled} PROPERTIES
  COMPILE_OPTIONS "$<IF:${is_debug_flavour},-O0,-O1>")

# The other flavour shares the files without deal.II. It serves host programs, and lacks run/.
if(BRAGG_BOTH_FLAVOURS AND other_flavour IN_LIST DEAL_II_BUILD_TYPES)
  foreach(use NONE ASSERTIONS MORE)
    list(FILTER using_${use} EXCLUDE REGEX "^source/run/")
  endforeach()
  set(shared "")
  foreach(source IN LISTS using_NONE)
    list(APPEND shared "$<FILTER:$<TARGET_OBJECTS:bragg>,INCLUDE,/${source}\\.o$>")
  endforeach()
  bragg_add_library(bragg_other_flavour ${other_flavour}
    SOURCES ${using_MORE} ${plugins} ${shared} ASSERTING ${using_ASSERTIONS})
  add_dependencies(bragg_other_flavour bragg)
  if(NOT PROJECT_IS_TOP_LEVEL)
    set_target_properties(bragg_other_flavour PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
  set(library_${other_flavour} bragg_other_flavour)
  list(APPEND libraries bragg_other_flavour)
endif()

bragg_define_interface(
  DEFAULT_FLAVOUR ${flavour}
  RELEASE_LIBRARY ${library_RELEASE}
  DEBUG_LIBRARY ${library_DEBUG}
  INCLUDE_DIRECTORY ${PROJECT_SOURCE_DIR}/include
  LINK_OPTIONS ${host_link_options})
