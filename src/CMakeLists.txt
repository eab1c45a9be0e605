# The kernels come first, since they take longest to compile.
add_library(farfield_core SHARED
  kernels/algebraic.cpp
  kernels/matern.cpp
  kernels/powers.cpp
  kernels/callback.cpp
  kernels/elastic.cpp
  kernels/kernel.cpp
  kernels/tensor_callback.cpp
  kernels/matern_table.cpp
  kernels/tensor_evaluator.cpp
  kernels/registry.cpp
  kernels/binding.cpp
  base/communicator.cpp
  base/fftw.cpp
  base/machine.cpp
  base/random.cpp
  base/runtime.cpp
  base/scaling.cpp
  base/spelling.cpp
  base/staging.cpp
  base/supervisor.cpp
  base/threads.cpp
  base/traps.cpp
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
  distances/product.cpp
  distances/survey.cpp
  distributed/domain.cpp
  distributed/essential_tree.cpp
  distributed/exchange.cpp
  distributed/ghosts.cpp
  distributed/neighbour_search.cpp
  distributed/partition.cpp
  distributed/rows.cpp
  distributed/share.cpp
  engine/clusters.cpp
  engine/direct_sums.cpp
  engine/far_field.cpp
  engine/interpolation/expansions.cpp
  engine/interpolation/grid.cpp
  engine/interpolation/node_points.cpp
  engine/interpolation/nodes.cpp
  engine/interpolation/passes.cpp
  engine/map.cpp
  engine/product.cpp
  engine/ring.cpp
  engine/transfer.cpp
  geometry/curve.cpp
  geometry/growth.cpp
  geometry/interactions.cpp
  geometry/neighbour_walk.cpp
  geometry/neighbours.cpp
  geometry/roots.cpp
  geometry/sorted_points.cpp
  geometry/tree.cpp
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
  methods/cluster_method.cpp
  methods/f3m/boxes.cpp
  methods/f3m/method.cpp
  methods/f3m/passes.cpp
  methods/f3m/probes.cpp
  methods/f3m/side.cpp
  methods/f3m/sparse_grid.cpp
  methods/grids/attempt.cpp
  methods/grids/candidate.cpp
  methods/grids/census.cpp
  methods/grids/cost.cpp
  methods/grids/error_check.cpp
  methods/grids/grading.cpp
  methods/grids/method.cpp
  methods/grids/probes.cpp
  methods/grids/recipes.cpp
  methods/grids/shells.cpp
  methods/lattice/embedding.cpp
  methods/lattice/lattice.cpp
  methods/lattice/line_transform.cpp
  methods/lattice/method.cpp
  methods/lattice/slabs.cpp
  methods/method.cpp
  methods/skeleton/compress.cpp
  methods/skeleton/decomposition.cpp
  methods/skeleton/dense.cpp
  methods/skeleton/forecast.cpp
  methods/skeleton/lists.cpp
  methods/skeleton/method.cpp
  methods/skeleton/neighbours.cpp
  methods/skeleton/passes.cpp
  methods/skeleton/samples.cpp
  methods/skeleton/side.cpp
  methods/skeleton/sorting.cpp
  methods/skeleton/tree.cpp
  methods/split/design.cpp
  methods/split/fit.cpp
  methods/split/method.cpp
  methods/split/pairs.cpp
  methods/split/pillars.cpp
  methods/split/product.cpp
  methods/split/short_sums.cpp
  methods/split/spectrum.cpp
  methods/split/spline.cpp
  methods/split/spreading.cpp
  methods/split/survey.cpp
  methods/transfers/compressed/low_rank.cpp
  methods/transfers/compressed/symmetry.cpp
  methods/transfers/compressed/transfer.cpp
  methods/transfers/factored.cpp
  methods/transfers/fourier/hadamard.cpp
  methods/transfers/fourier/operators.cpp
  methods/transfers/fourier/transfer.cpp
  methods/transfers/fourier/transform.cpp
  methods/transfers/plain.cpp
  methods/transfers/samples.cpp
  methods/transfers/tensor.cpp
  near/block_sums.cpp
  near/entries.cpp
  near/gram.cpp
  near/host_entries.cpp
  near/pair_list.cpp
  near/tile_values.cpp
  near/tiled_sums.cpp
  operator.cpp
  plan/planner.cpp
  plan/search.cpp
  plan/settings.cpp
  problem/declarations.cpp
  problem/exact_rows.cpp
  problem/faults.cpp
  problem/problem.cpp
  problem/product_error.cpp
  problem/row_check.cpp
  problem/sample.cpp)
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
