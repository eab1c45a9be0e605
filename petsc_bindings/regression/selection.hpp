// The choice of a kernel's parameters from the data. All of it is collective.
#pragma once

#include "regression/likelihood.hpp"

namespace farfield::regression {

/// The mean squared error on held-out rows for each ridge, or infinity where a fit did not
/// converge.
std::vector<double> cross_validate(const Solver& solver, const Products& products,
                                   const Training& data, int folds,
                                   const std::vector<double>& ridges);

struct LikelihoodSearch {
  /// A ridge to start from, beside the usual ones.
  std::optional<double> ridge;
  /// The columns of a classifier share one signal variance.
  bool shares_variance = false;
  /// Of Tao's options.
  const char* prefix = nullptr;
};

struct Maximum {
  Likelihood likelihood = {};
  bool converged = false;
  /// Why its parameters should not be taken at face value, or empty.
  std::string doubt = {};
};

/// From the kernel's length scales, and from multiples of them.
Maximum maximize_likelihood(const Solver& solver, const Products& products, const Training& data,
                            const LikelihoodSearch& wanted);

}  // namespace farfield::regression
