#pragma once

#include "base/communicator.hpp"
#include "geometry/interactions.hpp"

namespace farfield::grids {

/// What one level of a tree holds, on all ranks together.
struct LevelCounts {
  double targets = 0;
  double sources = 0;
  double expansions = 0;
  /// Targets and sources in leaves.
  double leaf_points = 0;
  /// Pairs of boxes in neighbouring families.
  double transfers = 0;
  /// Pairs of points with one box between them. They make nearly all the error of the level.
  double close_pairs = 0;
};

/// `neighbours` are those of `find_neighbours`. The result is the same on all ranks.
std::vector<LevelCounts> count_levels(const Communicator& comm, const Tree& tree,
                                      const std::vector<int>& neighbours);

}  // namespace farfield::grids
