#pragma once

#include "engine/clusters.hpp"
#include "methods/f3m/boxes.hpp"

namespace farfield::f3m {

/// A box that its grid's nodes stand for.
struct Interpolated {
  Place centre;
  /// This rank's points, in the order.
  Range own;
  int first_slot;
};

/// Boxes of one level. Their passes start from the points, as in the paper.
struct GridLevel {
  std::shared_ptr<const SparseGrid> grid;
  Place half_widths;
  std::vector<Interpolated> boxes;
};

/// Points of this rank's that take part in direct sums, in the order, and the slot of the first.
struct Exposed {
  Range own;
  int first_slot;
};

/// Without an order, the points are in their own.
std::shared_ptr<Basis> make_basis(const Communicator& comm, const PointSet& points,
                                  std::shared_ptr<const std::vector<int>> order,
                                  std::vector<Exposed> exposed, std::vector<GridLevel> levels);

}  // namespace farfield::f3m
