#pragma once

#include "methods/attempt.hpp"

namespace farfield {

/// Chooses between `f3m` and `skeleton`, unless the settings name one, and tightens it until the
/// measured error is within the tolerance. With `auto` it has no product unless it beats one of
/// `rival_cost`.
Attempt search_clusters(const Problem& problem, const Settings& settings,
                        const std::vector<Method>& methods, double rival_cost);

}  // namespace farfield
