// The entry points for libFuzzer. scripts/fuzz builds and runs it.
#include <cstdint>
#include <fstream>

#include "farfield/operator.hpp"
#include "fuzz/readers.hpp"

/// Puts the samples into the corpus, whose folder is the first argument.
extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
  farfield::initialize();
  int index = 0;
  for (const std::string& sample : test::sample_files()) {
    if (*argc > 1) std::ofstream((*argv)[1] + ("/sample" + std::to_string(index++))) << sample;
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  test::try_readers({data, data + size});
  return 0;
}
