# Defines the library, and bragg_internal for the program and the tests to link.
#
# deal.II comes in a debug and a release flavour that must never meet in one process, so Bragg does
# too. The target bragg has the build type's flavour, and bragg_other_flavour the other one.

include(${CMAKE_CURRENT_LIST_DIR}/interface.cmake)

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

# Whether the file includes a header of deal.II, directly or through Bragg's.
function(bragg_includes_deal_ii file result)
  get_property(answer GLOBAL PROPERTY "bragg_includes_deal_ii ${file}")
  if("${answer}" STREQUAL "")
    set(answer NO)
    set_property(GLOBAL PROPERTY "bragg_includes_deal_ii ${file}" NO)
    file(STRINGS ${file} lines REGEX "^# *include <(deal\\.II|bragg)/")
    foreach(line IN LISTS lines)
      if(line MATCHES "<deal\\.II/")
        set(answer YES)
      elseif(NOT answer AND line MATCHES "<(.*)>")
        if(EXISTS ${PROJECT_SOURCE_DIR}/include/${CMAKE_MATCH_1})
          bragg_includes_deal_ii(${PROJECT_SOURCE_DIR}/include/${CMAKE_MATCH_1} answer)
        endif()
      endif()
    endforeach()
    set_property(GLOBAL PROPERTY "bragg_includes_deal_ii ${file}" ${answer})
  endif()
  set(${result} ${answer} PARENT_SCOPE)
endfunction()

function(bragg_add_library target flavour)
  list(GET DEAL_II_LIBRARIES_${flavour} 0 deal_ii_library)
  add_library(${target} SHARED ${ARGN})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${library_name_${flavour}}
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_definitions(${target} PRIVATE $<$<STREQUAL:${flavour},DEBUG>:DEBUG>)
  target_link_libraries(${target} PRIVATE bragg_options ${deal_ii_library})
  # Parsing these takes longer than compiling most of the files that include them.
  target_precompile_headers(${target} PRIVATE
    <deal.II/base/parameter_handler.h> <deal.II/base/point.h> <filesystem>)
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fpch-preprocess>)
endfunction()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} source/*.cc)
list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
file(GLOB plugins CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  plugin/parts/*.cc plugin/surfaces/*.cc plugin/sources/*.cc plugin/receivers/*.cc)

set(deal_ii_sources "")
foreach(source IN LISTS sources)
  bragg_includes_deal_ii(${PROJECT_SOURCE_DIR}/${source} includes_deal_ii)
  if(includes_deal_ii)
    list(APPEND deal_ii_sources ${source})
  else()
    set_source_files_properties(${source} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
  endif()
endforeach()

bragg_add_library(bragg ${flavour} ${sources} ${plugins})
set(library_${flavour} bragg)
set(libraries bragg)

list(GET DEAL_II_LIBRARIES_${flavour} 0 deal_ii_library)
add_library(bragg_internal INTERFACE)
target_compile_definitions(bragg_internal INTERFACE $<$<STREQUAL:${flavour},DEBUG>:DEBUG>)
target_link_options(bragg_internal INTERFACE ${host_link_options})
target_link_libraries(bragg_internal INTERFACE bragg bragg_options ${deal_ii_library})

# The files that include deal.II are slow to optimise, and do none of the heavy work.
set(is_debug_flavour "$<IN_LIST:DEBUG,$<TARGET_PROPERTY:COMPILE_DEFINITIONS>>")
set_source_files_properties(${deal_ii_sources} ${plugins} PROPERTIES
  COMPILE_OPTIONS "$<IF:${is_debug_flavour},-O0,-O1>")

# Only they are compiled a second time. The other flavour serves host programs, and lacks run/.
if(BRAGG_BOTH_FLAVOURS AND other_flavour IN_LIST DEAL_II_BUILD_TYPES)
  set(recompiled "")
  set(shared "")
  foreach(source IN LISTS sources)
    if(source MATCHES "^source/run/")
      continue()
    elseif(source IN_LIST deal_ii_sources)
      list(APPEND recompiled ${source})
    else()
      list(APPEND shared "$<FILTER:$<TARGET_OBJECTS:bragg>,INCLUDE,/${source}\\.o$>")
    endif()
  endforeach()
  bragg_add_library(bragg_other_flavour ${other_flavour} ${recompiled} ${plugins} ${shared})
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
