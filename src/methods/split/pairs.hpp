// Finds the clusters that lie within the radius of each other. Each pair is listed once, on the
// rank of its earlier cluster.
#pragma once

#include "methods/split/pillars.hpp"

namespace farfield::split {

/// A task for each cluster, whose columns are whole clusters and take sums from it too. In a
/// triangle, the first of them is the cluster itself.
PairList mutual_pairs(const Pillars& pillars, const Patch& patch);

/// The same pairs, for sums in one direction.
PairList one_way_pairs(const Pillars& pillars, const Patch& patch);

}  // namespace farfield::split
