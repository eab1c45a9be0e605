// What `f3m` and `skeleton` share: both build a product for any absolute error that they are given.
#pragma once

#include "engine/clusters.hpp"
#include "methods/method.hpp"

namespace farfield {

struct ClusterGoal {
  /// `rival_cost` is that of the product to beat, unless the settings name the method.
  ClusterGoal(const Request& asked, Method own, detail::Accuracy sums, double rival_cost);

  /// Of the check, which any attempt needs.
  double least_setup_cost() const;

  const Request& request;
  Method method;
  /// Of the direct sums, and the cost of one of their values. Only near pairs take values in
  /// floats.
  detail::Accuracy accuracy;
  double value_cost;
  double near_value_cost;
  double rival;
  /// A product that costs this much is of no use, and set-up may cost that much.
  double useless_cost;
  double setup_budget;
  /// Whether that budget counts on products that nobody has stated.
  bool assumes_products = false;
};

struct ClusterProduct {
  /// Null if it would be of no use.
  std::unique_ptr<Product> product;
  double cost = HUGE_VAL;
  Report report = {};
  /// Whether it has so many clusters that their errors average out within one vector.
  bool errors_average = false;
};

/// Builds a product for an error in the Frobenius norm, as far as its model of the error goes. For
/// 0 the product is exact. It is the same on any number of ranks.
using ClusterBuilder = std::function<ClusterProduct(double error)>;

/// One that moves its aim by what the check measures. The goal that `start` gets outlives the
/// builder, which is null if no product can be of use. If it is `quick`, a product that is far too
/// accurate is worth building again.
Approaches cluster_approach(const ClusterGoal& goal, ClusterBuilder (*start)(const ClusterGoal&),
                            bool quick);

}  // namespace farfield
