add_library(farfield_petsc SHARED
  errors.cpp
  mat/changes.cpp
  mat/context.cpp
  mat/convert.cpp
  mat/entries.cpp
  mat/gradient.cpp
  mat/logging.cpp
  mat/options.cpp
  mat/products.cpp
  mat/settings.cpp
  mat/type.cpp
  mat/view.cpp)
add_library(farfield::petsc ALIAS farfield_petsc)
set_target_properties(farfield_petsc PROPERTIES EXPORT_NAME petsc OUTPUT_NAME farfield)

target_link_libraries(farfield_petsc PUBLIC farfield_core PkgConfig::FARFIELD_PETSC MPI::MPI_C)
target_include_directories(farfield_petsc PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
farfield_internal(farfield_petsc)
farfield_library(farfield_petsc)
