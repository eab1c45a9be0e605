// The time of a product, modelled from counts alone, so that the same input gives the same plan.
// The unit is one arithmetic operation of a kernel in the near field.
#pragma once

#include "geometry/interactions.hpp"
#include "plan/problem.hpp"

namespace farfield {

/// On all ranks together.
double direct_cost(const Problem& problem);

/// Whether a pair of points on two ranks counts as on one, or as the two separate values that it
/// is.
enum class Seams { ignored, counted };

/// The cost of all that acts on each box of this rank's; 0 for the others.
std::vector<double> uniform_costs(const Problem& problem, const Tree& tree,
                                  const Interactions& lists, int order, Seams seams);

/// The population at which splitting the boxes of a full level saves as much as it costs.
int balanced_leaf_size(const Problem& problem, int order);

}  // namespace farfield
