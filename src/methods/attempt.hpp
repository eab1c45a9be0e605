// What the planner of the methods for any dimension and those methods tell each other.
#pragma once

#include "engine/clusters.hpp"
#include "farfield/settings.hpp"
#include "problem/row_check.hpp"

namespace farfield {

/// The products that set-up is weighed against, unless the user says.
constexpr int assumed_products = 100;

struct ClusterGoal {
  const Problem& problem;
  const Settings& settings;
  /// Of the direct sums, and the cost of one of their values, in the units of plan/cost.hpp.
  detail::Accuracy accuracy;
  double value_cost;
  /// A product that costs this much is of no use, and set-up may cost that much.
  double useless_cost;
  double setup_budget;
};

struct Attempt {
  /// Null if it would be of no use.
  std::unique_ptr<Product> product;
  /// Of one product, on all ranks together.
  double cost = HUGE_VAL;
  Report report = {};
};

/// Builds products for any error that is asked of it, as far as its model of the error goes. The
/// same on any number of ranks. Collective.
class ClusterMethod {
 public:
  ClusterMethod() = default;
  ClusterMethod(const ClusterMethod&) = delete;
  ClusterMethod& operator=(const ClusterMethod&) = delete;
  virtual ~ClusterMethod() = default;

  /// `error` is in the Frobenius norm, and absolute. For 0 the product is exact.
  virtual Attempt build(double error) = 0;
};

}  // namespace farfield
