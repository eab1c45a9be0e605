#pragma once

#include "regression/model.hpp"
#include "regression/products.hpp"

namespace farfield::regression {

/// What a prediction has measured.
struct PredictionReport {
  /// On exact rows, relative to the size of the model's values or of the sums, if those are larger.
  /// It is that of the worst column.
  double error = 0;
  bool met = true;
  std::string reason = {};
  /// Of the last batch's plan, with the seconds of all.
  Report plan = {};
};

/// Adds the trend to the kernel's sums at some targets, a row for each.
void add_trend(const Expansion& expansion, PointList targets, double* sums);

/// Takes the rows of values of some targets, from `first` on.
using ValueSink = std::function<void(std::int64_t first, const std::vector<double>& rows)>;

/// Gives `values` and fills `variances`, unless they are null, a batch of targets at a time. The
/// variances are those for a signal variance of 1. `products` gives the settings alone. Collective.
PredictionReport predict(const Solver& solver, Products products, const Model& model,
                         PointList targets, const ValueSink& values, double* variances);

}  // namespace farfield::regression
