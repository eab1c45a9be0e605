#pragma once

#include "farfield/settings.hpp"
#include "plan/problem.hpp"
#include "product/product.hpp"

namespace farfield {

struct Plan {
  std::unique_ptr<Product> product;
  Report report;
  /// Columns multiplied at once, the same on all ranks.
  int block_width;
};

/// Chooses method, order and leaf size, and tightens them until the measured error is within the
/// tolerance. Where that cannot be, it returns the most accurate plan that it found.
Plan make_plan(const Problem& problem, const Settings& settings);

}  // namespace farfield
