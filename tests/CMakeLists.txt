include(support/support.cmake)
set(FARFIELD_SHARED_DATA ${PROJECT_SOURCE_DIR}/../shared/data CACHE PATH "The reference data sets")

add_catch_program(core_tests core/*.cpp io/*.cpp fuzz/readers.cpp)
target_link_libraries(core_tests PRIVATE farfield_core PkgConfig::FFTW)
if(FFTW_THREADS_LIBRARY)
  target_compile_definitions(core_tests PRIVATE FARFIELD_FFTW_THREADS)
endif()
farfield_arithmetic(core_tests)
target_include_directories(core_tests PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_precompile_headers(core_tests PRIVATE core/fixture.hpp)
# With a header that was precompiled for -Og, GCC would inline nothing into the functors.
set_source_files_properties(core/elementary.cpp core/tensors.cpp core/user_kernels.cpp PROPERTIES COMPILE_OPTIONS -O2 SKIP_PRECOMPILE_HEADERS ON)
add_tagged_tests(core_tests accuracy blocks changes dimensions dislocations errors gradients io kernels lattice parts points random
  ranks schemes split tensors user views)
foreach(ranks 2 3 5)
  add_test_on_ranks(core ${ranks} core_tests "[ranks],[blocks],[errors],[views]")
  add_test_on_ranks(numerics ${ranks} core_tests
    "[accuracy],[dimensions],[dislocations],[gradients],[kernels],[points],[random],[schemes],[split],[tensors],[user]" CONFIGURATIONS full)
endforeach()

add_test_on_ranks(dimensions 3 core_tests [dimensions])
add_test_on_ranks(changes 3 core_tests [changes],[lattice])
add_test_on_ranks(split 3 core_tests [split])
add_test_on_ranks(tensors 3 core_tests [tensors],[dislocations])
add_test(NAME sweep CONFIGURATIONS full COMMAND core_tests [sweep])

if(FARFIELD_WITH_PETSC)
  add_catch_program(petsc_tests petsc/*.cpp)
  target_link_libraries(petsc_tests PRIVATE farfield_petsc)
  target_include_directories(petsc_tests PRIVATE ${PROJECT_SOURCE_DIR}/petsc_bindings ${PROJECT_SOURCE_DIR}/src)
  target_precompile_headers(petsc_tests PRIVATE petsc/fixture.hpp)
  add_tagged_tests(petsc_tests petsc algebra vecchia regression likelihood spectra fields scaling)
  add_test_on_ranks(algebra 3 petsc_tests [algebra],[vecchia])
  add_test_on_ranks(spectra 3 petsc_tests [spectra],[fields],[scaling])
  add_test_on_ranks(regression 3 petsc_tests [regression])
  foreach(ranks 2 5)
    add_test_on_ranks(regression ${ranks} petsc_tests [regression],[likelihood] CONFIGURATIONS full)
    add_test_on_ranks(spectra ${ranks} petsc_tests [spectra],[fields],[scaling] CONFIGURATIONS full)
  endforeach()
  foreach(ranks 2 3 5)
    add_test_on_ranks(petsc ${ranks} petsc_tests [petsc])
  endforeach()

  add_executable(plain_petsc programs/plain_petsc.c)
  target_link_libraries(plain_petsc PRIVATE farfield::petsc_libraries MPI::MPI_C)
  add_executable(lifetime programs/lifetime.cpp)
  target_link_libraries(lifetime PRIVATE farfield_petsc)
  target_include_directories(lifetime PRIVATE ${PROJECT_SOURCE_DIR}/petsc_bindings)
  add_executable(other_release programs/other_release.c)
  target_link_libraries(other_release PRIVATE farfield_petsc)
  set_target_properties(other_release PROPERTIES ENABLE_EXPORTS ON)
  add_test(NAME other_release COMMAND other_release)
  set_tests_properties(other_release PROPERTIES PASS_REGULAR_EXPRESSION "this program runs PETSc 3.9;")
  set_target_properties(plain_petsc lifetime other_release PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  foreach(order library_starts_all petsc_starts_mpi program_starts_all kokkos_ends_first)
    add_test(NAME lifetime.${order} COMMAND lifetime ${order})
  endforeach()
  # Where the library starts Kokkos, no warning of it may show.
  set_tests_properties(lifetime.library_starts_all lifetime.petsc_starts_mpi
    PROPERTIES FAIL_REGULAR_EXPRESSION ".")

  find_package(nlohmann_json 3 REQUIRED)
  add_catch_program(cli_tests cli/*.cpp)
  target_link_libraries(cli_tests PRIVATE nlohmann_json::nlohmann_json PkgConfig::HDF5)
  target_compile_definitions(cli_tests PRIVATE
    FARFIELD_COMMAND="'$<TARGET_FILE:farfield>'"
    MPIEXEC="'${quoted_launcher}' "
    FARFIELD_LIBRARY="'$<TARGET_LINKER_FILE:farfield_petsc>'"
    PLAIN_PETSC_PROGRAM="'$<TARGET_FILE:plain_petsc>'"
    FARFIELD_MODELS="${CMAKE_CURRENT_SOURCE_DIR}/models"
    FARFIELD_SHARED_DATA="${FARFIELD_SHARED_DATA}")
  add_dependencies(cli_tests farfield plain_petsc)
  add_tagged_tests(cli_tests cli fit decompose mds shared)
  set_tests_properties(shared PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED")

  set(standard 17)
  if(Kokkos_CXX_STANDARD GREATER 17)
    set(standard ${Kokkos_CXX_STANDARD})
  endif()
  add_test(NAME install COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install.sh ${PROJECT_BINARY_DIR}
    ${CMAKE_INSTALL_LIBDIR} ${standard})
  add_test(NAME unsupported_petsc COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/unsupported_petsc.sh ${PROJECT_SOURCE_DIR})
  # These need the Debian that scripts/setup has prepared.
  if(FARFIELD_BUNDLED_KOKKOS)
    add_test(NAME from_git.configure COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/from_git.sh configure ${PROJECT_SOURCE_DIR})
    foreach(way fetch_content pip)
      add_test(NAME from_git.${way} CONFIGURATIONS full COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/from_git.sh
        ${way} ${PROJECT_SOURCE_DIR})
    endforeach()
  endif()
endif()

if(FARFIELD_PYTHON)
  add_test(NAME python COMMAND ${Python_EXECUTABLE} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set_tests_properties(python PROPERTIES ENVIRONMENT
    "PYTHONPATH=${PROJECT_BINARY_DIR}/python;FARFIELD_COMMAND=$<TARGET_FILE:farfield>;FARFIELD_LAUNCHER='${quoted_launcher}'")
endif()

if(FARFIELD_EXAMPLES)
  add_test(NAME example.core_only COMMAND core_only)
  if(FARFIELD_WITH_PETSC)
    add_test(NAME example.demo COMMAND demo -n 50000)
    add_test(NAME example.ksp_solve COMMAND ksp_solve)
    add_test(NAME example.ksp_solve.on_2_ranks COMMAND ${launcher} 2 $<TARGET_FILE:ksp_solve>)
    foreach(example regression eigenmodes low_rank random_field map stokes dislocation_loop)
      add_test(NAME example.${example} COMMAND ${example})
    endforeach()
    add_test(NAME example.user_kernel COMMAND user_kernel)
  endif()
endif()

finish_tests()
set_tests_properties(accuracy blocks errors gradients io parts split views PROPERTIES LABELS quick)
if(FARFIELD_WITH_PETSC)
  set_tests_properties(petsc algebra vecchia regression spectra fields scaling petsc.on_2_ranks PROPERTIES LABELS quick)
  # These start the command hundreds of times, each of which would wait for a daemon.
  set_property(TEST cli fit decompose mds APPEND PROPERTY ENVIRONMENT OMPI_MCA_ess_singleton_isolated=1)
endif()
