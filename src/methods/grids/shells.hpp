#pragma once

#include "geometry/roots.hpp"
#include "problem/problem.hpp"

namespace farfield::grids {

/// The most shells that are told apart.
constexpr int max_shells = 6;

/// The error of interpolating a translation-invariant kernel in one box, as a root mean square over
/// the targets in it and the sources of a shell. Shell 0 lies one box away, and shell k one box of
/// k levels higher. The result is the same on all ranks.
std::vector<double> shell_errors(const Problem& problem, const Position& half_width,
                                 const std::vector<double>& nodes, int shells);

}  // namespace farfield::grids
