target_sources(farfield_petsc PRIVATE
  core.cpp
  couplings.cpp
  covariance.cpp
  factor.cpp
  graph.cpp
  inverse_rows.cpp
  landmarks.cpp
  refinement.cpp
  sparse_rows.cpp
  state.cpp
  system.cpp
  vecchia.cpp)
