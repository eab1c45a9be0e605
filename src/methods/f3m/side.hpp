#pragma once

#include <map>

#include "methods/f3m/passes.hpp"

namespace farfield::f3m {

/// Gives the sources or the targets of boxes their cells as they are asked for, so that points that
/// only interpolate are never copied.
class SideBuilder {
 public:
  /// The tree ends at `last_level`.
  SideBuilder(const Problem& problem, const BoxTree& tree, Role role, int last_level);

  /// The one cell of a box's nodes, or those of its points if there is no grid.
  const std::vector<int>& cells_of(int box, const std::shared_ptr<const SparseGrid>& grid);

  /// Collective.
  ClusterSide finish();

 private:
  int add_cell(std::int64_t size);
  std::vector<Exposed> place_points(const HostCoordinates& slots) const;
  void place_nodes(const HostCoordinates& slots) const;

  const Problem& problem_;
  const BoxTree& tree_;
  Role role_;
  int last_level_;
  const PointSet& points_;
  std::vector<Range> cells_;
  int slot_count_ = 0;
  /// For each box, by points and by nodes.
  std::vector<std::vector<int>> known_[2];
  /// A leaf and its cell.
  std::vector<Pair> leaves_;
  std::map<int, GridLevel> levels_;
};

}  // namespace farfield::f3m
