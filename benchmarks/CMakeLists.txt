find_package(OpenMP REQUIRED COMPONENTS CXX)

add_executable(benchmark error.cpp main.cpp workloads.cpp yardstick.cpp)
set_target_properties(benchmark PROPERTIES OUTPUT_NAME farfield-benchmark)
target_include_directories(benchmark PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/petsc_bindings)
target_link_libraries(benchmark PRIVATE farfield_petsc OpenMP::OpenMP_CXX)
