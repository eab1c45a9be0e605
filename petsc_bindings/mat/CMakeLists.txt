target_sources(farfield_petsc PRIVATE
  changes.cpp
  context.cpp
  convert.cpp
  entries.cpp
  gradient.cpp
  logging.cpp
  options.cpp
  products.cpp
  settings.cpp
  type.cpp
  view.cpp)
