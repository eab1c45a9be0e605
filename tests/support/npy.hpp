#pragma once

#include <algorithm>
#include <cstring>
#include <string>
#include <vector>

namespace test {

/// The bytes of a `.npy` file.
template <class Value>
std::string npy(const std::string& type, bool fortran, const std::string& shape,
                const std::vector<Value>& values) {
  const std::string header = "{'descr': " + (type[0] == '[' ? type : "'" + type + "'") +
                             ", 'fortran_order': " + (fortran ? "True" : "False") +
                             ", 'shape': " + shape + ", }\n";
  std::string data(values.size() * sizeof(Value), '\0');
  if (!values.empty()) std::memcpy(data.data(), values.data(), data.size());
  for (auto value = data.begin(); type[0] == '>' && value != data.end(); value += sizeof(Value)) {
    std::reverse(value, value + sizeof(Value));
  }
  return std::string("\x93NUMPY\x01\x00", 8) + static_cast<char>(header.size()) + '\0' + header +
         data;
}

}  // namespace test
