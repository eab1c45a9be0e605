#pragma once

#include "methods/skeleton/tree.hpp"

namespace farfield::skeleton {

/// Puts the cloud in the order of a new tree. In up to three dimensions, each node is cut across
/// its longest side: into halves, or at a gap between its points. The halving goes on within the
/// leaves, so that points at even steps along the order are evenly spread.
Halving sort_into_tree(Cloud& cloud, int leaf_size);

}  // namespace farfield::skeleton
