// The adaptive 2^d-tree over targets and sources together.
#pragma once

#include <climits>

#include "geometry/curve.hpp"

namespace farfield {

constexpr int power_of(int base, int exponent) {
  return exponent == 0 ? 1 : base * power_of(base, exponent - 1);
}

constexpr int max_children = power_of(2, max_tree_dimension);

struct Box {
  Position centre{};
  int level = 0;
  int parent = -1;
  /// Bit d is set if the box is its parent's upper half in dimension d.
  int octant = 0;
  Range children;
  /// For each role, its part of the tree's curve, which has this rank's points alone.
  std::array<Range, 2> members;
  /// On all ranks together.
  std::int64_t targets = 0;
  std::int64_t sources = 0;
  /// The ranks that may hold its points. The first owns it, and computes all that acts on it.
  Range ranks{0, 1};
  /// Its index in its owner's tree.
  int home = 0;
  /// A leaf over the leaf size, whose points are all the same.
  bool coincident = false;

  /// Another rank's box may have children that this rank need not know.
  bool is_leaf() const { return children.size() == 0; }
  int owner() const { return ranks.begin; }
  std::int64_t population() const { return std::max(targets, sources); }
};

/// One rank's view of the global tree, which does not depend on the number of ranks.
///
/// No box is empty, and every centre is exact in floating point: boxes of one level differ by whole
/// multiples of their width, however deep they lie. So they can share transfer operators.
struct Tree {
  int dimension = 0;
  int leaf_size = 0;
  int last_level = INT_MAX;
  int rank = 0;
  bool one_set = false;
  Root root;
  /// Parents come before their children, and siblings are consecutive. First the `top_size` boxes
  /// that all ranks have, then this rank's own, then those of other ranks that it needs.
  std::vector<Box> boxes;
  int top_size = 1;
  /// This rank's sources and targets.
  Curve curves[2];

  /// Puts these points into the root. The other boxes get their members as the tree grows.
  void set_points(const Curve& targets, const Curve& sources);
  bool owns(int box) const { return boxes[box].owner() == rank; }
  /// The box's members on all ranks.
  std::int64_t size_of(const Box& box) const { return box.sources + (one_set ? 0 : box.targets); }
  /// Those on this rank, with sources and targets counted together along the curve.
  Range span_of(const Box& box) const;
  double half_width(int level, int d) const { return std::ldexp(root.half_width[d], -level); }

  int levels() const;
  /// This rank's leaves, along the space-filling curve.
  std::vector<int> own_leaves() const;
  /// The leaf that a point lies in, or -1.
  int leaf_at(const Position& point) const;
  /// -1 if there is none.
  int child_of(int box, int octant) const;

  /// Whether the box is over the leaf size and above the last level, and floating point can tell
  /// its halves apart.
  bool should_split(const Box& box) const;

  /// Points by role and octant.
  using Counts = std::array<std::array<std::int64_t, max_children>, 2>;
  /// Gives a leaf one child for each octant that has points.
  void add_children(int box, const Counts& counts);
};

/// A point on a face between two halves belongs to the upper.
inline int octant_of(const Position& point, const Position& centre, int dimension) {
  int octant = 0;
  for (int d = 0; d < max_tree_dimension; ++d) octant |= int{point[d] >= centre[d]} << d;
  return octant & ((1 << dimension) - 1);
}

/// Whether centre + offset needs no rounding.
inline bool sum_is_exact(double centre, double offset) {
  const double sum = centre + offset;
  return sum - centre == offset && sum - offset == centre;
}

/// A root whose children are consecutive runs of the points, for the direct sum in any dimension.
/// Values that come `by_profile` need larger blocks.
Tree block_tree(const PointSet& targets, const PointSet& sources, bool one_set, bool by_profile);

}  // namespace farfield
