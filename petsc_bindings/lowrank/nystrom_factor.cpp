// Nyström's approximation F Fᵀ (Blanchard's thesis, 3.2.2), by randomly pivoted Cholesky: each
// column is drawn in proportion to what the earlier ones leave of its diagonal entry.
#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "base/random.hpp"
#include "base/views.hpp"
#include "lowrank/solvers.hpp"

namespace farfield::lowrank {
namespace {

class PivotedCholesky {
 public:
  PivotedCholesky(const Operand& matrix, std::uint64_t seed)
      : matrix_(matrix),
        noise_(Noise::of(seed, Noise::Use::sketch)),
        rest_(matrix.diagonal()),
        factor_(matrix.rows(), 0) {
    for (const double entry : rest_) largest_ = std::max(largest_, entry);
    largest_ = matrix.comm().reduced(largest_, MPI_MAX);
    require_definite(largest_ > 0);
  }

  Block& factor() { return factor_; }

  /// By at most that many columns. False if only rounding is left of the matrix.
  bool grow(int count) {
    const std::vector<std::int64_t> pivots = draw(count);
    if (pivots.empty()) return false;
    Block columns = matrix_.columns_at(pivots);
    columns.add(-1, factor_, transpose(factor_.gather(pivots)));
    const Block more = columns.times(inverse_root(columns.gather(pivots)));
    const DenseView rows = more.rows();
    for (int j = 0; j < rows.columns; ++j) {
      for (int i = 0; i < rows.rows; ++i) rest_[i] -= std::pow(rows.column(j)[i], 2);
    }
    const double least = -std::max(1e-6, 100 * matrix_.plan().estimated_error) * largest_;
    require_definite(std::all_of(rest_.begin(), rest_.end(), [&](double d) { return d >= least; }));
    factor_.append(more);
    return more.columns() > 0;
  }

 private:
  void require_definite(bool seems_so) const {
    if (matrix_.comm().any(!seems_so))
      fail(Error::Kind::unsupported, "the solver nystrom needs a positive semi-definite matrix");
  }

  /// The winners of a race in which each index has an exponential time, the same on any ranks.
  std::vector<std::int64_t> draw(int count) {
    struct Runner {
      double time;
      std::int64_t index;
      bool operator<(const Runner& other) const { return time < other.time; }
    };
    const auto keep_winners = [&](std::vector<Runner>& runners) {
      const int kept = std::min(count, count_of(runners));
      std::partial_sort(runners.begin(), runners.begin() + kept, runners.end());
      runners.resize(kept);
    };
    std::vector<Runner> runners(rest_.size());
    const std::uint64_t stream = noise_.stream++;
    host_for("farfield::nystrom::draw", (count_of(rest_) + 4095) / 4096, [&](int part) {
      for (int i = part * 4096; i < std::min(count_of(rest_), (part + 1) * 4096); ++i) {
        const std::int64_t index = matrix_.rows().first + i;
        const double time = -std::log(random_uniform(noise_.seed, stream, index)) / rest_[i];
        runners[i] = {rest_[i] > 1e-13 * largest_ ? time : HUGE_VAL, index};
      }
    });
    keep_winners(runners);
    runners = matrix_.comm().all_gather(runners);
    keep_winners(runners);
    std::vector<std::int64_t> pivots;
    for (const Runner& runner : runners) {
      if (runner.time < HUGE_VAL) pivots.push_back(runner.index);
    }
    return pivots;
  }

  /// C with Cᵀ block C = I, by Gram and Schmidt. It skips a pivot that the earlier ones explain.
  Dense inverse_root(const Dense& block) const {
    Dense root(block.rows(), 0);
    for (int k = 0; k < block.rows(); ++k) {
      const Dense parts = product(root.transposed(), block.part(k, 1));
      const double left = block(k, k) - squares_from(parts.values);
      if (matrix_.comm().any(!(left > std::max(0.05 * block(k, k), 1e-14 * largest_)))) continue;
      Dense column(block.rows(), 1);
      column(k, 0) = 1;
      add_product(-1, root, parts, column);
      root.widen(root.columns() + 1);
      for (int i = 0; i < block.rows(); ++i)
        root(i, root.columns() - 1) = column(i, 0) / std::sqrt(left);
    }
    return root;
  }

  const Operand& matrix_;
  Noise noise_;
  /// The diagonal of A - F Fᵀ.
  std::vector<double> rest_;
  double largest_ = 0;
  Block factor_;
};

int block_after(const Block& factor) { return std::clamp(factor.columns() / 2, 8, 128); }

/// Until the remainder is half the accuracy. Returns the norm that truncation may add to it.
double grow_to_accuracy(PivotedCholesky& cholesky, const Operand& matrix, const Request& request) {
  constexpr int count = 16;
  const int most = std::min(columns_that_fit(matrix.rows(), 1.0 / 6), 12'000);
  Noise noise = Noise::of(request.seed, Noise::Use::probe, count);
  const Block probes = Block::random(matrix.columns(), count, noise);
  const Block image = matrix.multiply(probes);
  const Block& factor = cholesky.factor();
  double allowed = 0;
  while (factor.columns() < most && cholesky.grow(block_after(factor))) {
    Block rest = image.copy();
    rest.add(-1, factor, factor.dot(probes));
    const double remainder = std::sqrt(rest.sum_of_squares() / count);
    if (remainder > *request.accuracy * std::sqrt(image.sum_of_squares())) continue;
    const Dense gram = factor.dot(factor);
    const double aim =
        (*request.accuracy - matrix.plan().estimated_error) * std::sqrt(squares_from(gram.values));
    allowed = std::max(0.0, 0.9 * aim - 1.2 * remainder);
    if (remainder <= aim / 2 ||
        remainder <= matrix.plan().estimated_error * aim / *request.accuracy)
      break;
  }
  return allowed;
}

}  // namespace

Factors eigenpairs_by_nystrom(const Operand& matrix, const Request& request) {
  const int width = request.rank ? request.sketch_width(matrix) : 1;
  require_room(matrix.rows(), 4, std::max(width, 32));
  PivotedCholesky cholesky(matrix, request.seed);
  Block& factor = cholesky.factor();
  const double allowed = request.accuracy ? grow_to_accuracy(cholesky, matrix, request) : 0;
  while (factor.columns() < width &&
         cholesky.grow(std::min(block_after(factor), width - factor.columns()))) {
  }
  if (factor.columns() < width) factor.append(Block(matrix.rows(), width - factor.columns()));
  Block basis = factor.copy();
  orthonormalize(basis, request.seed);
  const Dense triangle = basis.dot(factor);
  const SmallFactors small =
      small_eigenpairs(matrix.comm(), product(triangle, triangle.transposed()), Order::value);
  return lift(basis, small, request.rank.value_or(rank_within(small.values, allowed * allowed)));
}

}  // namespace farfield::lowrank
