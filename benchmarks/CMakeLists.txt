find_package(OpenMP REQUIRED COMPONENTS CXX)

add_library(benchmark_support STATIC memory.cpp workloads.cpp)
target_include_directories(benchmark_support PUBLIC ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/petsc_bindings)
target_link_libraries(benchmark_support PUBLIC farfield_petsc OpenMP::OpenMP_CXX)

function(add_benchmark name)
  add_executable(${name} ${ARGN})
  string(REPLACE _ - file farfield-${name})
  set_target_properties(${name} PROPERTIES OUTPUT_NAME ${file})
  target_link_libraries(${name} PRIVATE benchmark_support)
endfunction()

add_benchmark(benchmark case.cpp error.cpp limits.cpp main.cpp timing.cpp)
add_benchmark(calibrate calibrate.cpp)
add_benchmark(dislocation_benchmark dislocations.cpp)
add_benchmark(planner_benchmark planner.cpp)
add_benchmark(regression_benchmark regression.cpp)
add_benchmark(spectra_benchmark spectra.cpp)
