# What `cmake --install` gives, and the Debian package of the same.
include(CMakePackageConfigHelpers)
set(shared ${CMAKE_INSTALL_DATADIR}/swme)
set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/swme)

install(TARGETS swme)
install(TARGETS swme_library EXPORT swmeTargets)
install(FILES include/swme.h TYPE INCLUDE)
install(DIRECTORY cases examples jobs DESTINATION ${shared} USE_SOURCE_PERMISSIONS PATTERN "*.out" EXCLUDE
  PATTERN "*.ensemble" EXCLUDE)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN swme.1 EXCLUDE)
install(FILES docs/swme.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

# An installed script names the interpreter of this build, whichever conda environment is active when it runs.
function(install_script name destination)
  file(READ tools/${name} text)
  string(REGEX REPLACE "^#![^\n]*" "#!${SWME_STACK}/bin/python3" text "${text}")
  file(WRITE ${PROJECT_BINARY_DIR}/scripts/${name} "${text}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS tools/${name})
  install(PROGRAMS ${PROJECT_BINARY_DIR}/scripts/${name} DESTINATION ${destination})
endfunction()

# The Python package, which Debian's interpreter finds through a link. tools/plot.py becomes the command swme-plot.
install(DIRECTORY tools/swme DESTINATION ${shared}/tools PATTERN __pycache__ EXCLUDE)
install_script(calibrate.py ${shared}/examples)
set(modules lib/python3/dist-packages)
file(RELATIVE_PATH to_package ${CMAKE_INSTALL_PREFIX}/${modules} ${CMAKE_INSTALL_FULL_DATADIR}/swme/tools/swme)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/modules)
file(CREATE_LINK ${to_package} ${PROJECT_BINARY_DIR}/modules/swme SYMBOLIC)
install(DIRECTORY ${PROJECT_BINARY_DIR}/modules/ DESTINATION ${modules})
file(RELATIVE_PATH to_tools ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/swme/tools)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/links)
foreach(tool drape gauges maps orders path plot report scaling volume zones)
  install_script(${tool}.py ${shared}/tools)
  file(CREATE_LINK ${to_tools}/${tool}.py ${PROJECT_BINARY_DIR}/links/swme-${tool} SYMBOLIC)
endforeach()
install(DIRECTORY ${PROJECT_BINARY_DIR}/links/ TYPE BIN)

# Both descriptions find their prefix from their own place, and name the PETSc that this was built with.
pkg_get_variable(PETSC_PKG_CONFIG_DIRECTORY ${PETSC_MODULE_NAME} pcfiledir)
file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE mpi_includes)
list(JOIN mpi_includes " " mpi_includes)
list(JOIN MPI_C_LIBRARIES " " mpi_libraries)
configure_file(cmake/swme.pc.in swme.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/swme.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

configure_file(cmake/swmeConfig.cmake.in swmeConfig.cmake @ONLY)
write_basic_package_version_file(swmeConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/swmeConfig.cmake ${PROJECT_BINARY_DIR}/swmeConfigVersion.cmake
  DESTINATION ${package_directory})
install(EXPORT swmeTargets NAMESPACE swme:: DESTINATION ${package_directory})

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The swme project")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Avalanche and river flow that keeps its vertical velocity profile, on MPI and PETSc.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, libpetsc-real-dev, pkg-config, python3-fiona, python3-h5py, \
python3-markupsafe, python3-matplotlib, python3-numpy, python3-pandas, python3-rasterio, python3-scipy, \
python3-xarray, python3-yaml")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "paraview, python3-paraview, xvfb")
include(CPack)
