# Defines Bragg::bragg, both in the build tree and in the installed package.
#
# Bragg::bragg gives each target the flavour of Bragg that matches its deal.II.
# deal_ii_setup_target(<target> DEBUG) can overrule the build type, and may come before or after
# the link to Bragg. So the choice is made at the end of the configuration, from what is linked.

include_guard(GLOBAL)
cmake_policy(VERSION 3.22)

function(bragg_define_interface)
  cmake_parse_arguments(arg ""
    "DEFAULT_FLAVOUR;RELEASE_LIBRARY;DEBUG_LIBRARY;INCLUDE_DIRECTORY" "LINK_OPTIONS" ${ARGN})
  add_library(Bragg::bragg INTERFACE IMPORTED GLOBAL)
  target_compile_features(Bragg::bragg INTERFACE cxx_std_17)
  target_include_directories(Bragg::bragg INTERFACE
    ${arg_INCLUDE_DIRECTORY} ${DEAL_II_INCLUDE_DIRS})
  separate_arguments(deal_ii_link_options UNIX_COMMAND "${DEAL_II_LINKER_FLAGS}")
  target_link_options(Bragg::bragg INTERFACE ${deal_ii_link_options} ${arg_LINK_OPTIONS})

  set(chosen "$<TARGET_PROPERTY:BRAGG_FLAVOUR>")
  set(chosen "$<IF:$<BOOL:${chosen}>,${chosen},${arg_DEFAULT_FLAVOUR}>")
  target_compile_definitions(Bragg::bragg INTERFACE "$<$<STREQUAL:${chosen},DEBUG>:DEBUG>")
  foreach(flavour RELEASE DEBUG)
    set_property(GLOBAL PROPERTY bragg_deal_ii_${flavour} ${DEAL_II_TARGET_${flavour}})
    set_property(GLOBAL PROPERTY bragg_library_${flavour} ${arg_${flavour}_LIBRARY})
    if(arg_${flavour}_LIBRARY)
      add_library(Bragg::detail_${flavour} INTERFACE IMPORTED GLOBAL)
      target_link_libraries(Bragg::detail_${flavour} INTERFACE
        ${arg_${flavour}_LIBRARY} ${DEAL_II_LIBRARIES_${flavour}})
      target_link_libraries(Bragg::bragg INTERFACE
        "$<$<STREQUAL:${chosen},${flavour}>:Bragg::detail_${flavour}>")
    endif()
  endforeach()

  cmake_language(DEFER DIRECTORY ${CMAKE_SOURCE_DIR}
    CALL bragg_choose_flavours ${CMAKE_SOURCE_DIR})
endfunction()

# Everything that the target links, directly or through the project's other targets.
function(bragg_linked_libraries target result)
  set(found "")
  set(pending ${target})
  while(pending)
    list(POP_FRONT pending item)
    if(NOT item IN_LIST found)
      list(APPEND found "${item}")
      if(TARGET "${item}" AND NOT item STREQUAL "Bragg::bragg")
        get_property(private TARGET ${item} PROPERTY LINK_LIBRARIES)
        get_property(public TARGET ${item} PROPERTY INTERFACE_LINK_LIBRARIES)
        list(APPEND pending ${private} ${public})
      endif()
    endif()
  endwhile()
  set(${result} "${found}" PARENT_SCOPE)
endfunction()

function(bragg_choose_flavour target)
  bragg_linked_libraries(${target} linked)
  if(NOT "Bragg::bragg" IN_LIST linked)
    return()
  endif()
  foreach(flavour RELEASE DEBUG)
    get_property(deal_ii GLOBAL PROPERTY bragg_deal_ii_${flavour})
    get_property(library GLOBAL PROPERTY bragg_library_${flavour})
    if(deal_ii AND deal_ii IN_LIST linked)
      if(NOT library)
        message(FATAL_ERROR "${target} uses deal.II's ${flavour} library, for which this Bragg "
          "was not built. Build all of Bragg, by `cmake --build build` with "
          "BRAGG_BOTH_FLAVOURS on, and install it again.")
      endif()
      set_property(TARGET ${target} PROPERTY BRAGG_FLAVOUR ${flavour})
    endif()
  endforeach()
endfunction()

function(bragg_choose_flavours directory)
  get_property(targets DIRECTORY ${directory} PROPERTY BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    bragg_choose_flavour(${target})
  endforeach()
  get_property(subdirectories DIRECTORY ${directory} PROPERTY SUBDIRECTORIES)
  foreach(subdirectory IN LISTS subdirectories)
    bragg_choose_flavours(${subdirectory})
  endforeach()
endfunction()

# From 9.5 on, deal.II's targets carry its include paths and libraries, and the lists are gone.
macro(bragg_complete_deal_ii_variables)
  foreach(bragg_flavour RELEASE DEBUG)
    if(NOT DEAL_II_LIBRARIES_${bragg_flavour} AND TARGET "${DEAL_II_TARGET_${bragg_flavour}}")
      set(DEAL_II_LIBRARIES_${bragg_flavour} ${DEAL_II_TARGET_${bragg_flavour}})
    endif()
  endforeach()
  # Debian 13 only recommends the linker that its deal.II names.
  if(DEAL_II_LINKER_FLAGS MATCHES "-fuse-ld=([a-z]+)")
    find_program(BRAGG_LINKER ld.${CMAKE_MATCH_1})
    if(NOT BRAGG_LINKER)
      string(REGEX REPLACE "-fuse-ld=[a-z]+" "" DEAL_II_LINKER_FLAGS "${DEAL_II_LINKER_FLAGS}")
    endif()
  endif()
endmacro()
