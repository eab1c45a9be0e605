find_package(nlohmann_json 3 REQUIRED)
find_package(Threads REQUIRED)

add_executable(farfield apply.cpp arguments.cpp dislocations.cpp fit.cpp items.cpp main.cpp matrix.cpp
  mds.cpp predict.cpp progress.cpp results.cpp sample.cpp spectra.cpp tables.cpp plot/fields.cpp plot/map.cpp
  plot/spectrum.cpp plot/svg.cpp)
target_include_directories(farfield PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src
  ${PROJECT_SOURCE_DIR}/petsc_bindings)
target_link_libraries(farfield PRIVATE farfield_petsc nlohmann_json::nlohmann_json Threads::Threads)
