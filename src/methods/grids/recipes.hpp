#pragma once

#include "methods/grids/recipe.hpp"
#include "methods/method.hpp"

namespace farfield::grids {

/// First guesses that might reach the goal, one for each way that the settings allow. The tightest
/// root comes first.
std::vector<Recipe> first_recipes(const Request& request, const std::vector<Root>& roots);

/// The part of `goal` that dropped boxes may take.
inline double dropped_share(double goal) { return goal / 3; }

}  // namespace farfield::grids
