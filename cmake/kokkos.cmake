# Finds Kokkos, for farfield's build and for a project that uses its installation. The arguments
# are those of find_package.
macro(farfield_find_kokkos)
  # Without a version, since none counts as compatible with another major one.
  find_package(Kokkos ${ARGN})
  if(TARGET trilinos_kokkoscore)
    # As a part of Trilinos, as Debian has it, its target names the wrong folder.
    set_target_properties(Kokkos::kokkos PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${Kokkos_INCLUDE_DIRS}")
  endif()
endmacro()
