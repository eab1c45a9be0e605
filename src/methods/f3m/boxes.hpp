#pragma once

#include "methods/f3m/sparse_grid.hpp"
#include "problem/problem.hpp"

namespace farfield::f3m {

using Place = std::array<double, max_dimension>;

struct Box {
  Place centre{};
  int level = 0;
  /// Empty for a box that was not split.
  Range children;
  /// On all ranks, and this rank's part of `BoxTree::order`.
  std::int64_t counts[2] = {};
  Range own[2];
};

/// Each level halves the boxes' longest side, so that the boxes of a level are alike, and there is
/// a level for every power of two. Only boxes with points exist. Every rank has all the boxes, and
/// its points stay where they are.
class BoxTree {
 public:
  /// The root alone. A box with no more than `most_points` is not split. Collective.
  BoxTree(const Problem& problem, int most_points);

  /// False if no box is left to split. Collective.
  bool add_level();

  int levels() const { return count_of(half_widths); }
  bool is_small(const Box& box) const {
    return std::max(box.counts[source], box.counts[target]) <= leaf_size;
  }
  /// In the kernel's units: between two boxes, and along the longest side of a level's.
  double gap(const Box& a, const Box& b) const;
  double width(int level) const;

  /// This rank's points, box after box. Null while there is only the root.
  const std::shared_ptr<std::vector<int>>& order(Role role) const {
    return orders_[problem_.one_set ? source : role];
  }

  int leaf_size;
  std::vector<Box> boxes;
  /// Of each level.
  std::vector<Range> level_boxes;
  std::vector<Place> half_widths;

 private:
  const PointSet& points(Role role) const {
    return role == source ? problem_.sources : problem_.targets;
  }
  int longest_axis(int level) const;
  std::vector<int> split_points(Role role, const std::vector<int>& parents, int axis);

  const Problem& problem_;
  std::shared_ptr<std::vector<int>> orders_[2];
};

}  // namespace farfield::f3m
