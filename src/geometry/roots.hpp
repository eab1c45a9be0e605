#pragma once

#include <array>
#include <cmath>

#include "geometry/point_set.hpp"

namespace farfield {

constexpr int max_tree_dimension = 3;
using Position = std::array<double, max_tree_dimension>;

inline Position position_of(const PointSet& points, int index) {
  Position position{};
  for (int d = 0; d < points.dimension(); ++d) position[d] = points.host(d, index);
  return position;
}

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

  bool operator==(const Root& other) const {
    return centre == other.centre && half_width == other.half_width;
  }
};

/// Roots that hold the bounds, in the proportions of `aspect`. A level has 2^d times the boxes of
/// the last, and roots of different widths give the numbers in between.
std::vector<Root> candidate_roots(const Bounds& bounds, const std::vector<double>& aspect);

/// `earlier` if it holds the bounds without room to spare, and else the candidate nearest in width.
Root root_like(const Root& earlier, const Bounds& bounds, const std::vector<double>& aspect);

}  // namespace farfield
