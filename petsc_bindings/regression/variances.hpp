#pragma once

#include "regression/local_variances.hpp"
#include "regression/model.hpp"

namespace farfield::regression {

/// A model's predictive variances, k(t, t) - kᵀ (K + ridges)⁻¹ k and what a fitted trend adds, for
/// a signal variance of 1.
///
/// Each target takes the cheapest of three ways that gives it four digits: a dense solve on the
/// points near it, one on all points, or an iterative solve of its own. All of it is collective.
class Variances {
 public:
  Variances(const Solver& solver, const Products& products, const Model& model);

  std::vector<double> at(PointList targets);
  /// Of the iterative solves.
  const Outcome& outcome() const { return outcome_; }

 private:
  /// In flops, for that many targets on all ranks. Infinite if the matrix does not fit.
  double dense_cost(double count) const;
  double iterative_cost(double count) const;

  void prepare_system();
  void settle_locally(PointList targets, std::vector<int>& pending, std::vector<double>& result);
  void settle_densely(PointList targets, const std::vector<int>& pending,
                      std::vector<double>& result);
  double by_iteration(const double* target);

  const Model& model_;
  const SpreadRows& points_;
  HostEntries kernel_;
  RidgeSystem system_;
  std::optional<LocalVariances> local_;
  /// All points with their ridges, on every rank.
  std::vector<double> all_points_;
  std::optional<Kriging> dense_;
  Outcome outcome_;
};

}  // namespace farfield::regression
