// Sums over pairs of segments: in closed form along the source, and by quadrature along the target.
#pragma once

#include "base/phase.hpp"
#include "dislocations/quadrature.hpp"
#include "dislocations/task.hpp"
#include "farfield/kernel.hpp"

namespace farfield::dislocations {

/// For one point of a target and one source.
constexpr double pair_operations = 150;

/// The kernel as the prices and the counts of flops see it, with that many nodes along a target.
detail::BoundKernel pair_kernel(const Task& task, int nodes);

/// Adds the sums of a round that has no mirror. The sources' padding has no length.
void add_pair_sums(const Task& task, const Quadrature& quadrature, const detail::PairSums& job);

/// Of all these sources at all these targets, on this rank alone. Row after row.
std::vector<double> sum_all_pairs(const Task& task, const Quadrature& quadrature,
                                  const PointSet& targets, const PointSet& sources,
                                  const Monitor& monitor = {});

}  // namespace farfield::dislocations
