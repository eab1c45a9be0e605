target_sources(farfield_petsc PRIVATE
  covariance.cpp
  factor.cpp
  graph.cpp
  landmarks.cpp
  state.cpp
  vecchia.cpp)
