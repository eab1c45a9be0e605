// Quick looks at the kernel, from which the planner takes its first guesses. The error check has
// the last word. Results are the same on all ranks.
#pragma once

#include "geometry/roots.hpp"
#include "problem/problem.hpp"

namespace farfield::grids {

/// The deepest level whose boxes are so wide that what the kernel has beyond one width is at most
/// `share` of the whole. At least 1, since the levels up to there have no boxes that far apart.
int level_of_reach(const Problem& problem, const Root& root, double share);

/// The relative error of interpolating the kernel in a box of a level and its neighbour, along the
/// axes.
double smooth_error(const Problem& problem, const Root& root, int level,
                    const std::vector<double>& nodes);

/// The lowest order up to `highest` for which that error is at most `goal`, or 0.
int smooth_order(const Problem& problem, const Root& root, int level,
                 std::vector<double> (*nodes_of)(int), double goal, int highest);

}  // namespace farfield::grids
