find_package(OpenMP REQUIRED COMPONENTS CXX)

add_executable(benchmark case.cpp error.cpp limits.cpp main.cpp memory.cpp timing.cpp workloads.cpp yardstick.cpp)
set_target_properties(benchmark PROPERTIES OUTPUT_NAME farfield-benchmark)
target_include_directories(benchmark PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/petsc_bindings)
target_link_libraries(benchmark PRIVATE farfield_petsc OpenMP::OpenMP_CXX)

add_executable(planner_benchmark planner.cpp workloads.cpp)
set_target_properties(planner_benchmark PROPERTIES OUTPUT_NAME farfield-planner-benchmark)
target_include_directories(planner_benchmark PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(planner_benchmark PRIVATE farfield_core)

add_executable(regression_benchmark memory.cpp regression.cpp workloads.cpp yardstick.cpp)
set_target_properties(regression_benchmark PROPERTIES OUTPUT_NAME farfield-regression-benchmark)
target_include_directories(regression_benchmark PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/petsc_bindings)
target_link_libraries(regression_benchmark PRIVATE farfield_petsc OpenMP::OpenMP_CXX)
