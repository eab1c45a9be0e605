# Built by clang from the readers' own sources, so that the rest of the library need not be.
file(GLOB_RECURSE readers ${PROJECT_SOURCE_DIR}/src/io/*.cpp)
set(support distributed/communicator distributed/threads support/machine support/runtime support/spelling
  support/supervisor)
list(TRANSFORM support REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/src/\\1.cpp")
add_executable(fuzz_readers main.cpp readers.cpp ${readers} ${support})
target_include_directories(fuzz_readers PRIVATE .. ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(fuzz_readers PRIVATE FARFIELD_SCALAR FARFIELD_PETSC_INDEX_BYTES=4)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(fuzz_readers PRIVATE ${sanitizers} -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS)
target_link_options(fuzz_readers PRIVATE ${sanitizers})
target_link_libraries(fuzz_readers PRIVATE Kokkos::kokkos MPI::MPI_CXX PkgConfig::HDF5 FastFloat::fast_float ZLIB::ZLIB)
