#pragma once

#include <cstddef>
#include <vector>

namespace farfield {

/// Points on the host, one after another. Each may be followed by other numbers of its own.
struct PointList {
  const double* data = nullptr;
  int count = 0;
  /// From one point to the next.
  int step = 1;

  const double* operator[](std::ptrdiff_t index) const { return data + index * step; }
  PointList part(int first, int size) const { return {(*this)[first], size, step}; }
};

inline PointList list_of(const std::vector<double>& values, int step) {
  return {values.data(), static_cast<int>(values.size() / step), step};
}

}  // namespace farfield
