if(SWME_FUZZ)
  target_compile_options(swme_input PUBLIC -fsanitize=fuzzer-no-link)
  foreach(name case series)
    add_executable(fuzz_${name} fuzz/fuzz_${name}.c)
    target_link_libraries(fuzz_${name} PRIVATE swme_input -fsanitize=fuzzer)
  endforeach()
endif()

# For tests/system/fork_server.py. Only GCC has the sanitizers in a library that can be loaded ahead of it.
if(NOT SWME_SANITIZE OR CMAKE_C_COMPILER_ID STREQUAL GNU)
  add_library(program MODULE system/program_main.c)
  target_link_libraries(program PRIVATE swme_cli)
endif()

add_library(yield MODULE system/yield.c)
target_link_libraries(yield PRIVATE ${CMAKE_DL_LIBS})

add_library(fused_axpy MODULE system/fused_axpy.c)
target_link_libraries(fused_axpy PRIVATE m)

add_executable(coupled system/coupled.c)
target_link_libraries(coupled PRIVATE swme_static)

if(SWME_WITH_GDAL)
  add_executable(host system/host.c)
  target_link_libraries(host PRIVATE swme_static)
endif()

pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(NOT CMOCKA_FOUND)
  return()
endif()

file(GLOB units CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} unit/test_*.c)
list(TRANSFORM units REPLACE "unit/test_(.*)\\.c" "\\1")
foreach(name IN LISTS units)
  add_executable(test_${name} unit/test_${name}.c)
  target_link_libraries(test_${name} PRIVATE swme_static PkgConfig::CMOCKA)
  add_test(NAME ${name} COMMAND test_${name})
endforeach()
