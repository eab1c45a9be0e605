#include "lowrank/residuals.hpp"

#include <algorithm>
#include <cmath>

namespace farfield::lowrank {
namespace {

/// image - vectors diag(values), for the values from `first` on.
Block departures(Block image, const Block& vectors, const std::vector<double>& values, int first) {
  const DenseView rows = image.rows();
  for (int j = 0; j < rows.columns; ++j) {
    const double* vector = vectors.rows().column(first + j);
    for (int i = 0; i < rows.rows; ++i) rows.column(j)[i] -= values[first + j] * vector[i];
  }
  return image;
}

/// A map has no use for a pair whose value is not positive. Such a pair need only be close enough
/// to rule out a further axis, which takes a residual well below the last axis and below the most
/// negative value.
double size_for_unused_pairs(const std::vector<double>& values, std::size_t count, double zero) {
  double size = -*std::min_element(values.begin(), values.end());
  for (std::size_t k = 0; k < count; ++k) {
    if (values[k] > zero) size = std::min(size, values[k]);
  }
  return size;
}

bool is_zero_pair(double value, double residual, double zero) {
  return std::max(std::abs(value), residual) <= zero;
}

}  // namespace

std::vector<double> relative_residuals(const std::vector<double>& values,
                                       const std::vector<double>& residuals, Order order,
                                       double zero_share) {
  const double zero = zero_share * largest_of(values);
  const double unused_size =
      order == Order::value ? size_for_unused_pairs(values, residuals.size(), zero) : 0;
  std::vector<double> relative(residuals.size());
  for (std::size_t k = 0; k < residuals.size(); ++k) {
    if (is_zero_pair(values[k], residuals[k], zero)) continue;
    relative[k] = residuals[k] / std::max(std::abs(values[k]), values[k] <= zero ? unused_size : 0);
  }
  return relative;
}

Verdict judge(const std::vector<double>& values, const std::vector<double>& residuals, Order order,
              double zero_share) {
  const double zero = zero_share * largest_of(values);
  const std::vector<double> relative = relative_residuals(values, residuals, order, zero_share);
  Verdict verdict;
  for (std::size_t k = 0; k < residuals.size(); ++k) {
    verdict.zeros += int{is_zero_pair(values[k], residuals[k], zero)};
    if (relative[k] <= verdict.worst) continue;
    verdict.worst = relative[k];
    verdict.place = static_cast<int>(k);
  }
  return verdict;
}

Verdict judge(const Factors& factors, Order order, double zero_share) {
  std::vector<double> values = factors.values;
  values.insert(values.end(), factors.others.begin(), factors.others.end());
  return judge(values, factors.residuals, order, zero_share);
}

double unresolved_share(const Operand& matrix, const Request& request) {
  constexpr double noise_of_floats = 1e-6;
  const Report& plan = matrix.plan();
  const double noise = plan.single_precision ? std::min(plan.estimated_error, noise_of_floats) : 0;
  return std::max(request.zero_share, matrix.can_tighten() ? plan.estimated_error : noise);
}

int first_below(const std::vector<double>& values, double size) {
  const auto found = std::find_if(values.begin(), values.end(),
                                  [&](double value) { return std::abs(value) < size; });
  return static_cast<int>(found - values.begin());
}

Block residual_vectors(const Operand& matrix, const Factors& factors, int first) {
  const Block& right = factors.right ? *factors.right : factors.left;
  return departures(matrix.multiply(right.copy(first)), factors.left, factors.values, first);
}

void measure_residuals(const Operand& matrix, Factors& factors, int first) {
  const std::vector<double> forward = residual_vectors(matrix, factors, first).norms();
  factors.residuals.resize(first);
  factors.residuals.insert(factors.residuals.end(), forward.begin(), forward.end());
  if (!factors.right) return;
  const std::vector<double> backward =
      departures(matrix.multiply_transpose(factors.left.copy(first)), *factors.right,
                 factors.values, first)
          .norms();
  for (std::size_t k = 0; k < backward.size(); ++k)
    factors.residuals[first + k] = std::hypot(forward[k], backward[k]);
}

}  // namespace farfield::lowrank
