#include "problem/row_check.hpp"

#include <cmath>

#include "base/random.hpp"
#include "problem/faults.hpp"

namespace farfield {
namespace {

/// Random signs stand for normal weights. They have the same mean square error, and it varies less.
constexpr int normal_vectors = check_vectors - 1;
/// An error within this factor above the goal may be chance.
constexpr double close_miss = 1.2;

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
  const int count = count_of(sizes) / (check_vectors + 1);
  Norm norms[2];
  Norm expected;
  for (int i = 0; i < count; ++i) {
    const double multiplicity = sample.multiplicities[i % sample.points.count];
    for (int v = 0; v < check_vectors; ++v)
      norms[v < normal_vectors].add(sizes[v * count + i], multiplicity);
    expected.add(std::sqrt(sizes[check_vectors * count + i]), multiplicity);
  }
  // For a smooth kernel, ‖Kw‖ swings widely from one normal w to the next. Its mean square is the
  // sum of the squared entries, which serves unless those left the range of a double, or
  // are a tensor kernel's.
  const bool known = expected.value() > 1e-140 && expected.value() < HUGE_VAL;
  return {known ? expected.value() : norms[1].value() / std::sqrt(normal_vectors),
          norms[0].value()};
}

/// The share of the sources that is drawn at first, and the number that are drawn in any case.
constexpr double least_source_share = 1.0 / 32;
constexpr double least_sources = 16384;
/// The scatter that the draw may add to the constant vector's error, as a share of the goal.
constexpr double tolerated_scatter = 1.0 / 3;

/// With a share s of the sources, the constant vector's sums scatter as normal weights of the
/// variance 1/s would make them.
double needed_share(const ProductNorms& norms) {
  const double share = std::pow(norms.normal / norms.constant / tolerated_scatter, 2);
  return std::isfinite(share) ? share : 1;
}

}  // namespace

double first_share_of_sources(const Problem& problem) {
  return std::clamp(least_sources / static_cast<double>(problem.sources.total()),
                    least_source_share, 1.0);
}

RowCheck check_on_sample(const Problem& problem, const Tree& tree, int rows, std::uint64_t seed) {
  const Sample sample = draw_sample(problem.comm, tree, rows, seed);
  // Past a half, drawing saves too little.
  for (double share = first_share_of_sources(problem); share < 0.5; share *= 4) {
    RowCheck check(problem, sample, draw_sources(problem.comm, tree, sample.points, share, seed),
                   seed);
    if (needed_share(check.norms()) <= share) return check;
  }
  return {problem, sample, SourceSample{problem.sources, {}}, seed};
}

RowCheck::RowCheck(const Problem& problem, Sample sample, SourceSample sources, std::uint64_t seed)
    : problem_(problem), sample_(std::move(sample)), sources_(std::move(sources)), seed_(seed) {
  const PointSet& rows = sample_.points;
  std::vector<double> sizes = exact_ = exact_sums(*problem.kernel.evaluator);
  const auto parts = static_cast<double>(problem.kernel.companions.size() + 1);
  for (const auto& companion : problem.kernel.companions) {
    const std::vector<double> other = exact_sums(*companion);
    for (int k = 0; k < count_of(other); ++k) {
      sizes[k] =
          k < check_vectors * rows.count ? std::hypot(sizes[k], other[k]) : sizes[k] + other[k];
    }
  }
  for (int k = 0; k < count_of(sizes); ++k)
    sizes[k] /= k < check_vectors * rows.count ? std::sqrt(parts) : parts;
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

void RowCheck::fill_weights(int vector, int component, int first, int count,
                            double* weights) const {
  const bool is_constant = vector == normal_vectors;
  if (is_constant) {
    std::fill_n(weights, count, 1.0);
  } else {
    fill_signs(seed_, vector + check_vectors * component,
               sources_.points.offsets[problem_.comm.rank()] + first, weights, count);
  }
  for (int j = 0; j < count && !sources_.multiplicities.empty(); ++j) {
    const double multiplicity = sources_.multiplicities[first + j];
    weights[j] *= is_constant ? multiplicity : std::sqrt(multiplicity);
  }
}

// Each rank sums over its own sources, a part at a time.
std::vector<double> RowCheck::exact_sums(const detail::Evaluator& kernel) const {
  const Step step("farfield::exact_rows");
  constexpr int part = 1 << 20;
  const PointSet& sources = sources_.points;
  const BlockShape shape = problem_.shape();
  const Coordinates weights =
      uninitialized_points("farfield::check::weights", check_vectors * shape.columns,
                           padded(std::min(part, sources.count)));
  const auto host = Kokkos::create_mirror_view(weights);
  std::vector<double> sums(std::size_t{check_vectors + 1} * shape.rows * sample_.points.count);
  for (int first = 0; first < sources.count; first += part) {
    const int count = std::min(part, sources.count - first);
    for (int k = 0; k < check_vectors * shape.columns; ++k) {
      fill_weights(k / shape.columns, k % shape.columns, first, count, &host(k, 0));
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

double RowCheck::measure_whole(Product& product, int width, double goal) const {
  const int count = problem_.targets.count;
  std::vector<int> places;
  for (std::int64_t row : sample_.rows) {
    row -= problem_.targets.offsets[problem_.comm.rank()];
    places.push_back(row >= 0 && row < count ? static_cast<int>(row) : -1);
  }
  return measure(product, count, places, width, goal);
}

// The result overwrites the weights.
double RowCheck::measure(Product& product, int targets, const std::vector<int>& places, int width,
                         double goal) const {
  const BlockShape shape = problem_.shape();
  const int columns = width * std::max(shape.rows, shape.columns);
  const Coordinates values =
      uninitialized_points("farfield::check::vectors", columns, std::max(targets, sources().count));
  const auto host = Kokkos::create_mirror_view(values);
  detail::Input weights = readable(columns_of(values).column(0, width * shape.columns));
  detail::Output result = columns_of(values).column(0, width * shape.rows);
  weights.rows = sources().count;
  result.rows = targets;
  product.reserve(columns);
  const int rows = count_of(places);
  const int count = rows * shape.rows;
  Norm errors[2];
  for (int done = width;; done += width) {
    const int first = check_vectors - done;
    for (int c = 0; c < weights.columns; ++c)
      fill_weights(first + c / shape.columns, c % shape.columns, 0, sources().count,
                   host.data() + c * host.stride(0));
    Kokkos::deep_copy(values, host);
    problem_.comm.checkpoint();
    product.apply(Space(), weights, result, {});
    Kokkos::deep_copy(host, values);
    std::vector<double> sums(std::size_t(width) * count);
    for (int k = 0; k < width * count; ++k)
      sums[k] = places[k % rows] < 0 ? 0 : host(k / rows, places[k % rows]);
    problem_.comm.reduce(sums, MPI_SUM);
    for (int k = 0; k < width * count; ++k)
      errors[first + k / count < normal_vectors].add(sums[k] - exact_[first * count + k],
                                                     sample_.multiplicities[k % rows]);
    const double constant = errors[0].over(norms_.constant);
    const double normal = errors[1].over(std::sqrt(done - 1) * norms_.normal);
    const double error = problem_.comm.reduced(
        std::isnan(constant + normal) ? HUGE_VAL : std::max(constant, normal), MPI_MAX);
    if (done == check_vectors ||
        (goal > 0 && done > 1 && (error <= goal || error > close_miss * goal)))
      return error;
  }
}

}  // namespace farfield
