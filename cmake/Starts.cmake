# The cases that `swme init` writes, as lists of bytes for src/cli/init.c
foreach(kind avalanche channel)
  set(source ${PROJECT_SOURCE_DIR}/cases/start/${kind}.yaml)
  file(READ ${source} digits HEX)
  string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes ${digits})
  file(CONFIGURE OUTPUT start/${kind}.inc CONTENT "${bytes}0\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
endforeach()
