# A project of someone else's, which knows swme only as it is installed
cmake_minimum_required(VERSION 3.18)
project(outside C)
find_package(swme 0.1 REQUIRED)
add_executable(outside outside.c)
target_link_libraries(outside PRIVATE swme::swme)
