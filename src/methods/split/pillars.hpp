// The points of a patch, sorted for its short part and its grid. The first two axes are divided
// into pillars, which are numbered row after row. Within a pillar, the points follow the last axis
// in clusters. Each rank has consecutive pillars, so the clusters are the same on any ranks.
#pragma once

#include "base/packs.hpp"
#include "engine/product.hpp"
#include "methods/split/patch.hpp"

namespace farfield::split {

/// The slots of a cluster. They fill whole packs of floats.
constexpr int cluster_size = std::max(lanes, width_of<float>);

/// The points of a role are in order along the last axis only to within this share of a pillar's
/// width.
constexpr double sorting_step = 1.0 / 32;

struct Cluster {
  /// Of its points along the axes, in spacings.
  double low[3];
  double high[3];
  /// Its other slots have weight 0, and lie beyond the radius of every point.
  int count;
};

/// The clusters of one pillar that have one role and belong to the same child, or to none.
struct Stack {
  int pillar;
  int child;
  Role role;
  Range clusters;
};

class Pillars {
 public:
  /// Sends the points to their ranks. With `one_set`, all count as sources. Collective.
  Pillars(const Communicator& comm, const Patch& patch, const Frame& frame, const PointSet& targets,
          const PointSet& sources, bool one_set);

  /// The stacks of a pillar, if this rank has them.
  Range stacks_in(int pillar) const;
  Range slots_of(int cluster) const {
    return {cluster * cluster_size, cluster * cluster_size + clusters[cluster].count};
  }
  /// This rank's own stacks in square tiles of pillars, as [colour][tile]. Two tiles of one colour
  /// are at least `side` pillars apart.
  std::vector<std::vector<std::vector<int>>> tiles(int side) const;

  bool one_set;
  /// The pillars along the first two axes.
  int counts[2];
  /// The short part joins pillars that are at most this many apart along each axis.
  int reach;
  /// This rank's own come first. The rest are ghosts: copies of the later ones within reach.
  std::vector<Stack> stacks;
  int own_stacks = 0;
  std::vector<Cluster> clusters;
  HostCoordinates on_host;
  /// For each role. Both have all the slots.
  std::array<Side, 2> sides;
  /// From this rank's slots to their ghosts on other ranks.
  Pattern to_ghosts;

 private:
  /// Returns the slot of each point.
  std::vector<int> lay_out(const Patch& patch, const Frame& frame, const PointSet& points,
                           int source_count);
  void fill_clusters(const Patch& patch, const Frame& frame, const PointSet& points,
                     const std::vector<int>& point_of_slot);
  void add_ghosts(const Communicator& comm, const std::vector<int>& first_pillars);
  int pillar_at(const Patch& patch, const Frame& frame, const detail::Points& points,
                int index) const;

  /// For the pillars from that of the first stack on, and one more.
  std::vector<int> first_stacks_;
};

}  // namespace farfield::split
