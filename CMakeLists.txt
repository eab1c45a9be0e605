cmake_minimum_required(VERSION 3.21)

file(STRINGS include/farfield/version.h version_line REGEX "define FARFIELD_VERSION")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(farfield VERSION ${version} LANGUAGES C CXX
        DESCRIPTION "Dense kernel matrices at linear cost, for PETSc")

option(FARFIELD_WITH_PETSC "Build the PETSc bindings and the command line" ON)
option(FARFIELD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(FARFIELD_EXAMPLES "Build the examples and the benchmark" ${PROJECT_IS_TOP_LEVEL})
option(FARFIELD_WERROR "Treat compiler warnings as errors" OFF)
option(FARFIELD_SCALAR "Run the device's scalar code on the host, to test it" OFF)
set(FARFIELD_ARCH native CACHE STRING "The value of -march; empty for the compiler's default")
set(FARFIELD_BUNDLED_KOKKOS "" CACHE PATH "A Kokkos installation to use, and to install with farfield")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

add_compile_options(-Wall -Wextra $<$<BOOL:${FARFIELD_WERROR}>:-Werror>)
# GCC 12 takes the deliberately undefined vectors of its own AVX-512 header for mistakes.
add_compile_options(-Wno-init-self)

add_subdirectory(src)
if(FARFIELD_WITH_PETSC)
  add_subdirectory(petsc_bindings)
  add_subdirectory(cli)
endif()
if(FARFIELD_EXAMPLES AND FARFIELD_WITH_PETSC)
  add_subdirectory(benchmarks)
endif()
