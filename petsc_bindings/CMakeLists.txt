add_library(farfield_petsc SHARED
  errors.cpp
  library_check.cpp
  package/registration.cpp
  dense.cpp
  solver/handles.cpp
  shell.cpp
  dislocations/calls.cpp
  dislocations/settings.cpp
  dislocations/view.cpp
  fields/calls.cpp
  fields/circulant_root.cpp
  fields/conditioned.cpp
  fields/krylov_root.cpp
  fields/low_rank_root.cpp
  fields/root.cpp
  fields/view.cpp
  lowrank/accuracy.cpp
  lowrank/bands.cpp
  lowrank/block.cpp
  lowrank/cells.cpp
  lowrank/coarse_start.cpp
  lowrank/factors.cpp
  lowrank/nystrom_factor.cpp
  lowrank/operand.cpp
  lowrank/randomized.cpp
  lowrank/range_finder.cpp
  lowrank/residuals.cpp
  lowrank/settings.cpp
  lowrank/slepc.cpp
  lowrank/state.cpp
  lowrank/view.cpp
  scaling/calls.cpp
  scaling/map.cpp
  scaling/squares.cpp
  scaling/view.cpp
  polynomials.cpp
  regression/cross_validation.cpp
  regression/fitter.cpp
  regression/fitting.cpp
  regression/kriging.cpp
  regression/likelihood.cpp
  regression/likelihood_search.cpp
  regression/local_variances.cpp
  regression/log_determinant.cpp
  regression/model.cpp
  regression/model_file.cpp
  regression/nystrom.cpp
  regression/predict.cpp
  regression/products.cpp
  regression/setters.cpp
  regression/solver.cpp
  regression/state.cpp
  regression/system.cpp
  regression/training.cpp
  regression/using_model.cpp
  regression/variances.cpp
  regression/view.cpp)
add_subdirectory(mat)
add_subdirectory(pc)
add_library(farfield::petsc ALIAS farfield_petsc)
set_target_properties(farfield_petsc PROPERTIES EXPORT_NAME petsc OUTPUT_NAME farfield)

target_link_libraries(farfield_petsc PUBLIC farfield_core farfield::petsc_libraries MPI::MPI_C
  PRIVATE LAPACK::LAPACK)
target_include_directories(farfield_petsc PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
farfield_internal(farfield_petsc)
farfield_library(farfield_petsc)
