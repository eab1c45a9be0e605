find_package(Kokkos 3.4 QUIET HINTS ${FARFIELD_BUNDLED_KOKKOS})
if(NOT Kokkos_FOUND)
  # Kokkos 4 does not count as compatible with 3.4, though it serves.
  find_package(Kokkos 4 REQUIRED HINTS ${FARFIELD_BUNDLED_KOKKOS})
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
pkg_check_modules(HDF5 REQUIRED IMPORTED_TARGET hdf5>=1.10)
# By its header, since Debian's CMake package of xsimd links a library that does not exist.
find_path(XSIMD_INCLUDE_DIR xsimd/xsimd.hpp REQUIRED)
find_package(LAPACK REQUIRED)
find_package(Boost REQUIRED)
find_package(FastFloat REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/threefry.h REQUIRED)
find_path(NANOFLANN_INCLUDE_DIR nanoflann.hpp REQUIRED)

if(FARFIELD_WITH_PETSC)
  # A PETSc that was built from source is found by its usual variables.
  list(PREPEND CMAKE_PREFIX_PATH "$ENV{PETSC_DIR}/$ENV{PETSC_ARCH}" "$ENV{SLEPC_DIR}/$ENV{PETSC_ARCH}")
  pkg_check_modules(FARFIELD_PETSC REQUIRED IMPORTED_TARGET PETSc>=3.18 slepc>=3.18)
endif()
