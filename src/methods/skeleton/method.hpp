#pragma once

#include "methods/attempt.hpp"

namespace farfield::skeleton {

/// What set-up takes even where the ranks are small; infinite if the points do not fit on a rank.
/// Collective.
double least_setup_cost(const ClusterGoal& goal);

/// The goal must outlive it.
std::unique_ptr<ClusterMethod> make_method(const ClusterGoal& goal);

}  // namespace farfield::skeleton
