# Finds Kokkos, for farfield's build and for a project that uses its installation.
macro(farfield_find_kokkos hint)
  # Without a version, since none counts as compatible with another major one.
  find_package(Kokkos REQUIRED HINTS "${hint}")
  if(TARGET trilinos_kokkoscore)
    # As a part of Trilinos, as Debian has it, its target names the wrong folder.
    set_target_properties(Kokkos::kokkos PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${Kokkos_INCLUDE_DIRS}")
  endif()
endmacro()
