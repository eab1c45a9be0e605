#pragma once

#include "methods/attempt.hpp"
#include "methods/f3m/sparse_grid.hpp"

namespace farfield::f3m {

/// The goal must outlive it.
std::unique_ptr<ClusterMethod> make_method(const ClusterGoal& goal);

}  // namespace farfield::f3m
