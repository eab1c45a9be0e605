#pragma once

#include "dislocations/network.hpp"
#include "dislocations/task.hpp"

namespace farfield::dislocations {

/// Sums, checks the result on a sample of the targets, and sums again more closely until it keeps
/// the tolerance. It first tries `plan` unless that is null, and leaves its own there. Collective.
Result evaluate(const Task& task, const Settings& settings, StressScheme scheme,
                std::shared_ptr<const SumPlan>& plan);

}  // namespace farfield::dislocations
