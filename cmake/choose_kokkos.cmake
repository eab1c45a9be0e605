# Chooses the Kokkos to build with. One that the user names, by Kokkos_ROOT, Kokkos_DIR or
# CMAKE_PREFIX_PATH, comes first. Next is the threaded one of scripts/setup, and last the system's.

# scripts/build-kokkos builds into the first of these folders, and scripts/lib.sh copies that to one
# of the others.
set(prepared_kokkos ${PROJECT_SOURCE_DIR}/build/deps/kokkos-openmp
  "$ENV{HOME}/.local/lib/farfield/kokkos-openmp" /usr/local/lib/farfield/kokkos-openmp)

if(FARFIELD_BUNDLED_KOKKOS)
  farfield_find_kokkos(QUIET HINTS "${FARFIELD_BUNDLED_KOKKOS}")
else()
  farfield_find_kokkos(QUIET HINTS ${prepared_kokkos})
  # A wheel or an installation takes that Kokkos along, and so runs without it.
  foreach(folder IN LISTS prepared_kokkos)
    cmake_path(IS_PREFIX folder "${Kokkos_DIR}" NORMALIZE is_prepared)
    if(is_prepared)
      set(FARFIELD_BUNDLED_KOKKOS "${folder}")
    endif()
  endforeach()
endif()
farfield_need(Kokkos_FOUND "Kokkos 3.4 or later, with OpenMP" "scripts/setup builds it")

if(Kokkos_FOUND)
  message(STATUS "Found Kokkos: ${Kokkos_DIR} (back ends: ${Kokkos_DEVICES})")
  if(Kokkos_DEVICES STREQUAL "SERIAL")
    message(WARNING "The Kokkos in ${Kokkos_DIR} has no threads, so farfield will use one core for each "
      "rank. On Debian, `scripts/setup --dependencies` builds a Kokkos with OpenMP. On other systems, "
      "install one and set Kokkos_ROOT to its folder. Then configure in a new build folder.")
  endif()
endif()
