#include "plan/error_check.hpp"

#include <cmath>

#include "plan/faults.hpp"
#include "support/random.hpp"

namespace farfield {
namespace {

constexpr int normal_vectors = 3;
constexpr int vectors = normal_vectors + 1;

/// Adds block × weights, and the squares of the block, to each row's sums.
void accumulate(const detail::Block& block, const Coordinates& weights, int first,
                const Coordinates& sums) {
  Kokkos::parallel_for(
      "farfield::check::accumulate", Kokkos::RangePolicy<Space>(0, block.row_count),
      KOKKOS_LAMBDA(int i) {
        Pack partial[vectors + 1];
        for (Pack& sum : partial) sum = Pack(0.0);
        for (int j = 0; j < block.column_count; j += pack_width) {
          const Pack value = load<Pack>(block.values + i * block.stride + j);
          for (int v = 0; v < vectors; ++v)
            partial[v] += value * load<Pack>(&weights(v, first + j));
          // The constant vector is 0 in the padding.
          partial[vectors] += value * value * load<Pack>(&weights(vectors - 1, first + j));
        }
        for (int v = 0; v <= vectors; ++v) sums(v, i) += detail::lane_sum(partial[v]);
      });
}

/// Each rank sums over the sources that the caller has there.
std::vector<double> exact_sums(const Problem& problem, const detail::Evaluator& kernel,
                               const PointSet& rows, const Coordinates& weights) {
  constexpr int block_width = runs_on_host ? 256 : 16384;
  const auto values =
      uninitialized<double>("farfield::check::block", std::size_t{block_width} * rows.count);
  const Coordinates sums("farfield::check::exact", vectors + 1, rows.count);
  for (int first = 0; first < problem.sources.count; first += block_width) {
    const detail::Block block{points_of(rows.device),
                              rows.count,
                              points_of(problem.sources.device, first),
                              std::min(block_width, problem.sources.count - first),
                              values.data(),
                              block_width};
    kernel.fill(Space(), block);
    accumulate(block, weights, first, sums);
  }
  const auto host = to_host(sums);
  std::vector<double> result(host.data(), host.data() + host.size());
  problem.comm.reduce(result, MPI_SUM);
  return result;
}

/// A 2-norm that neither overflows nor underflows.
class Norm {
 public:
  void add(double value, double multiplicity) {
    norm_ = std::hypot(norm_, std::sqrt(multiplicity) * value);
  }
  double over(const Norm& other) const { return norm_ == 0 ? 0 : norm_ / other.norm_; }
  double value() const { return norm_; }

 private:
  double norm_ = 0;
};

}  // namespace

ErrorCheck::ErrorCheck(const Problem& problem, const Domain& domain, const Interactions& lists,
                       std::uint64_t seed)
    : problem_(problem), sample_(draw_sample(problem.comm, domain, lists, seed)) {
  const int count = problem.sources.count;
  weights_ = Coordinates("farfield::check::weights", vectors, padded(count));
  const auto host = Kokkos::create_mirror_view(weights_);
  const auto row = [&](int v) { return host.data() + v * host.stride(0); };
  for (int v = 0; v < normal_vectors; ++v) {
    fill_normal(seed, v, problem.sources.offsets[problem.comm.rank()], row(v), count);
  }
  std::fill_n(row(normal_vectors), count, 1.0);
  Kokkos::deep_copy(weights_, host);

  const PointSet& rows = sample_.points;
  exact_ = sizes_ = exact_sums(problem, *problem.kernel.evaluator, rows, weights_);
  const auto parts = static_cast<double>(problem.kernel.companions.size() + 1);
  for (const auto& companion : problem.kernel.companions) {
    const std::vector<double> other = exact_sums(problem, *companion, rows, weights_);
    for (int k = 0; k < count_of(other); ++k) {
      sizes_[k] = k < vectors * rows.count ? std::hypot(sizes_[k], other[k]) : sizes_[k] + other[k];
    }
  }
  for (int k = 0; k < count_of(sizes_); ++k)
    sizes_[k] /= k < vectors * rows.count ? std::sqrt(parts) : parts;
  for (int i = 0; i < rows.count; ++i) {
    if (std::isfinite(exact_[normal_vectors * rows.count + i])) continue;
    const auto coordinate = [&](int d, int /*only*/) { return rows.host(d, i); };
    explain_non_finite_row(problem, make_point_set(rows.dimension(), 1, coordinate), -1);
  }
}

std::vector<double> ErrorCheck::approximate(const Domain& domain, const Interactions& lists,
                                            const SortedPoints& sources,
                                            const Scheme& scheme) const {
  const Tree& tree = domain.tree;
  const PointSet& rows = sample_.points;
  std::vector<int> own;
  for (int i = 0; i < rows.count; ++i) {
    const int leaf = tree.leaf_at(position_of(rows, i));
    if (leaf >= 0 && tree.owns(leaf)) own.push_back(i);
  }
  const SortedPoints targets =
      sort_by_position(tree, make_point_set(tree.dimension, count_of(own),
                                            [&](int d, int k) { return rows.host(d, own[k]); }));
  const Pipeline pipeline({problem_.comm, tree, lists, targets, sources, problem_.kernel, 0},
                          &scheme, {nullptr, domain.sources.route.get()});
  const Vector<double> result("farfield::check::result", own.size());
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
                           const SortedPoints& sources, const Scheme& scheme) const {
  const std::vector<double> sums = approximate(domain, lists, sources, scheme);
  const int count = sample_.points.count;
  Norm errors[2];
  Norm norms[2];
  Norm expected;
  for (int k = 0; k < vectors * count; ++k) {
    const bool normal = k / count < normal_vectors;
    const double multiplicity = sample_.multiplicities[k % count];
    errors[normal].add(sums[k] - exact_[k], multiplicity);
    norms[normal].add(sizes_[k], multiplicity);
    if (normal) expected.add(std::sqrt(sizes_[vectors * count + k % count]), multiplicity);
  }
  // For a smooth kernel, ‖Kw‖ swings widely from one normal w to the next. Its mean square is the
  // sum of the squared entries, which serves unless those left the range of a double.
  const bool known = expected.value() > 1e-140 && expected.value() < HUGE_VAL;
  const double constant = errors[0].over(norms[0]);
  const double normal = errors[1].over(known ? expected : norms[1]);
  return problem_.comm.reduced(
      std::isnan(constant + normal) ? HUGE_VAL : std::max(constant, normal), MPI_MAX);
}

}  // namespace farfield
