// The adaptive 2^d-tree over targets and sources together.
#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "support/views.hpp"

namespace farfield {

constexpr int max_tree_dimension = 3;
using Position = std::array<double, max_tree_dimension>;

constexpr int power_of(int base, int exponent) {
  return exponent == 0 ? 1 : base * power_of(base, exponent - 1);
}

struct Box {
  Position centre{};
  int level = 0;
  int parent = -1;
  /// Bit d is set if the box is its parent's upper half in dimension d.
  int octant = 0;
  Range children;
  /// Its part of `Tree::members`.
  Range members;
  int targets = 0;
  int sources = 0;
  /// A leaf over the leaf size, whose points are all the same.
  bool coincident = false;

  bool is_leaf() const { return children.size() == 0; }
  int population() const { return std::max(targets, sources); }
};

/// No box is empty, and every centre is exact in floating point: boxes of one level differ by whole
/// multiples of their width, however deep they lie. So they can share transfer operators.
struct Tree {
  int dimension = 0;
  int leaf_size = 0;
  Position root_half_width{};
  /// By level, from the root down. Siblings are consecutive.
  std::vector<Box> boxes;
  /// Source j is the member j. Target i is the member `first_target + i`.
  std::vector<int> members;
  int first_target = 0;

  int levels() const { return boxes.back().level + 1; }
  double half_width(int level, int d) const { return std::ldexp(root_half_width[d], -level); }
};

/// Whether centre + offset needs no rounding.
inline bool sum_is_exact(double centre, double offset) {
  const double sum = centre + offset;
  return sum - centre == offset && sum - offset == centre;
}

}  // namespace farfield
