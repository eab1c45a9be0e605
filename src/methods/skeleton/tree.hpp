#pragma once

#include <optional>

#include "geometry/point_list.hpp"
#include "problem/problem.hpp"

namespace farfield::skeleton {

/// All sources and targets, on every rank.
struct Cloud {
  /// Collective.
  explicit Cloud(const Problem& problem);

  int size() const { return count_of(origins); }
  const double* operator[](std::size_t point) const {
    return coordinates.data() + point * dimension;
  }
  /// In the kernel's units.
  double squared_distance(const double* a, const double* b) const;
  bool has_role(int point, Role role) const {
    return first_target == 0 || (origins[point] >= first_target) == (role == target);
  }
  /// Its index among the caller's points of its role.
  int index_of(int point) const {
    return origins[point] >= first_target ? origins[point] - first_target : origins[point];
  }
  void reorder(const std::vector<int>& order);

  int dimension;
  /// Point after point.
  std::vector<double> coordinates;
  /// What brings a difference of coordinates to the kernel's units.
  std::vector<double> factors;
  /// Counts the sources and then the targets. `first_target` is 0 if they are one set.
  std::vector<int> origins;
  int first_target;
};

/// A binary tree over points in its order, with all leaves at one level. A node is a level and an
/// index within it, and is never empty.
struct Halving {
  /// A balanced one.
  Halving(int point_count, int leaf_size);
  static int depth_for(std::int64_t point_count, int leaf_size);

  Range points(int level, int node) const {
    return {starts[node << (depth - level)], starts[(node + 1) << (depth - level)]};
  }
  /// In a balanced one.
  int node_of(int point, int level) const {
    return static_cast<int>(((std::int64_t{point + 1} << level) - 1) / count);
  }

  int count;
  /// The level of the leaves.
  int depth;
  /// Where the points of each leaf start, and then their end.
  std::vector<int> starts;
};

/// Each node is halved across about its principal axis. With a seed, it is across the line between
/// two of its points, as in a random projection tree.
std::vector<int> order_by_halving(const Cloud& cloud, const Halving& tree,
                                  std::optional<std::uint64_t> seed = std::nullopt);

/// Of the nodes of one level.
struct Shapes {
  /// A row for each node. `low` and `high` are its bounds, in up to three dimensions.
  std::vector<double> centres;
  std::vector<double> low;
  std::vector<double> high;
  /// The root mean square distance from the centre, in the kernel's units.
  std::vector<double> radii;
  /// Of the bounds, in the kernel's units.
  std::vector<double> squared_diagonals;
};

/// Between the bounds of two nodes, in the kernel's units.
inline double squared_gap(const Cloud& cloud, const Shapes& level, std::size_t node,
                          const Shapes& other_level, std::size_t other) {
  const std::size_t dimension = cloud.dimension;
  double gap = 0;
  for (std::size_t d = 0; d < dimension; ++d) {
    const std::size_t a = node * dimension + d;
    const std::size_t b = other * dimension + d;
    const double apart =
        std::max({level.low[a] - other_level.high[b], other_level.low[b] - level.high[a], 0.0});
    gap += std::pow(apart * cloud.factors[d], 2);
  }
  return gap;
}

/// For each level, of a cloud in the tree's order.
std::vector<Shapes> measure_shapes(const Cloud& cloud, const Halving& tree);

}  // namespace farfield::skeleton
