#pragma once

#include <optional>

#include "distributed/domain.hpp"
#include "farfield/settings.hpp"
#include "plan/problem.hpp"
#include "product/far_field.hpp"

namespace farfield {

/// One choice of parameters for the uniform method. Its cost and error are the same on all ranks.
struct Candidate {
  int order = 0;
  std::shared_ptr<const Domain> domain;
  Interactions lists;
  double cost = HUGE_VAL;
  /// These are set by measuring it.
  double error = HUGE_VAL;
  SortedPoints sources;
  std::optional<Scheme> scheme;
};

/// Whether the settings leave the method to the planner.
inline bool may_go_direct(const Settings& settings) {
  return settings.method == Method::automatic && !settings.order && !settings.leaf_size;
}

/// The cheapest candidate found that keeps the tolerance, or else the most accurate, with its work
/// balanced over the ranks. Nothing, if the direct sum is the better way to the tolerance.
std::optional<Candidate> search_uniform(const Problem& problem, const Settings& settings);

}  // namespace farfield
