#include "support/kriging.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace test {
namespace {

double dot_of(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

Elimination::Elimination(Values matrix)
    : size_(static_cast<int>(std::lround(std::sqrt(matrix.size())))), factors_(std::move(matrix)) {
  const std::size_t n = size_;
  for (std::size_t k = 0; k < n; ++k) {
    std::size_t best = k;
    for (std::size_t i = k; i < n; ++i) {
      if (std::abs(factors_[i * n + k]) > std::abs(factors_[best * n + k])) best = i;
    }
    exchanges_.push_back(static_cast<int>(best));
    double* pivot = &factors_[k * n];
    if (best != k) std::swap_ranges(pivot, pivot + n, &factors_[best * n]);
    for (std::size_t i = k + 1; i < n; ++i) {
      double* row = &factors_[i * n];
      const double factor = row[k] /= pivot[k];
      for (std::size_t j = k + 1; j < n; ++j) row[j] -= factor * pivot[j];
    }
  }
}

Values Elimination::solve(Values side) const {
  const auto row = [&](int i) { return factors_.data() + static_cast<std::size_t>(i) * size_; };
  for (int i = 0; i < size_; ++i) std::swap(side[i], side[exchanges_[i]]);
  for (int i = 0; i < size_; ++i)
    side[i] -= std::inner_product(row(i), row(i) + i, side.data(), 0.0);
  for (int i = size_ - 1; i >= 0; --i) {
    side[i] -= std::inner_product(row(i) + i + 1, row(i + 1), side.data() + i + 1, 0.0);
    side[i] /= row(i)[i];
  }
  return side;
}

double Elimination::log_determinant() const {
  double sum = 0;
  for (std::size_t k = 0; k < factors_.size(); k += size_ + 1)
    sum += std::log(std::abs(factors_[k]));
  return sum;
}

DenseFit::DenseFit(const Entry& entry, const Cloud& points, const Values& values,
                   const Values& ridges, bool linear)
    : entry_(entry), points_(points), linear_(linear), system_(matrix(ridges)) {
  if (!linear) mean_ = std::accumulate(values.begin(), values.end(), 0.0) / points.size();
  Values centred = values;
  for (double& value : centred) value -= mean_;
  centred.resize(side(points[0]).size());
  weights_ = system_.solve(centred);
  squares_ = dot_of(centred, weights_);
}

Values DenseFit::side(const double* target) const {
  Values result(points_.size());
  for (int j = 0; j < points_.size(); ++j) result[j] = entry_(target, points_[j]);
  if (linear_) {
    result.push_back(1);
    result.insert(result.end(), target, target + points_.dimension);
  }
  return result;
}

Values DenseFit::matrix(const Values& ridges) const {
  const std::size_t count = points_.size();
  const std::size_t size = side(points_[0]).size();
  Values result(size * size);
  for (std::size_t i = 0; i < count; ++i) {
    const Values row = side(points_[static_cast<int>(i)]);
    for (std::size_t j = 0; j < size; ++j) result[i * size + j] = row[j];
    for (std::size_t j = count; j < size; ++j) result[j * size + i] = row[j];
    result[i * size + i] += ridges[i % ridges.size()];
  }
  return result;
}

Values DenseFit::predictions(const Cloud& targets) const {
  Values result(targets.size());
  for (int t = 0; t < targets.size(); ++t) result[t] = mean_ + dot_of(side(targets[t]), weights_);
  return result;
}

Values DenseFit::variances(const Cloud& targets) const {
  Values result(targets.size());
  for (int t = 0; t < targets.size(); ++t) {
    const Values known = side(targets[t]);
    result[t] = entry_(targets[t], targets[t]) - dot_of(known, system_.solve(known));
  }
  return result;
}

double DenseFit::log_likelihood() const {
  const double n = points_.size();
  return -(n * (1 + std::log(2 * M_PI * squares_ / n)) + log_determinant()) / 2;
}

Values wavy_values(const Cloud& points, double noise, unsigned seed) {
  Values values = normal_values(points.size(), seed);
  for (int i = 0; i < points.size(); ++i) {
    const double* x = points[i];
    values[i] =
        noise * values[i] + 2 + std::sin(7 * x[0]) * std::cos(5 * x[points.dimension - 1]) + x[0];
  }
  return values;
}

Values process_values(const Entry& entry, const Cloud& points, double noise_variance,
                      unsigned seed) {
  const Values draws = normal_values(points.size(), seed);
  std::vector<Values> factor(points.size());
  Values values(points.size());
  for (int i = 0; i < points.size(); ++i) {
    Values& row = factor[i];
    for (int j = 0; j < i; ++j)
      row.push_back((entry(points[i], points[j]) - dot_of(row, factor[j])) / factor[j][j]);
    row.push_back(std::sqrt(entry(points[i], points[i]) + noise_variance - dot_of(row, row)));
    values[i] = dot_of(row, draws);
  }
  return values;
}

}  // namespace test
