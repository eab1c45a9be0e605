// The marginal likelihood of a regression's data. All of it is collective.
#pragma once

#include <cmath>

#include "regression/products.hpp"
#include "regression/training.hpp"

namespace farfield::regression {

/// The covariances signal_variance (K + ridge factors), and how likely they make the data.
struct Likelihood {
  std::vector<double> length_scales;
  double ridge = 0;
  SignalVariances signal_variances = {};
  /// Minus infinity where the matrix cannot be solved.
  double logarithm = -HUGE_VAL;
};

/// The likelihood as a function of the length scales and the ridge. The signal variances that are
/// best for those have a closed form.
class LikelihoodProfile {
 public:
  /// Throws if no column varies. The arguments must outlive it.
  LikelihoodProfile(const Solver& solver, const Products& products, const Training& data,
                    bool shares_variance);

  /// For each of the ridges, which share a matrix. `accuracy` is that of `log_determinant`.
  std::vector<Likelihood> at(const std::vector<double>& length_scales,
                             const std::vector<double>& ridges, double accuracy) const;
  /// The logarithm for values that are nothing but independent noise about the trend.
  double of_noise() const;
  /// The values that it is a product over.
  double count() const { return static_cast<double>(data_.values.total() * counted_columns_); }

 private:
  /// Sets the variances and the logarithm, from yᵀ A⁻¹ y for each column and log det A.
  void complete(Likelihood& result, std::vector<double> squares, double determinant) const;

  const Solver& solver_;
  const Products& products_;
  const Training& data_;
  bool shares_variance_;
  /// This rank's values without their trend. A column that is all trend is zero, and would have an
  /// infinite likelihood, so it does not count.
  std::vector<std::vector<double>> columns_;
  int counted_columns_ = 0;
};

}  // namespace farfield::regression
