// Regression by dense elimination, with none of the library's code.
#pragma once

#include "support/reference.hpp"

namespace test {

/// Gaussian elimination with row exchanges, for a matrix given row after row.
class Elimination {
 public:
  explicit Elimination(Values matrix);

  Values solve(Values side) const;
  /// Of the determinant's size.
  double log_determinant() const;

 private:
  int size_;
  Values factors_;
  std::vector<int> exchanges_;
};

class DenseFit {
 public:
  /// With `linear` a linear trend is fitted along, and otherwise the mean is subtracted.
  DenseFit(const Entry& entry, const Cloud& points, const Values& values, const Values& ridges,
           bool linear = false);

  Values predictions(const Cloud& targets) const;
  Values variances(const Cloud& targets) const;
  double log_determinant() const { return system_.log_determinant(); }
  /// The most likely one.
  double signal_variance() const { return squares_ / points_.size(); }
  /// The greatest over the signal variance.
  double log_likelihood() const;

 private:
  Values side(const double* target) const;
  Values matrix(const Values& ridges) const;

  Entry entry_;
  Cloud points_;
  bool linear_;
  Elimination system_;
  double mean_ = 0;
  double squares_ = 0;
  Values weights_;
};

/// A smooth function of the points, plus normal noise.
Values wavy_values(const Cloud& points, double noise, unsigned seed = 3);

/// A draw from the Gaussian process with covariance `entry`, plus normal noise.
Values process_values(const Entry& entry, const Cloud& points, double noise_variance,
                      unsigned seed);

}  // namespace test
