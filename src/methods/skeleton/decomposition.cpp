// QR with column pivoting, a block of pivots at a time, so that most of the work is matrix
// products. A block is drawn about in proportion to the columns' remaining squares, since the
// largest columns tend to be alike. Within it the pivots are greedy, and those that the others
// explain wait for a later one.
#include "methods/skeleton/decomposition.hpp"

#include <numeric>

#include "base/blas.hpp"
#include "base/packs.hpp"
#include "base/random.hpp"

namespace farfield::skeleton {
namespace {

class PivotedQr {
 public:
  PivotedQr(Samples& samples, int most_rank, std::uint64_t seed)
      : samples_(samples),
        count_(samples.columns),
        stride_(std::max(most_rank, 1)),
        most_rank_(most_rank),
        seed_(seed),
        order_(count_),
        squares_(count_),
        triangle_(std::size_t(stride_) * count_) {
    std::iota(order_.begin(), order_.end(), 0);
    measure(0, count_);
  }

  std::optional<Decomposition> run(double allowed) {
    while (!(remaining(count_) <= allowed)) {
      if (rank_ == most_rank_ || !std::isfinite(remaining(count_))) return std::nullopt;
      const int first = rank_;
      const int end = std::min(count_, rank_ + std::clamp(count_ / 8, 12, 64));
      if (end < count_) draw_block(end);
      const double enough =
          end < count_ ? std::max(remaining(end) / (4 * (end - first)), allowed / count_) : allowed;
      do {
        pivot_within(end);
      } while (rank_ < std::min(end, most_rank_) && remaining(end) > enough);
      const int rows = samples_.rows;
      double* products = &triangle_[first] + std::size_t(end) * stride_;
      blas::multiply("TN", rank_ - first, count_ - end, rows, 1, samples_.column(first), rows,
                     samples_.column(end), rows, 0, products, stride_);
      blas::multiply("NN", rows, count_ - end, rank_ - first, -1, samples_.column(first), rows,
                     products, stride_, 1, samples_.column(end), rows);
      measure(end, count_);
    }
    // The last block may have gone further than it had to.
    for (double left = remaining(count_); rank_ > 0; --rank_) {
      for (int j = rank_ - 1; j < count_; ++j) left += std::pow(entry(rank_ - 1, j), 2);
      if (left > allowed) break;
    }
    Decomposition result{order_, rank_, {}};
    result.coefficients.reserve(std::size_t(rank_) * (count_ - rank_));
    for (int j = rank_; j < count_; ++j)
      result.coefficients.insert(result.coefficients.end(), &entry(0, j), &entry(0, j) + rank_);
    blas::solve_upper(rank_, count_ - rank_, triangle_.data(), stride_, result.coefficients.data(),
                      rank_);
    return result;
  }

 private:
  double& entry(int i, std::size_t j) { return triangle_[j * stride_ + i]; }
  double remaining(int end) const {
    return std::accumulate(squares_.begin() + rank_, squares_.begin() + end, 0.0);
  }

  void measure(int first, int end) {
    for (int j = first; j < end; ++j)
      squares_[j] = dot(samples_.column(j), samples_.column(j), samples_.rows);
  }

  void exchange(int a, int b) {
    if (a == b) return;
    std::swap_ranges(samples_.column(a), samples_.column(a + 1), samples_.column(b));
    std::swap_ranges(&entry(0, a), &entry(0, a) + rank_, &entry(0, b));
    std::swap(order_[a], order_[b]);
    std::swap(squares_[a], squares_[b]);
  }

  /// Brings the winners of a race to the front.
  void draw_block(int end) {
    std::vector<std::pair<double, int>> times;
    times.reserve(count_);
    for (int j = rank_; j < count_; ++j)
      times.emplace_back(random_uniform(seed_, rank_, j) / squares_[j], j);
    std::nth_element(times.begin(), times.begin() + (end - rank_), times.end());
    std::vector<int> winners(end - rank_);
    for (int k = 0; k < end - rank_; ++k) winners[k] = times[k].second;
    std::sort(winners.begin(), winners.end());
    for (int k = 0; k < end - rank_; ++k) exchange(rank_ + k, winners[k]);
  }

  /// A step of the modified method of Gram and Schmidt.
  void pivot_within(int end) {
    exchange(rank_,
             static_cast<int>(std::max_element(squares_.begin() + rank_, squares_.begin() + end) -
                              squares_.begin()));
    const int rows = samples_.rows;
    double* pivot = samples_.column(rank_);
    const double norm = entry(rank_, rank_) = std::sqrt(squares_[rank_]);
    for (int i = 0; i < rows; i += pack_width) store(pivot + i, load<Pack>(pivot + i) * (1 / norm));
    for (int j = rank_ + 1; j < end; ++j) {
      double* column = samples_.column(j);
      add_multiple(-(entry(rank_, j) = dot(pivot, column, rows)), pivot, column, rows);
      const double updated = squares_[j] - entry(rank_, j) * entry(rank_, j);
      squares_[j] = updated > 0.3 * squares_[j] ? updated : dot(column, column, rows);
    }
    ++rank_;
  }

  Samples& samples_;
  int count_;
  int stride_;
  int most_rank_;
  std::uint64_t seed_;
  int rank_ = 0;
  std::vector<int> order_;
  std::vector<double> squares_;
  /// R, column after column.
  std::vector<double> triangle_;
};

}  // namespace

std::optional<Decomposition> decompose(Samples& samples, double allowed, int most_rank,
                                       std::uint64_t seed) {
  return PivotedQr(samples, most_rank, seed).run(allowed);
}

double leftover(const Decomposition& decomposition, const Samples& samples) {
  const int rank = decomposition.rank;
  const int rows = samples.rows;
  const Samples sorted(rows, samples.columns);
  for (int j = 0; j < samples.columns; ++j)
    std::copy_n(samples.column(decomposition.order[j]), rows, sorted.column(j));
  blas::multiply("NN", rows, samples.columns - rank, rank, -1, sorted.column(0), rows,
                 decomposition.coefficients.data(), rank, 1, sorted.column(rank), rows);
  return dot(sorted.column(rank), sorted.column(rank), rows * (samples.columns - rank));
}

}  // namespace farfield::skeleton
