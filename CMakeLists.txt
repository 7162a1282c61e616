cmake_minimum_required(VERSION 3.18)
project(swme VERSION 0.1.0 DESCRIPTION "Shallow water moment equations" LANGUAGES C)

option(SWME_WITH_GDAL "Read rasters and polygons, and write maps, through GDAL" ON)
option(SWME_SPECIALISE "Compile a kernel for each low order and frame: faster runs, a slower build" ON)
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

# The readers of input stand on their own, so that the fuzzers need no kernel.
add_library(swme_input OBJECT
  src/base/arena.c src/base/error.c src/base/root.c
  src/case/average.c src/case/calendar.c src/case/case.c src/case/case_boundaries.c src/case/case_friction.c
  src/case/case_grid.c src/case/case_stations.c src/case/coverage.c src/case/csv.c src/case/field.c src/case/formula.c
  src/case/heading.c src/case/initial.c src/case/losses.c src/case/node.c src/case/notes.c src/case/series.c
  src/case/series_file.c
  src/case/sheet.c src/case/sheet_columns.c src/case/sheet_units.c src/case/spelling.c src/case/table.c
  src/case/text.c src/case/units.c src/case/unusual.c src/case/words.c src/case/yaml_check.c src/case/yaml_io.c
  src/physics/basis.c src/physics/layer_weights.c src/physics/model.c)
target_include_directories(swme_input PUBLIC src)
target_link_libraries(swme_input PUBLIC PkgConfig::PETSC MPI::MPI_C PkgConfig::YAML PkgConfig::MUPARSER m)

add_library(swme_objects OBJECT
  src/output/bed_stress.c src/output/checkpoint.c src/output/directory.c src/output/file.c src/output/gauge.c
  src/output/gridded.c src/output/hyperbolicity.c src/output/json.c src/output/lock.c src/output/mpi_path.c
  src/output/peaks.c src/output/progress.c src/output/quantity.c src/output/reach.c src/output/readings.c
  src/output/snapshot.c src/output/summary.c src/output/xdmf.c
  src/physics/wave_matrix.c src/scheme/activity.c src/scheme/dispatch.c src/scheme/forced_flux.c
  src/solver/domain.c src/solver/drive.c src/solver/drive_setup.c src/solver/fault.c src/solver/identity.c
  src/solver/implicit.c src/solver/inlet.c src/solver/integrator.c src/solver/kernel.c src/solver/ledger.c
  src/solver/memory.c src/solver/migration.c src/solver/open_sides.c src/solver/origins.c src/solver/partition.c
  src/solver/repartition.c src/solver/restart.c src/solver/result.c src/solver/run.c src/solver/runout.c
  src/solver/groups.c src/solver/review.c src/solver/rim.c src/solver/slopes.c src/solver/stage.c src/solver/state.c
  src/solver/voids.c
  src/solver/stations.c src/solver/stations_setup.c src/solver/step.c src/solver/survey.c src/solver/swme.c
  src/solver/tableau.c src/solver/ts_fused.c src/solver/view.c src/solver/warnings.c src/solver/watch.c)
target_include_directories(swme_objects PUBLIC include)
target_compile_definitions(swme_objects PRIVATE SWME_VERSION="${PROJECT_VERSION}" ${SWME_KERNEL_DEFINITIONS})
target_link_libraries(swme_objects PUBLIC swme_input swme_hdf5 ${LAPACK_LIBRARIES})
if(SWME_WITH_GDAL)
  target_sources(swme_input PRIVATE
    src/case/ascii_check.c src/case/ascii_view.c src/case/crs.c src/case/dataset.c src/case/features.c
    src/case/mosaic.c src/case/offline.c src/case/polygons.c src/case/raster.c src/case/raster_grid.c
    src/case/raster_read.c src/case/raster_sample.c src/case/raster_units.c src/case/resample.c
    src/case/truncation.c src/case/warp.c)
  target_sources(swme_objects PRIVATE src/output/geotiff.c)
  target_link_libraries(swme_input PUBLIC PkgConfig::GDAL)
else()
  target_sources(swme_input PRIVATE src/case/no_gdal.c)
  target_sources(swme_objects PRIVATE src/output/no_geotiff.c)
endif()

# The program and the unit tests take the objects whole; other programs link libswme, which shows only swme.h.
add_library(swme_static STATIC ${SWME_KERNEL_OBJECTS})
target_link_libraries(swme_static PUBLIC swme_objects swme_input)

add_library(swme_library SHARED ${SWME_KERNEL_OBJECTS})
set_target_properties(swme_library PROPERTIES OUTPUT_NAME swme EXPORT_NAME swme VERSION ${PROJECT_VERSION} SOVERSION 0)
target_include_directories(swme_library PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(swme_library PRIVATE swme_objects swme_input PUBLIC PkgConfig::PETSC MPI::MPI_C)
add_library(swme::swme ALIAS swme_library)

add_library(swme_cli OBJECT src/cli/arguments.c src/cli/init.c src/cli/main.c
  src/compare/coarse.c src/compare/compare.c src/compare/report.c src/compare/stored.c)
target_include_directories(swme_cli PRIVATE ${PROJECT_BINARY_DIR})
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
