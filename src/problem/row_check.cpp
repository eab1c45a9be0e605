#include "problem/row_check.hpp"

#include <cmath>

#include "base/random.hpp"
#include "problem/faults.hpp"

namespace farfield {
namespace {

constexpr int vectors = check_vectors;
/// Random signs stand for normal weights. They have the same mean square error, and it varies less.
constexpr int normal_vectors = vectors - 1;

/// A 2-norm that neither overflows nor underflows.
class Norm {
 public:
  void add(double value, double multiplicity) {
    norm_ = std::hypot(norm_, std::sqrt(multiplicity) * value);
  }
  double over(double other) const { return norm_ == 0 ? 0 : norm_ / other; }
  double value() const { return norm_; }

 private:
  double norm_ = 0;
};

/// `sizes` are laid out as the exact sums are.
ProductNorms estimate_norms(const Sample& sample, const std::vector<double>& sizes) {
  const int count = count_of(sizes) / (vectors + 1);
  Norm norms[2];
  Norm expected;
  for (int i = 0; i < count; ++i) {
    const double multiplicity = sample.multiplicities[i % sample.points.count];
    for (int v = 0; v < vectors; ++v)
      norms[v < normal_vectors].add(sizes[v * count + i], multiplicity);
    expected.add(std::sqrt(sizes[vectors * count + i]), multiplicity);
  }
  // For a smooth kernel, ‖Kw‖ swings widely from one normal w to the next. Its mean square is the
  // sum of the squared entries, which serves unless those left the range of a double, or
  // are a tensor kernel's.
  const bool known = expected.value() > 1e-140 && expected.value() < HUGE_VAL;
  return {known ? expected.value() : norms[1].value() / std::sqrt(normal_vectors),
          norms[0].value()};
}

}  // namespace

RowCheck::RowCheck(const Problem& problem, Sample sample, std::uint64_t seed)
    : problem_(problem), sample_(std::move(sample)), seed_(seed) {
  const PointSet& rows = sample_.points;
  std::vector<double> sizes = exact_ = exact_sums(*problem.kernel.evaluator);
  const auto parts = static_cast<double>(problem.kernel.companions.size() + 1);
  for (const auto& companion : problem.kernel.companions) {
    const std::vector<double> other = exact_sums(*companion);
    for (int k = 0; k < count_of(other); ++k) {
      sizes[k] = k < vectors * rows.count ? std::hypot(sizes[k], other[k]) : sizes[k] + other[k];
    }
  }
  for (int k = 0; k < count_of(sizes); ++k)
    sizes[k] /= k < vectors * rows.count ? std::sqrt(parts) : parts;
  const int count = rows.count * problem.shape().rows;
  for (int k = 0; k < count; ++k) {
    if (std::isfinite(exact_[normal_vectors * count + k])) continue;
    const auto coordinate = [&](int d, int /*only*/) { return rows.host(d, k % rows.count); };
    explain_non_finite_row(problem, make_point_set(rows.dimension(), 1, coordinate), -1);
  }
  // Sums over ranks may differ in their last bits, and decisions must not.
  const ProductNorms own = estimate_norms(sample_, sizes);
  norms_ = {problem.comm.reduced(own.normal, MPI_MAX), problem.comm.reduced(own.constant, MPI_MAX)};
}

void RowCheck::fill_weights(int vector, int first, int count, double* weights,
                            int component) const {
  if (vector == normal_vectors) {
    std::fill_n(weights, count, 1.0);
  } else {
    fill_signs(seed_, vector + vectors * component,
               problem_.sources.offsets[problem_.comm.rank()] + first, weights, count);
  }
}

// Each rank sums over the sources that the caller has there, a part at a time.
std::vector<double> RowCheck::exact_sums(const detail::Evaluator& kernel) const {
  const Step step("farfield::exact_rows");
  constexpr int part = 1 << 20;
  const PointSet& sources = problem_.sources;
  const BlockShape shape = problem_.shape();
  const Coordinates weights = uninitialized_points(
      "farfield::check::weights", vectors * shape.columns, padded(std::min(part, sources.count)));
  const auto host = Kokkos::create_mirror_view(weights);
  std::vector<double> sums(std::size_t{vectors + 1} * shape.rows * sample_.points.count);
  for (int first = 0; first < sources.count; first += part) {
    const int count = std::min(part, sources.count - first);
    for (int k = 0; k < vectors * shape.columns; ++k) {
      fill_weights(k / shape.columns, first, count, &host(k, 0), k % shape.columns);
      std::fill(&host(k, 0) + count, &host(k, 0) + padded(count), 0.0);
    }
    Kokkos::deep_copy(weights, host);
    const std::vector<double> more =
        sum_rows_exactly(kernel, sample_.points, points_of(sources.device, first), count, weights);
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += more[k];
  }
  problem_.comm.reduce(sums, MPI_SUM);
  return sums;
}

double RowCheck::error_of(const std::vector<double>& sums) const {
  const int count = sample_.points.count * problem_.shape().rows;
  Norm errors[2];
  for (int k = 0; k < vectors * count; ++k)
    errors[k / count < normal_vectors].add(sums[k] - exact_[k],
                                           sample_.multiplicities[k % sample_.points.count]);
  const double constant = errors[0].over(norms_.constant);
  const double normal = errors[1].over(std::sqrt(normal_vectors) * norms_.normal);
  return problem_.comm.reduced(
      std::isnan(constant + normal) ? HUGE_VAL : std::max(constant, normal), MPI_MAX);
}

}  // namespace farfield
