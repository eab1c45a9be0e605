#pragma once

#include "methods/skeleton/tree.hpp"

namespace farfield::skeleton {

constexpr int neighbour_count = 16;

/// For each point about its nearest others, the nearest first, and -1 where there are too few.
/// They are the nearest in its leaf of the cloud's own order and of some random projection trees.
std::vector<int> approximate_neighbours(const Cloud& cloud, std::uint64_t seed);

/// For each point, in the units of calibration.hpp.
double neighbour_cost(int dimension);

}  // namespace farfield::skeleton
