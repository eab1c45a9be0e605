#pragma once

#include "geometry/tree.hpp"

namespace farfield {

struct Bounds {
  Position low{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  Position high{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};

  void include(int d, double coordinate) {
    low[d] = std::min(low[d], coordinate);
    high[d] = std::max(high[d], coordinate);
  }
};

struct Root {
  Position centre{};
  Position half_width{};
};

/// Roots that hold the bounds, in the proportions of `aspect`. A level has 2^d times the boxes of
/// the last, and roots of different widths give the numbers in between.
std::vector<Root> candidate_roots(const Bounds& bounds, const std::vector<double>& aspect);

}  // namespace farfield
