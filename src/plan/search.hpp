#pragma once

#include "plan/candidate.hpp"

namespace farfield {

/// Whether the settings leave the method to the planner.
inline bool may_go_direct(const Settings& settings) {
  return settings.method == Method::automatic && !settings.order && !settings.leaf_size &&
         !settings.smooth_level;
}

/// The cheapest candidate found that keeps the tolerance, or else the most accurate, with its work
/// balanced over the ranks. Nothing, if the direct sum is the better way to the tolerance.
std::optional<Candidate> search(const Problem& problem, const Settings& settings);

/// An earlier plan's outline on these points, if it still suits them and passes the check.
std::optional<Candidate> confirm(const Problem& problem, const Settings& settings,
                                 const Outline& outline);

}  // namespace farfield
