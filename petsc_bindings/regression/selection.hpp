// The choice of a kernel's parameters from the data. All of it is collective.
#pragma once

#include "regression/products.hpp"
#include "regression/training.hpp"

namespace farfield::regression {

/// The mean squared error on held-out rows for each ridge, or infinity where a fit did not
/// converge.
std::vector<double> cross_validate(const Solver& solver, const Products& products,
                                   const Training& data, int folds,
                                   const std::vector<double>& ridges);

/// The covariance signal_variance (K + ridge factors), and how likely it makes the data.
struct Likelihood {
  std::vector<double> length_scales;
  double ridge;
  double signal_variance = 1;
  double logarithm = 0;
  bool converged = false;
};

/// From the kernel's length scales and any `ridge` on. Tao reads its options with the prefix.
Likelihood maximize_likelihood(const Solver& solver, const Products& products, const Training& data,
                               std::optional<double> ridge, const char* prefix);

}  // namespace farfield::regression
