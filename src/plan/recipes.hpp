#pragma once

#include "plan/recipe.hpp"
#include "problem/problem.hpp"

namespace farfield {

/// First guesses that might reach the error `goal`, one for each way that the settings allow.
std::vector<Recipe> first_recipes(const Problem& problem, const Settings& settings,
                                  const Bounds& bounds, double goal);

/// A kernel that declares nothing may be anything, such as a table looked up by coordinate. So
/// `auto` evaluates it at the points alone.
inline bool may_leave_points(const KernelTraits& traits) {
  return traits.translation_invariant || traits.symmetric || traits.antisymmetric ||
         traits.homogeneity || traits.smooth || traits.singular;
}

/// What one more Chebyshev node a dimension divides the error by, for 1/r.
constexpr double chebyshev_gain = 6.2;

/// The part of `goal` that dropped boxes may take.
inline double dropped_share(double goal) { return goal / 3; }

}  // namespace farfield
