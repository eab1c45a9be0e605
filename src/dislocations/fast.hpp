// The sums on a tree. The far field is between Gauss's points on the pieces.
#pragma once

#include "base/phase.hpp"
#include "dislocations/layout.hpp"
#include "dislocations/network.hpp"
#include "dislocations/quadrature.hpp"

namespace farfield::dislocations {

struct FarSettings {
  int order;
  /// Of the transfers, as in a Recipe.
  int single_orders;
  StressScheme scheme;
  /// Whether the core is small enough to be left out of the transfers (the thesis's 6.3.3).
  bool without_core;
};

/// The rows of this rank's targets. Collective.
std::vector<double> sum_on_tree(const Task& task, const PieceTree& layout,
                                const Quadrature& quadrature, const FarSettings& far,
                                const Monitor& monitor);

}  // namespace farfield::dislocations
