#pragma once

#include "plan/problem.hpp"
#include "plan/recipe.hpp"

namespace farfield {

/// First guesses that might reach the error `goal`, one for each way that the settings allow.
std::vector<Recipe> first_recipes(const Problem& problem, const Settings& settings,
                                  const Bounds& bounds, double goal);

/// What one more Chebyshev node a dimension divides the error by, for 1/r.
constexpr double chebyshev_gain = 6.2;

/// The part of `goal` that dropped boxes may take.
inline double dropped_share(double goal) { return goal / 3; }

}  // namespace farfield
