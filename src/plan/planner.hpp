#pragma once

#include "engine/product.hpp"
#include "farfield/settings.hpp"
#include "problem/problem.hpp"

namespace farfield {

struct Outline;

struct Plan {
  std::unique_ptr<Product> product;
  Report report;
  /// Columns multiplied at once, the same on all ranks.
  int block_width;
  /// Null unless the plan is one on the tree.
  std::shared_ptr<const Outline> outline = nullptr;
};

/// Chooses method, order and leaf size, and tightens them until the measured error is within the
/// tolerance. Where that cannot be, it returns the most accurate plan that it found. It first
/// tries the outline of an earlier plan with the same kernel and settings, if it is given one.
Plan make_plan(const Problem& problem, const Settings& settings,
               const std::shared_ptr<const Outline>& earlier = nullptr);

}  // namespace farfield
