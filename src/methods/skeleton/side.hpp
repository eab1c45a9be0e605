#pragma once

#include "methods/skeleton/decomposition.hpp"
#include "methods/skeleton/passes.hpp"
#include "methods/skeleton/samples.hpp"

namespace farfield::skeleton {

/// What a node keeps of its decomposition.
struct NodeSkeleton {
  Interpolation interpolation;
  std::vector<int> points;
  std::vector<double> masses;
};

/// The coefficients were found for columns weighted by the candidates' masses. This takes the
/// weights out of them.
NodeSkeleton skeleton_of(const Decomposition& found, const Proxy* candidates, bool in_floats);

/// The sources or the targets, as they are compressed from the leaves up.
class SideBuilder {
 public:
  /// At the leaves, with all their points.
  SideBuilder(const Cloud& cloud, const Halving& tree, Role role);

  /// Of the present level's nodes.
  const Proxies& proxies() const { return proxies_; }
  const std::vector<int>& cells_of(int node) const { return node_cells_[node]; }
  /// The first are the leaves' points.
  const std::vector<Range>& cells() const { return cells_; }
  int points_in(int level, int node) const;

  /// Replaces the proxies of the nodes that have a skeleton, on whichever rank. Collective.
  void adopt(const Communicator& comm, std::vector<std::optional<NodeSkeleton>> skeletons);
  /// To the parents.
  void climb();

  /// `own` are this rank's points among the caller's.
  ClusterSide finish(const Communicator& comm, Slice own);

  /// Of all skeletons so far.
  double coefficient_count = 0;
  int largest_rank = 0;

 private:
  int add_cell(const std::vector<Proxy>& proxies, std::vector<Proxy>& all);
  void sum_masses();

  const Cloud& cloud_;
  const Halving& tree_;
  Proxies proxies_;
  std::vector<std::vector<int>> node_cells_;
  std::vector<Range> cells_;
  /// The point in each slot, or -1.
  std::vector<int> slot_points_;
  std::vector<int> points_before_{0};
  int point_slots_ = 0;
  std::vector<InterpolationLevel> levels_;
};

}  // namespace farfield::skeleton
