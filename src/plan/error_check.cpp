#include "plan/error_check.hpp"

#include <cmath>
#include <set>

#include "plan/exact_rows.hpp"
#include "plan/faults.hpp"
#include "support/random.hpp"

namespace farfield {
namespace {

constexpr int vectors = check_vectors;
/// Random signs stand for normal weights. They have the same mean square error, and it varies less.
constexpr int normal_vectors = vectors - 1;

/// Each rank sums over the sources that the caller has there.
std::vector<double> exact_sums(const Problem& problem, const detail::Evaluator& kernel,
                               const PointSet& rows, const Coordinates& weights) {
  std::vector<double> sums = sum_rows_exactly(kernel, rows, problem.sources, weights);
  problem.comm.reduce(sums, MPI_SUM);
  return sums;
}

Bounds bounds_of_targets(const Domain& domain, const Box& leaf) {
  Bounds bounds;
  for (auto m = leaf.members.end - leaf.targets; m < leaf.members.end; ++m) {
    const int target = domain.tree.members[m] - domain.tree.first_target;
    const Position position = position_of(domain.targets.points, target);
    for (int d = 0; d < max_tree_dimension; ++d) bounds.include(d, position[d]);
  }
  return bounds;
}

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
  const int count = sample.points.count;
  Norm norms[2];
  Norm expected;
  for (int i = 0; i < count; ++i) {
    const double multiplicity = sample.multiplicities[i];
    for (int v = 0; v < vectors; ++v)
      norms[v < normal_vectors].add(sizes[v * count + i], multiplicity);
    expected.add(std::sqrt(sizes[vectors * count + i]), multiplicity);
  }
  // For a smooth kernel, ‖Kw‖ swings widely from one normal w to the next. Its mean square is the
  // sum of the squared entries, which serves unless those left the range of a double.
  const bool known = expected.value() > 1e-140 && expected.value() < HUGE_VAL;
  return {known ? expected.value() : norms[1].value() / std::sqrt(normal_vectors),
          norms[0].value()};
}

}  // namespace

ErrorCheck::ErrorCheck(const Problem& problem, const Domain& domain,
                       const std::vector<int>& neighbours, std::uint64_t seed)
    : problem_(problem), sample_(draw_sample(problem.comm, domain, neighbours, seed)) {
  const int count = problem.sources.count;
  weights_ = uninitialized_points("farfield::check::weights", vectors, padded(count));
  const auto host = Kokkos::create_mirror_view(weights_);
  const auto row = [&](int v) { return host.data() + v * host.stride(0); };
  for (int v = 0; v < normal_vectors; ++v) {
    fill_signs(seed, v, problem.sources.offsets[problem.comm.rank()], row(v), count);
  }
  std::fill_n(row(normal_vectors), count, 1.0);
  for (int v = 0; v < vectors; ++v) std::fill(row(v) + count, row(v) + padded(count), 0.0);
  Kokkos::deep_copy(weights_, host);

  const PointSet& rows = sample_.points;
  std::vector<double> sizes = exact_ =
      exact_sums(problem, *problem.kernel.evaluator, rows, weights_);
  const auto parts = static_cast<double>(problem.kernel.companions.size() + 1);
  for (const auto& companion : problem.kernel.companions) {
    const std::vector<double> other = exact_sums(problem, *companion, rows, weights_);
    for (int k = 0; k < count_of(other); ++k) {
      sizes[k] = k < vectors * rows.count ? std::hypot(sizes[k], other[k]) : sizes[k] + other[k];
    }
  }
  for (int k = 0; k < count_of(sizes); ++k)
    sizes[k] /= k < vectors * rows.count ? std::sqrt(parts) : parts;
  for (int i = 0; i < rows.count; ++i) {
    if (std::isfinite(exact_[normal_vectors * rows.count + i])) continue;
    const auto coordinate = [&](int d, int /*only*/) { return rows.host(d, i); };
    explain_non_finite_row(problem, make_point_set(rows.dimension(), 1, coordinate), -1);
  }
  // Sums over ranks may differ in their last bits, and decisions must not.
  const ProductNorms own = estimate_norms(sample_, sizes);
  norms_ = {problem.comm.reduced(own.normal, MPI_MAX), problem.comm.reduced(own.constant, MPI_MAX)};
}

std::vector<double> ErrorCheck::approximate(const Domain& domain, const Interactions& lists,
                                            const SortedPoints& sources, const Scheme& scheme,
                                            detail::Accuracy accuracy) const {
  const Tree& tree = domain.tree;
  const PointSet& rows = sample_.points;
  std::vector<int> own;
  std::vector<Position> places;
  std::set<int> leaves;
  for (int i = 0; i < rows.count; ++i) {
    const int leaf = tree.leaf_at(position_of(rows, i));
    if (leaf < 0 || !tree.owns(leaf)) continue;
    own.push_back(i);
    places.push_back(position_of(rows, i));
    leaves.insert(leaf);
  }
  // Floats round by the extent of a leaf's targets. With its corners, they do so as in a product.
  for (const int leaf : accuracy == detail::Accuracy::single ? leaves : std::set<int>()) {
    const Bounds bounds = bounds_of_targets(domain, tree.boxes[leaf]);
    places.insert(places.end(), {bounds.low, bounds.high});
  }
  const SortedPoints targets = sort_by_position(
      tree,
      make_point_set(tree.dimension, count_of(places), [&](int d, int k) { return places[k][d]; }));
  const Pipeline pipeline(
      {problem_.comm, tree, lists, targets, sources, problem_.kernel, 0, accuracy}, &scheme,
      {nullptr, domain.sources.route.get()});
  const Vector<double> result("farfield::check::result", places.size());
  std::vector<double> sums(std::size_t{vectors} * rows.count);
  for (int v = 0; v < vectors; ++v) {
    const Borrowed<const double> weights(weights_.data() + v * weights_.stride(0),
                                         weights_.extent(1));
    problem_.comm.checkpoint();
    pipeline.apply(Space(), weights, result, {});
    const auto host = to_host(result);
    for (std::size_t k = 0; k < own.size(); ++k) sums[v * rows.count + own[k]] = host(k);
  }
  problem_.comm.reduce(sums, MPI_SUM);
  return sums;
}

double ErrorCheck::measure(const Domain& domain, const Interactions& lists,
                           const SortedPoints& sources, const Scheme& scheme,
                           detail::Accuracy accuracy) const {
  const std::vector<double> sums = approximate(domain, lists, sources, scheme, accuracy);
  const int count = sample_.points.count;
  Norm errors[2];
  for (int k = 0; k < vectors * count; ++k)
    errors[k / count < normal_vectors].add(sums[k] - exact_[k], sample_.multiplicities[k % count]);
  const double constant = errors[0].over(norms_.constant);
  const double normal = errors[1].over(std::sqrt(normal_vectors) * norms_.normal);
  return problem_.comm.reduced(
      std::isnan(constant + normal) ? HUGE_VAL : std::max(constant, normal), MPI_MAX);
}

}  // namespace farfield
