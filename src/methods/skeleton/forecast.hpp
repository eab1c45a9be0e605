// What skeletons will come to in up to three dimensions, told before any is made. It follows from
// the tolerance and from the dimension that the points fill.
#pragma once

#include "methods/cluster_method.hpp"

namespace farfield::skeleton {

/// About 1 for a curve, 2 for a surface and 3 for a volume, from how fast the neighbours of some
/// points grow in number with the distance. It is the same on any number of ranks. Collective.
double filled_dimension(const Problem& problem, std::uint64_t seed);

struct Forecast {
  Forecast(const ClusterGoal& goal, double dimension);

  /// The most points in a leaf.
  int leaf_size;
  /// Of a product, and of all set-up with the check.
  double cost;
  double setup_cost;
};

}  // namespace farfield::skeleton
