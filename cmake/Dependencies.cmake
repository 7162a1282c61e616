# A conda environment's libraries must be found before the system's. tools/setup.sh reads which of them a build has.
execute_process(COMMAND sh ${PROJECT_SOURCE_DIR}/tools/stack.sh OUTPUT_VARIABLE stack OUTPUT_STRIP_TRAILING_WHITESPACE)
if(PETSC_FOUND) # A folder that is already configured has the system's, unless it says otherwise.
  set(stack /usr)
endif()
set(SWME_STACK ${stack} CACHE PATH "The conda environment of this build, or /usr")
if(NOT SWME_STACK STREQUAL /usr)
  list(APPEND CMAKE_PREFIX_PATH ${SWME_STACK})
  set(HDF5_ROOT ${SWME_STACK} CACHE PATH "The prefix of HDF5")
endif()

# Most libraries are found through pkg-config; PETSC_DIR and PETSC_ARCH are honoured.
find_package(MPI REQUIRED COMPONENTS C)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(PkgConfig REQUIRED)

if(DEFINED ENV{PETSC_DIR})
  set(ENV{PKG_CONFIG_PATH} "$ENV{PETSC_DIR}/$ENV{PETSC_ARCH}/lib/pkgconfig:$ENV{PKG_CONFIG_PATH}")
endif()
pkg_search_module(PETSC REQUIRED IMPORTED_TARGET PETSc>=3.18 petsc>=3.18)

# LAPACK is called through PETSc's header, so it must be the one that PETSc has, which may be part of PETSc itself.
include(CheckCSourceCompiles)
set(CMAKE_REQUIRED_LIBRARIES PkgConfig::PETSC MPI::MPI_C)
check_c_source_compiles("#include <petscsys.h>\n#include <petscblaslapack.h>
  int main(void) { void (*volatile solver)(void) = (void (*)(void))LAPACKgeev_; return !solver; }" PETSC_HAS_LAPACK)
unset(CMAKE_REQUIRED_LIBRARIES)
if(NOT PETSC_HAS_LAPACK)
  find_package(LAPACK REQUIRED)
endif()

pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-0.1)
pkg_check_modules(MUPARSER REQUIRED IMPORTED_TARGET muparser)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson>=2.11)
if(SWME_WITH_GDAL)
  pkg_check_modules(GDAL REQUIRED IMPORTED_TARGET gdal>=3.4)
endif()

# UDUNITS-2 has a pkg-config file only on Debian.
find_path(UDUNITS_INCLUDE_DIR udunits2.h PATH_SUFFIXES udunits2 REQUIRED)
find_library(UDUNITS_LIBRARY udunits2 REQUIRED)
add_library(swme_udunits INTERFACE)
target_include_directories(swme_udunits SYSTEM INTERFACE ${UDUNITS_INCLUDE_DIR})
target_link_libraries(swme_udunits INTERFACE ${UDUNITS_LIBRARY})

# Debian's plain "hdf5" may be the serial library, and a cluster's HDF5 may have no pkg-config file at all.
add_library(swme_hdf5 INTERFACE)
if(NOT DEFINED HDF5_ROOT AND NOT DEFINED ENV{HDF5_ROOT})
  pkg_search_module(PARALLEL_HDF5 IMPORTED_TARGET hdf5-openmpi hdf5-mpich)
endif()
if(PARALLEL_HDF5_FOUND)
  target_link_libraries(swme_hdf5 INTERFACE PkgConfig::PARALLEL_HDF5)
else()
  set(HDF5_PREFER_PARALLEL ON)
  find_package(HDF5 REQUIRED COMPONENTS C)
  target_include_directories(swme_hdf5 SYSTEM INTERFACE ${HDF5_C_INCLUDE_DIRS})
  target_link_libraries(swme_hdf5 INTERFACE ${HDF5_C_LIBRARIES})
endif()

# GNU libiconv's header may lie beside those of another library, where it hides the C library's. FindIconv's own probe
# would not see it, and its search would not look there. It comes last, since it widens all later searches.
foreach(library PETSC MPI_C YAML MUPARSER JANSSON GDAL PARALLEL_HDF5 HDF5_C)
  list(APPEND CMAKE_REQUIRED_INCLUDES ${${library}_INCLUDE_DIRS})
endforeach()
list(APPEND CMAKE_REQUIRED_INCLUDES ${UDUNITS_INCLUDE_DIR})
check_c_source_compiles("#include <iconv.h>
  int main(void) { return iconv_close(iconv_open(\"\", \"\")); }" Iconv_IS_BUILT_IN)
list(TRANSFORM CMAKE_REQUIRED_INCLUDES APPEND /.. OUTPUT_VARIABLE prefixes)
list(APPEND CMAKE_PREFIX_PATH ${prefixes})
unset(CMAKE_REQUIRED_INCLUDES)
find_package(Iconv REQUIRED)
