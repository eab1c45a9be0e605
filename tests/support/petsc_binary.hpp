#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <vector>

namespace test {

/// The bytes of an object in PETSc's binary format: its integers, and then its values.
template <class Index>
std::string petsc_binary(const std::vector<Index>& integers, const std::vector<double>& values) {
  std::string bytes;
  const auto put = [&bytes](std::uint64_t bits, int size) {
    while (size-- > 0) bytes += static_cast<char>(bits >> 8 * size);
  };
  for (const Index integer : integers) put(integer, sizeof integer);
  for (const double value : values) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    put(bits, sizeof bits);
  }
  return bytes;
}

}  // namespace test
