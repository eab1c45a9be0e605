#pragma once

#include "dislocations/network.hpp"
#include "dislocations/task.hpp"

namespace farfield::dislocations {

/// Sums, checks the result on a sample of the targets, and sums again more closely until it keeps
/// the tolerance. Collective.
Result evaluate(const Task& task, const Settings& settings, StressScheme scheme);

}  // namespace farfield::dislocations
