# The installed files, the CMake package and the Debian package.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(CMAKE_INSTALL_DOCDIR ${CMAKE_INSTALL_DATAROOTDIR}/doc/bragg)

# The path to OpenBLAS holds whichever variant the system prefers.
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(${libraries} PROPERTIES
  INSTALL_RPATH ${openblas_directory} INSTALL_RPATH_USE_LINK_PATH ON)
set_target_properties(bragg_program PROPERTIES
  INSTALL_RPATH "$ORIGIN/${bin_to_lib};${openblas_directory}" INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS bragg_program bragg)
# Building just the program, as quickstart does, leaves it out.
if(TARGET bragg_other_flavour)
  install(TARGETS bragg_other_flavour OPTIONAL)
endif()

# The headers in the other directories are internal.
file(GLOB headers CONFIGURE_DEPENDS include/bragg/*.h)
install(FILES ${headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/bragg)
install(DIRECTORY include/bragg/plugins DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/bragg)

# The layout is that of the repository, so that the manual's links hold.
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)
install(DIRECTORY doc parameter_files DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN build EXCLUDE)
install(DIRECTORY plugin/example DESTINATION ${CMAKE_INSTALL_DOCDIR}/plugin PATTERN build EXCLUDE)

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/Bragg)
configure_package_config_file(source/cmake/BraggConfig.cmake.in package/BraggConfig.cmake
  INSTALL_DESTINATION ${package_directory}
  PATH_VARS CMAKE_INSTALL_BINDIR CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR
  NO_SET_AND_CHECK_MACRO NO_CHECK_REQUIRED_COMPONENTS_MACRO)
write_basic_package_version_file(package/BraggConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES
  ${PROJECT_BINARY_DIR}/package/BraggConfig.cmake
  ${PROJECT_BINARY_DIR}/package/BraggConfigVersion.cmake
  source/cmake/interface.cmake
  DESTINATION ${package_directory})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME bragg)
set(CPACK_PACKAGE_CONTACT "The Bragg authors" CACHE STRING "The Debian package's maintainer")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "The bragg program, and the library with its headers.")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
# dpkg-shlibdeps finds the libraries. It cannot know of the headers, or of OpenBLAS's variant.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libdeal.ii-dev (>= ${DEAL_II_VERSION}), libopenblas0-openmp")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, gmsh, openmpi-bin, paraview")
include(CPack)
