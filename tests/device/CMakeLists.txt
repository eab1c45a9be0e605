# The core and small cases of every method, built for the mock GPU. scripts/test-device runs them.
cmake_minimum_required(VERSION 3.21)
project(farfield_device_tests LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_BUILD_TYPE Release)
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -DNDEBUG")
set(source_root ${PROJECT_SOURCE_DIR}/../..)

# These two headers of Kokkos are replaced in every file.
include_directories(BEFORE SYSTEM backend)
# A running kernel cannot read the heap, where the loader would look up a symbol at its first call.
add_link_options(LINKER:-z,now)

set(FARFIELD_WITH_PETSC OFF)
set(FARFIELD_SCALAR ON)
set(MPI_CXX_SKIP_MPICXX ON)
add_subdirectory(${source_root} farfield EXCLUDE_FROM_ALL)

find_package(Kokkos REQUIRED)
if(NOT Kokkos_VERSION MATCHES "^3\\.4\\.")
  message(FATAL_ERROR "The mock GPU is a back end for Kokkos 3.4, which Debian 12 has. This is Kokkos ${Kokkos_VERSION}.")
endif()
find_package(Boost REQUIRED COMPONENTS context)
add_compile_options(-Wall -Wextra $<$<BOOL:${FARFIELD_WERROR}>:-Werror>)

# A program links it first, so that its hooks come before Kokkos's own.
add_library(mock_device SHARED mock/device.cpp mock/failure.cpp mock/memory.cpp mock/races.cpp
  mock/scheduler.cpp)
target_link_libraries(mock_device PUBLIC Kokkos::kokkos PRIVATE Boost::context)
target_compile_options(mock_device PRIVATE -O2 -ftls-model=initial-exec -fno-semantic-interposition)

# The compiler adds the calls of the race check, which mock/races.cpp answers.
function(check_races target)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND NOT FARFIELD_ONLY_LINT)
    target_compile_options(${target} PRIVATE -fsanitize=thread -Wno-tsan
      --param=tsan-instrument-func-entry-exit=0)
  endif()
endfunction()
check_races(farfield_core)

enable_testing()
add_executable(planted_faults planted_faults.cpp)
check_races(planted_faults)
target_link_libraries(planted_faults PRIVATE mock_device)
add_test(NAME mock.no_fault COMMAND planted_faults)
foreach(fault_and_message "view;the host touched" "pointer;the host touched" "heap;a kernel touched"
    "stack;a kernel touched" "barrier;a race" "race;a race" "bounds;an access out" "copy;a copy out")
  list(GET fault_and_message 0 fault)
  list(GET fault_and_message 1 message)
  add_test(NAME mock.${fault} COMMAND planted_faults ${fault})
  set_tests_properties(mock.${fault} PROPERTIES
    PASS_REGULAR_EXPRESSION "mock device: ${message}" SKIP_REGULAR_EXPRESSION SKIPPED)
endforeach()

find_package(MPI REQUIRED COMPONENTS CXX)
include(../support/support.cmake)
add_catch_program(device_tests methods.cpp ../core/fixture.cpp ../core/main.cpp)
check_races(device_tests)
target_link_libraries(device_tests PRIVATE mock_device farfield_core)
target_include_directories(device_tests PRIVATE ${source_root}/src)
add_tagged_tests(device_tests device)
add_test_on_ranks(device 3 device_tests [device])
finish_tests()
