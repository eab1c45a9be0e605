// The time of a product, modelled from counts alone, so that the same input gives the same plan.
// The unit is one arithmetic operation of a kernel in the near field.
#pragma once

#include "geometry/interactions.hpp"
#include "plan/problem.hpp"

namespace farfield {

double direct_cost(const Problem& problem);

double uniform_cost(const Problem& problem, const Tree& tree, const Interactions& lists, int order);

/// The population at which splitting the boxes of a full level saves as much as it costs.
int balanced_leaf_size(const Problem& problem, int order);

}  // namespace farfield
