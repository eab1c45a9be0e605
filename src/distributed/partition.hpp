// Divides the tree among the ranks, along its space-filling curve.
#pragma once

#include "base/communicator.hpp"
#include "geometry/tree.hpp"

namespace farfield {

/// Rank r + 1 starts at the member cuts[r], with all ranks' members counted along the curve.
using Cuts = std::vector<std::int64_t>;

/// The same number of members for each rank.
Cuts even_cuts(std::int64_t members, int ranks);

/// The same work for each rank. `work` is that of each box, on its owner.
Cuts balanced_cuts(const Communicator& comm, const Tree& tree, const std::vector<double>& work);

/// Grows the top of the tree from its lone root, on all ranks alike. Only boxes that a cut passes
/// through are split, so the top has a few boxes a level for each rank. Each of its leaves goes to
/// one rank. The tree has the points where the caller has them.
void grow_top(const Communicator& comm, const Cuts& cuts, Tree& tree);

}  // namespace farfield
