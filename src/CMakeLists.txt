add_library(farfield_core SHARED
  kernels/algebraic.cpp
  kernels/matern.cpp
  kernels/powers.cpp
  kernels/builtin.cpp
  kernels/callback.cpp
  kernels/elastic.cpp
  kernels/kernel.cpp
  kernels/tensor_callback.cpp
  kernels/matern_table.cpp
  dislocations/check.cpp
  dislocations/conservation.cpp
  dislocations/fast.cpp
  dislocations/gauss_points.cpp
  dislocations/kernels.cpp
  dislocations/layout.cpp
  dislocations/near.cpp
  dislocations/network.cpp
  dislocations/pieces.cpp
  dislocations/quadrature.cpp
  dislocations/search.cpp
  dislocations/shifted.cpp
  distributed/communicator.cpp
  distributed/domain.cpp
  distributed/essential_tree.cpp
  distributed/exchange.cpp
  distributed/ghosts.cpp
  distributed/neighbour_search.cpp
  distributed/partition.cpp
  distributed/rows.cpp
  distributed/share.cpp
  distributed/threads.cpp
  geometry/interactions.cpp
  geometry/neighbours.cpp
  geometry/roots.cpp
  geometry/sorted_points.cpp
  geometry/sorter.cpp
  geometry/tree.cpp
  interpolation/expansions.cpp
  interpolation/grid.cpp
  interpolation/node_points.cpp
  interpolation/nodes.cpp
  interpolation/passes.cpp
  cluster/product.cpp
  distances/product.cpp
  f3m/boxes.cpp
  f3m/method.cpp
  f3m/passes.cpp
  f3m/probes.cpp
  f3m/side.cpp
  f3m/sparse_grid.cpp
  distances/survey.cpp
  io/array.cpp
  io/cells.cpp
  io/columns.cpp
  io/delimiter.cpp
  io/distance_pairs.cpp
  io/distance_text.cpp
  io/distances.cpp
  io/encoding.cpp
  io/files.cpp
  io/formats/foreign.cpp
  io/formats/gslib.cpp
  io/formats/line_table.cpp
  io/formats/obj.cpp
  io/formats/paradis.cpp
  io/formats/ply.cpp
  io/formats/ply_header.cpp
  io/formats/pqr.cpp
  io/formats/pts.cpp
  io/formats/xyz.cpp
  io/gzip.cpp
  io/hdf5.cpp
  io/hdf5_handles.cpp
  io/hdf5_reading.cpp
  io/hdf5_writing.cpp
  io/label_layout.cpp
  io/labels.cpp
  io/lines.cpp
  io/names.cpp
  io/npy.cpp
  io/numbers.cpp
  io/output.cpp
  io/petsc_binary.cpp
  io/phylip.cpp
  io/python_literal.cpp
  io/records.cpp
  io/selection.cpp
  io/stray_rows.cpp
  io/table.cpp
  io/table_file.cpp
  io/text.cpp
  io/text_layout.cpp
  io/titles.cpp
  io/vtk.cpp
  near/entries.cpp
  near/gram.cpp
  near/host_entries.cpp
  near/pair_list.cpp
  near/tile_values.cpp
  near/tiled_sums.cpp
  operator.cpp
  plan/candidate.cpp
  plan/census.cpp
  plan/clusters.cpp
  plan/cost.cpp
  plan/declarations.cpp
  plan/error_check.cpp
  plan/exact_rows.cpp
  plan/faults.cpp
  plan/grading.cpp
  plan/planner.cpp
  plan/probes.cpp
  plan/problem.cpp
  plan/product_error.cpp
  plan/recipes.cpp
  plan/row_check.cpp
  plan/sample.cpp
  plan/search.cpp
  plan/settings.cpp
  plan/shells.cpp
  product/far_field.cpp
  product/near_field.cpp
  product/pipeline.cpp
  product/ring.cpp
  skeleton/compress.cpp
  skeleton/decomposition.cpp
  skeleton/lists.cpp
  skeleton/method.cpp
  skeleton/neighbours.cpp
  skeleton/passes.cpp
  skeleton/samples.cpp
  skeleton/side.cpp
  skeleton/tree.cpp
  support/machine.cpp
  support/random.cpp
  support/runtime.cpp
  support/scaling.cpp
  support/spelling.cpp
  support/staging.cpp
  support/supervisor.cpp
  support/traps.cpp
  tensor/evaluator.cpp
  tensor/transfer.cpp
  transfer/compressed/low_rank.cpp
  transfer/compressed/symmetry.cpp
  transfer/compressed/transfer.cpp
  transfer/factored.cpp
  transfer/plain.cpp
  transfer/samples.cpp
  transfer/transfer.cpp
  transfer/fourier/hadamard.cpp
  transfer/fourier/operators.cpp
  transfer/fourier/transfer.cpp
  transfer/fourier/transform.cpp)
add_library(farfield::core ALIAS farfield_core)
set_target_properties(farfield_core PROPERTIES EXPORT_NAME core)
farfield_internal(farfield_core)
farfield_library(farfield_core)
farfield_arithmetic(farfield_core)

target_include_directories(farfield_core
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(farfield_core SYSTEM PUBLIC ${XSIMD_INCLUDE_DIR}
  PRIVATE ${RANDOM123_INCLUDE_DIR} ${NANOFLANN_INCLUDE_DIR})
target_link_libraries(farfield_core
  PUBLIC Kokkos::kokkos MPI::MPI_CXX
  PRIVATE PkgConfig::FFTW PkgConfig::HDF5 LAPACK::LAPACK Boost::headers FastFloat::fast_float
          ZLIB::ZLIB)
if(FFTW_THREADS_LIBRARY)
  target_link_libraries(farfield_core PRIVATE ${FFTW_THREADS_LIBRARY})
  target_compile_definitions(farfield_core PRIVATE FARFIELD_FFTW_THREADS)
endif()
# Tables in PETSc's binary format get the integers that this build's PETSc reads.
set_source_files_properties(io/petsc_binary.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
  COMPILE_DEFINITIONS FARFIELD_PETSC_INDEX_BYTES=${farfield_index_bytes})
# Calls within the library may then be inlined.
target_compile_options(farfield_core PRIVATE -fno-semantic-interposition)
target_compile_features(farfield_core PUBLIC cxx_std_17)
target_compile_definitions(farfield_core PUBLIC $<$<BOOL:${FARFIELD_SCALAR}>:FARFIELD_SCALAR>)

# Users' functors are compiled in users' files, so those need the same instruction set.
set(kernel_flags -ffp-contract=fast -fno-math-errno)
if(FARFIELD_ARCH)
  list(APPEND kernel_flags -march=${FARFIELD_ARCH})
endif()
set(FARFIELD_KERNEL_FLAGS ${kernel_flags} PARENT_SCOPE)
target_compile_options(farfield_core PUBLIC "$<$<COMPILE_LANGUAGE:CXX>:${kernel_flags}>")
