#pragma once

#include <list>

#include "distributed/partition.hpp"
#include "distributed/share.hpp"
#include "farfield/settings.hpp"

namespace farfield {

/// Where a tree ends.
struct Limits {
  int leaf_size;
  int last_level;
  /// Whether boxes of the last level may still be split, to divide them among the ranks.
  bool divisible;
};

/// One rank's part of a tree: its points, and the locally essential tree on them.
struct Domain {
  Limits limits;
  Tree tree;
  /// For each role, the way of its values from the caller's layout.
  std::array<Route, 2> routes;
};

/// Sets the leaf size, the levels and the counts of boxes. Collective.
void describe_tree(const Communicator& comm, const Tree& tree, Report& report);

/// Builds domains on fixed points, for any root, leaf size and partition.
class DomainBuilder {
 public:
  DomainBuilder(Communicator comm, SpreadPoints targets, SpreadPoints sources, bool one_set);

  const Bounds& bounds() const { return bounds_; }

  /// Without cuts, each rank gets the same number of points.
  Domain build(const Root& root, const Limits& limits, const Cuts& cuts = {});

 private:
  /// The caller's points, which are sorted once for each root.
  const Curve& curve_of(Role role, const Root& root);

  Communicator comm_;
  SpreadPoints points_[2];
  bool one_set_;
  Bounds bounds_;
  std::list<std::pair<Root, Curve>> curves_[2];
};

}  // namespace farfield
