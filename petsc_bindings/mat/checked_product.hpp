// Holds one product to the tolerance, for the weights that it was given.
#pragma once

#include "dense.hpp"
#include "mat/context.hpp"
#include "problem/product_error.hpp"

namespace farfield::petsc {

// In all of these, `result` is the matrix times `weights`, and the calls are collective.

/// Needs no plan.
std::vector<ColumnError> product_errors(Mat matrix, DenseView weights, DenseView result);

/// Whether a column's sums cancel so much that the plan's usual error would miss the tolerance.
/// It takes no exact rows, and so next to no time.
bool cancels_too_much(Mat matrix, DenseView weights, DenseView result);

struct CheckedProduct {
  /// The largest relative error of a column, with the margin that set-up's estimate has.
  double error = 0;
  bool met = true;
  /// Of the plan that gave the result, if that is a tighter one.
  std::optional<Report> report = std::nullopt;
};

/// Multiplies again with tighter plans, until exact rows show that the result keeps the tolerance.
/// It tells of a miss as set-up does.
///
/// `report` is that of the plan that gave `result`. A column's error is relative to its norm, or to
/// its entry of `least_norms` if that is larger. `*tighter` is null, or what an earlier call for
/// the same matrix left there; the caller destroys it.
CheckedProduct hold_to_tolerance(Mat matrix, const Report& report, DenseView weights,
                                 DenseView result, const std::vector<double>& least_norms,
                                 Mat* tighter);

}  // namespace farfield::petsc
