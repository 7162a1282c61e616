cmake_minimum_required(VERSION 3.18)
project(swme VERSION 0.1.0 DESCRIPTION "Shallow water moment equations" LANGUAGES C)

option(SWME_WITH_GDAL "Read rasters and polygons, and write maps, through GDAL" ON)
option(SWME_SPECIALISE "Compile a kernel for each low order and frame: faster runs, a slower build" ON)
option(SWME_WITH_AVX "On x86-64, compile the kernels for AVX2 and AVX-512 too" ON)
option(SWME_WERROR "Treat compiler warnings as errors" OFF)
option(SWME_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(SWME_FUZZ "Build the fuzzers; needs Clang" OFF)
option(SWME_BUILD_TESTS "Build the unit tests, if cmocka is found" ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON) # a cluster's libraries lie in places of their own
include(GNUInstallDirs)

# Without contraction into fused multiply-adds, every instruction set and every mirror image rounds alike.
add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion -ffp-contract=off -fno-math-errno)
# A friction law with a function of the wrong form, or a form that a switch does not handle, must not compile.
add_compile_options(-Werror=incompatible-pointer-types -Werror=switch)
add_compile_definitions(_XOPEN_SOURCE=700)
if(SWME_WERROR)
  add_compile_options(-Werror)
endif()
if(SWME_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

include(cmake/Dependencies.cmake)
include(cmake/Kernels.cmake)
include(cmake/Starts.cmake)
add_subdirectory(src/physics/friction/laws)

# A new source file in one of these folders needs no entry here.
function(sources_in variable)
  list(TRANSFORM ARGN REPLACE ".+" "src/\\0/*.c")
  file(GLOB files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${ARGN})
  set(${variable} ${files} PARENT_SCOPE)
endfunction()

# The readers of input stand on their own, so that the fuzzers need no kernel.
sources_in(input base tiles physics physics/friction physics/vertical io io/text io/yaml io/table case/data case/barriers
  case/subgrid case case/physics case/read)
add_library(swme_input OBJECT ${input} src/diagnostics/maps.c) # an ensemble's thresholds name the maps
target_include_directories(swme_input PUBLIC src ${PROJECT_BINARY_DIR})
target_link_libraries(swme_input PUBLIC PkgConfig::PETSC MPI::MPI_C PkgConfig::YAML PkgConfig::MUPARSER
  PkgConfig::JANSSON swme_udunits Iconv::Iconv m)
if(SWME_WITH_GDAL)
  sources_in(gis io/gis io/gis/raster io/gis/vector)
  list(REMOVE_ITEM gis src/io/gis/no_gdal.c)
  target_sources(swme_input PRIVATE ${gis})
  target_link_libraries(swme_input PUBLIC PkgConfig::GDAL)
else()
  target_sources(swme_input PRIVATE src/io/gis/losses.c src/io/gis/no_gdal.c src/io/gis/vector/coverage.c)
endif()

sources_in(solver scheme/flux diagnostics kernel kernel/sweep io/hdf5 mesh mesh/ground mesh/edge forcing forcing/boundaries
  forcing/walls forcing/sources forcing/structures/barriers forcing/structures/culverts forcing/list
  time/ts time monitors output compat stored driver)
list(REMOVE_ITEM solver src/kernel/sweep/sweep.c src/diagnostics/maps.c)
add_library(swme_objects OBJECT ${solver})
target_include_directories(swme_objects PUBLIC include)
target_compile_definitions(swme_objects PRIVATE SWME_VERSION="${PROJECT_VERSION}" ${SWME_KERNEL_DEFINITIONS})
target_link_libraries(swme_objects PUBLIC swme_input swme_hdf5 OpenMP::OpenMP_C ${LAPACK_LIBRARIES})

# The program and the unit tests take the objects whole; other programs link libswme, which shows only swme.h.
add_library(swme_static STATIC ${SWME_KERNEL_OBJECTS})
target_link_libraries(swme_static PUBLIC swme_objects swme_input)

add_library(swme_library SHARED ${SWME_KERNEL_OBJECTS})
set_target_properties(swme_library PROPERTIES OUTPUT_NAME swme EXPORT_NAME swme VERSION ${PROJECT_VERSION} SOVERSION 0)
target_include_directories(swme_library PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(swme_library PRIVATE swme_objects swme_input PUBLIC PkgConfig::PETSC MPI::MPI_C)
add_library(swme::swme ALIAS swme_library)

sources_in(cli compare ensemble cli)
add_library(swme_cli OBJECT ${cli})
target_link_libraries(swme_cli PUBLIC swme_static)
add_executable(swme)
target_link_libraries(swme PRIVATE swme_cli)

add_executable(ensemble examples/ensemble.c)
target_link_libraries(ensemble PRIVATE swme::swme)

add_executable(limits tools/limits.c)
target_include_directories(limits PRIVATE src)
target_link_libraries(limits PRIVATE m)

include(cmake/Install.cmake)

if(SWME_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
