find_package(nlohmann_json 3 REQUIRED)
find_package(Threads REQUIRED)

add_executable(farfield apply.cpp arguments.cpp fit.cpp main.cpp matrix.cpp predict.cpp progress.cpp)
target_include_directories(farfield PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/petsc_bindings)
target_link_libraries(farfield PRIVATE farfield_petsc nlohmann_json::nlohmann_json Threads::Threads)
