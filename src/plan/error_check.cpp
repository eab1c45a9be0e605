#include "plan/error_check.hpp"

#include <cmath>

#include "near/entries.hpp"
#include "support/fail.hpp"
#include "support/random.hpp"

namespace farfield {
namespace {

constexpr int sample_size = 512;
constexpr int normal_vectors = 3;
constexpr int vectors = normal_vectors + 1;

/// The share of the sample that each target of a leaf should get. A few rows can hold most of the
/// error or of the norm, so this is a mixture: all targets alike; all levels alike, which finds the
/// outliers; and by the sources in the leaf, which finds where a short kernel acts at all.
std::vector<double> leaf_shares(const Tree& tree) {
  std::vector<double> in_level(tree.levels());
  double pairs = 0;
  for (const Box& box : tree.boxes) {
    if (!box.is_leaf()) continue;
    in_level[box.level] += box.targets;
    pairs += static_cast<double>(box.targets) * box.sources;
  }
  const auto levels = static_cast<double>(
      std::count_if(in_level.begin(), in_level.end(), [](double count) { return count > 0; }));
  std::vector<double> shares(tree.boxes.size());
  for (std::size_t b = 0; b < shares.size(); ++b) {
    const Box& box = tree.boxes[b];
    if (!box.is_leaf() || box.targets == 0) continue;
    shares[b] = 0.55 / tree.boxes[0].targets + 0.3 / (levels * in_level[box.level]) +
                0.15 * (pairs > 0 ? box.sources / pairs : 1.0 / tree.boxes[0].targets);
  }
  return shares;
}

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

HostCoordinates exact_sums(const Problem& problem, const PointSet& rows,
                           const Coordinates& weights) {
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
    problem.kernel.evaluator->fill(Space(), block);
    accumulate(block, weights, first, sums);
  }
  return to_host(sums);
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

ErrorCheck::ErrorCheck(const Problem& problem, const Tree& tree, std::uint64_t seed)
    : problem_(problem) {
  // Systematic sampling along the tree, with Horvitz and Thompson's weights.
  const std::vector<double> shares = leaf_shares(tree);
  double credit = random_uniform(seed, normal_vectors, 0);
  for (std::size_t b = 0; b < shares.size(); ++b) {
    if (shares[b] == 0) continue;
    const double chance =
        problem.targets.count <= sample_size ? 1 : std::min(1.0, sample_size * shares[b]);
    const Box& box = tree.boxes[b];
    for (int m = box.members.end - box.targets; m < box.members.end; ++m) {
      credit += chance;
      if (credit < 1) continue;
      credit -= 1;
      rows_.push_back(tree.members[m] - tree.first_target);
      multiplicities_.push_back(1 / chance);
    }
  }
  points_ = make_point_set(problem.dimension(), count_of(rows_),
                           [&](int d, int i) { return problem.targets.host(d, rows_[i]); });

  const int count = problem.sources.count;
  weights_ = Coordinates("farfield::check::weights", vectors, padded(count));
  const auto host = Kokkos::create_mirror_view(weights_);
  for (int v = 0; v < normal_vectors; ++v) fill_normal(seed, v, &host(v, 0), count);
  std::fill_n(&host(normal_vectors, 0), count, 1.0);
  Kokkos::deep_copy(weights_, host);

  exact_ = exact_sums(problem, points_, weights_);
  for (int i = 0; i < points_.count; ++i) {
    if (!std::isfinite(exact_(normal_vectors, i))) explain_non_finite_row(problem, rows_[i]);
  }
}

double ErrorCheck::measure(const Tree& tree, const Interactions& lists, const SortedPoints& sources,
                           const Scheme& scheme) const {
  std::vector<int> members = rows_;
  for (int& member : members) member += tree.first_target;
  const Pipeline pipeline(tree, lists, sort_points(tree, points_, members), sources, &scheme,
                          problem_.kernel, 0);
  const Vector<double> result("farfield::check::result", points_.count);
  Norm errors[2];
  Norm norms[2];
  Norm expected;
  for (int v = 0; v < vectors; ++v) {
    const Borrowed<const double> weights(weights_.data() + v * weights_.stride(0),
                                         weights_.extent(1));
    if (pipeline.apply(Space(), weights, result, {}).sum >= 0) return HUGE_VAL;
    const auto approximate = to_host(result);
    const bool normal = v < normal_vectors;
    for (int i = 0; i < points_.count; ++i) {
      errors[normal].add(approximate(i) - exact_(v, i), multiplicities_[i]);
      norms[normal].add(exact_(v, i), multiplicities_[i]);
      if (normal) expected.add(std::sqrt(exact_(vectors, i)), multiplicities_[i]);
    }
  }
  // For a smooth kernel, ‖Kw‖ swings widely from one normal w to the next. Its mean square is the
  // sum of the squared entries, which serves unless those left the range of a double.
  const bool known = expected.value() > 1e-140 && expected.value() < HUGE_VAL;
  return std::max(errors[0].over(norms[0]), errors[1].over(known ? expected : norms[1]));
}

void explain_non_finite_row(const Problem& problem, int target) {
  const HostBlock row = exact_block(*problem.kernel.evaluator, problem.targets,
                                    {target, target + 1}, problem.sources);
  for (int source = 0; source < problem.sources.count; ++source) {
    if (std::isfinite(row(0, source))) continue;
    bool coincide = true;
    for (int d = 0; d < problem.dimension(); ++d) {
      coincide = coincide && problem.targets.host(d, target) == problem.sources.host(d, source);
    }
    fail(Error::Kind::not_finite, "the kernel is ", std::isnan(row(0, source)) ? "NaN" : "infinite",
         " for target ", problem.exchanged ? source : target, " and source ",
         problem.exchanged ? target : source,
         coincide ? ", which coincide; declare it singular if that entry should be 0" : "");
  }
  fail(Error::Kind::not_finite, "entry ", target,
       " of the product is not finite: the sum overflows, or the kernel fails between its points");
}

}  // namespace farfield
