target_sources(farfield_petsc PRIVATE
  core.cpp
  couplings.cpp
  covariance.cpp
  factor.cpp
  graph.cpp
  landmarks.cpp
  refinement.cpp
  state.cpp
  system.cpp
  vecchia.cpp)
