#include "regression/kriging.hpp"

#include <numeric>

#include "pc/covariance.hpp"

namespace farfield::regression {

using petsc::Dense;

Kriging::Kriging(const HostEntries& kernel, const petsc::PolynomialBasis& basis, PointList points)
    : kernel_(kernel), basis_(basis), points_(points), solver_(matrix()) {}

Dense Kriging::sides(PointList targets) const {
  Dense values = petsc::kernel_block(kernel_, points_, targets);
  if (basis_.size() == 0) return values;
  const Dense polynomials = basis_.at(targets);
  Dense both(points_.count + basis_.size(), targets.count);
  for (int t = 0; t < targets.count; ++t) {
    std::copy_n(polynomials.column(t), basis_.size(),
                std::copy_n(values.column(t), points_.count, both.column(t)));
  }
  return both;
}

Dense Kriging::matrix() const {
  Dense result = sides(points_);
  const int size = result.rows();
  result.widen(size);
  // Without a ridge, a rounding's worth of one parts the copies of a point.
  const double least = 1e-15 * points_.count * result.largest_on_diagonal();
  for (int j = 0; j < points_.count; ++j) {
    result(j, j) += std::max(least, points_[j][kernel_.dimension()]);
    for (int i = points_.count; i < size; ++i) result(j, i) = result(i, j);
  }
  return result;
}

std::vector<double> Kriging::variances(PointList targets, Dense& weights) const {
  const Dense known = sides(targets);
  weights = known;
  solver_.solve(weights);
  std::vector<double> result(targets.count);
  for (int t = 0; t < targets.count; ++t) {
    result[t] = kernel_.diagonal(targets[t]) -
                std::inner_product(known.column(t), known.column(t + 1), weights.column(t), 0.0);
  }
  return result;
}

}  // namespace farfield::regression
