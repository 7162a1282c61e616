pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
pkg_check_modules(LAPACK IMPORTED_TARGET lapack)
if(NOT CMOCKA_FOUND OR NOT LAPACK_FOUND)
  return()
endif()

foreach(name geometry physics)
  add_executable(test_${name} unit/test_${name}.c)
  target_link_libraries(test_${name} PRIVATE swme_static PkgConfig::CMOCKA)
  add_test(NAME ${name} COMMAND test_${name})
endforeach()

target_link_libraries(test_physics PRIVATE PkgConfig::LAPACK)
