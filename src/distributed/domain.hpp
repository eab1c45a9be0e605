#pragma once

#include <list>

#include "distributed/partition.hpp"
#include "distributed/share.hpp"
#include "farfield/settings.hpp"
#include "geometry/sorted_points.hpp"

namespace farfield {

/// Where a tree ends.
struct Limits {
  int leaf_size;
  int last_level;
  /// Whether boxes of the last level may still be split, to divide them among the ranks.
  bool divisible;

  bool operator==(const Limits& other) const {
    return leaf_size == other.leaf_size && last_level == other.last_level &&
           divisible == other.divisible;
  }
};

/// One rank's part of a geometry: its points in sorted order, and the locally essential tree on
/// them.
struct Domain {
  Limits limits;
  Tree tree;
  /// For each role, the way of its values from the caller's layout.
  std::array<Route, 2> routes;
  /// The caller's points, sorted on this root.
  std::array<Curve, 2> given = {};
  int ranks = 1;

  /// The slots are laid out at the first call.
  const SortedPoints& sorted(Role role) const;
  mutable std::array<std::optional<SortedPoints>, 2> slots = {};
};

/// Sends each point to the owner of its leaf, which the tree must have. Collective.
Share share_by_position(const Communicator& comm, const Tree& tree, const PointSet& points);

/// Sets the leaf size, the levels and the counts of boxes. Collective.
void describe_tree(const Communicator& comm, const Tree& tree, Report& report);

/// Builds domains on fixed points, for any root, leaf size and partition.
class DomainBuilder {
 public:
  /// Of an `earlier` domain, it keeps the sorted order of targets or sources that are still the
  /// same, and all of it if both are.
  DomainBuilder(Communicator comm, SpreadPoints targets, SpreadPoints sources, bool one_set,
                std::shared_ptr<const Domain> earlier = nullptr);

  /// Without cuts, each rank gets the same number of points.
  std::shared_ptr<const Domain> build(const Root& root, const Limits& limits,
                                      const Cuts& cuts = {});

 private:
  /// The caller's points, which are sorted once for each root.
  const Curve& curve_of(Role role, const Root& root);

  Communicator comm_;
  SpreadPoints points_[2];
  bool one_set_;
  std::list<std::pair<Root, Curve>> curves_[2];
  /// Null unless it has the same points.
  std::shared_ptr<const Domain> earlier_;
};

}  // namespace farfield
