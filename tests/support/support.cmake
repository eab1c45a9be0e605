# What the tests of the host and those of the mock GPU share.
find_package(Catch2 REQUIRED)
# A tag without tests must fail, as it does by default from version 3 on.
if(Catch2_VERSION VERSION_LESS 3)
  set(need_tests --warn NoTests)
endif()
find_package(OpenMP REQUIRED COMPONENTS CXX)

file(GLOB support_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.cpp)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_LIST_DIR}/..)
target_link_libraries(test_support PUBLIC Catch2::Catch2 OpenMP::OpenMP_CXX MPI::MPI_CXX)
farfield_arithmetic(test_support)
set_source_files_properties(${CMAKE_CURRENT_LIST_DIR}/catch_main.cpp PROPERTIES COMPILE_OPTIONS -O0)

# The sources are patterns, so that no file of tests can be left out. The time goes into the library
# and the reference sums, so the tests themselves are not optimised.
function(add_catch_program name)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE test_support)
  target_compile_options(${name} PRIVATE -Og)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endfunction()

function(add_tagged_tests program)
  foreach(tag ${ARGN})
    add_test(NAME ${tag} COMMAND ${program} ${need_tests} [${tag}])
  endforeach()
endfunction()

# The number of ranks follows. Open MPI wants leave to start more of them than there are cores.
set(launcher ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG})
execute_process(COMMAND ${MPIEXEC_EXECUTABLE} --version OUTPUT_VARIABLE launcher_version ERROR_QUIET)
if(launcher_version MATCHES "Open MPI|OpenRTE")
  list(INSERT launcher 1 --oversubscribe)
endif()
list(JOIN launcher "' '" quoted_launcher)

# A rank that fails alone stops at once, and a hang ends in the time-out.
function(add_test_on_ranks name ranks program tags)
  add_test(NAME ${name}.on_${ranks}_ranks ${ARGN}
    COMMAND ${launcher} ${ranks} $<TARGET_FILE:${program}> ${need_tests} --abort ${tags})
endfunction()

# Comes after the last test of a folder.
function(finish_tests)
  get_property(tests DIRECTORY PROPERTY TESTS)
  # Open MPI wants leave to run as root. Its network transports are slow to start, and their
  # complaints would mix with the messages under test.
  set_property(TEST ${tests} APPEND PROPERTY ENVIRONMENT OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_btl=^tcp,ofi,openib,uct CC=${CMAKE_C_COMPILER} CXX=${CMAKE_CXX_COMPILER})
  set_tests_properties(${tests} PROPERTIES TIMEOUT 2400)
endfunction()
