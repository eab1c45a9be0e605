// QR with column pivoting, in two stages. Cholesky's method on the inner products of the columns
// gives the same factor R as orthogonalization does, for a fraction of the work, but it resolves
// only half of a double's digits. So orthogonalization takes the first pivots, until the rest is
// within that range.
//
// Orthogonalization takes a block of pivots at a time, so that most of the work is matrix products.
// A block is drawn about in proportion to the columns' remaining squares, since the largest columns
// tend to be alike. Within it the pivots are greedy, and those that the others explain wait for a
// later one.
#include "methods/skeleton/decomposition.hpp"

#include <numeric>

#include "base/blas.hpp"
#include "base/packs.hpp"
#include "base/random.hpp"

namespace farfield::skeleton {
namespace {

/// The factor by which inner products can reduce a sum of squares, before their rounding takes
/// over.
constexpr double gram_range = 1e15;
/// With more columns for each row, the inner products cost more than orthogonalization.
constexpr int most_columns_a_row = 3;
/// So many rows of R are applied one by one, and more than that as a matrix product.
constexpr int panel_rows = 96;

class PivotedQr {
 public:
  PivotedQr(Samples& samples, int most_rank, std::uint64_t seed)
      : samples_(samples),
        count_(samples.columns),
        stride_(padded(count_)),
        most_rank_(most_rank),
        seed_(seed),
        order_(count_),
        squares_(stride_),
        triangle_(stride_, most_rank) {
    std::iota(order_.begin(), order_.end(), 0);
    measure(0, count_);
  }

  std::optional<Decomposition> run(double allowed) {
    const bool is_wide = count_ > most_columns_a_row * samples_.rows;
    if (!orthogonalize(is_wide ? allowed : gram_range * allowed)) return std::nullopt;
    if (remaining(count_) <= allowed) {
      drop_spare_pivots(allowed);
    } else if (!factor_inner_products(allowed)) {
      return std::nullopt;
    }
    return interpolate();
  }

 private:
  double& entry(int i, int j) const { return triangle_.column(i)[j]; }
  double remaining(int end) const {
    return std::reduce(squares_.begin() + rank_, squares_.begin() + end);
  }

  void measure(int first, int end) {
    for (int j = first; j < end; ++j)
      squares_[j] = dot(samples_.column(j), samples_.column(j), samples_.rows);
  }

  void exchange(int a, int b) {
    if (a == b) return;
    std::swap_ranges(samples_.column(a), samples_.column(a + 1), samples_.column(b));
    for (int i = 0; i < rank_; ++i) std::swap(entry(i, a), entry(i, b));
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

  /// Takes pivots until the squares sum to at most `allowed`. False if that cannot be reached.
  bool orthogonalize(double allowed) {
    // A block's own columns have less left than the others, by about this factor.
    constexpr double flattery = 8;
    // The first pivots are of sizes so far apart that a block's best columns serve for all of them.
    constexpr double first_reduction = 1e-5;
    const int rows = samples_.rows;
    for (double left = remaining(count_); !(left <= allowed); left = remaining(count_)) {
      if (rank_ == most_rank_ || !std::isfinite(left)) return false;
      const int first = rank_;
      const int end = std::min(count_, first + std::clamp(first, 12, 64));
      if (end < count_) draw_block(end);
      const double reduction =
          std::max(allowed / left / flattery, first == 0 ? first_reduction : 0.25 / (end - first));
      const double enough = end < count_ ? reduction * remaining(end) : allowed;
      do {
        pivot_within(end);
      } while (rank_ < std::min(end, most_rank_) && remaining(end) > enough);
      double* products = triangle_.column(first) + end;
      blas::multiply("TN", count_ - end, rank_ - first, rows, 1, samples_.column(end), rows,
                     samples_.column(first), rows, 0, products, stride_);
      blas::multiply("NT", rows, count_ - end, rank_ - first, -1, samples_.column(first), rows,
                     products, stride_, 1, samples_.column(end), rows);
      measure(end, count_);
    }
    return true;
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
    pivots_.push_back(rank_++);
  }

  /// The last block may have gone further than it had to.
  void drop_spare_pivots(double allowed) {
    for (double left = remaining(count_); rank_ > 0; --rank_) {
      for (int j = rank_ - 1; j < count_; ++j) left += std::pow(entry(rank_ - 1, j), 2);
      if (left > allowed) break;
    }
    pivots_.resize(rank_);
  }

  /// As `orthogonalize`, by Cholesky's method. The columns stay in their places.
  bool factor_inner_products(double allowed) {
    const int first = rank_;
    const Samples gram = inner_products(samples_, first);
    std::fill_n(squares_.begin(), first, 0.0);
    // The inner products still hold what the pivots from `panel` on explain.
    int panel = first;
    for (double left = remaining(count_); left > allowed; ++rank_) {
      if (rank_ == most_rank_) return false;
      if (rank_ == panel + panel_rows) {
        blas::square("N", count_ - first, panel_rows, -1, &entry(panel, first), stride_, 1,
                     gram.column(first) + first, stride_);
        panel = rank_;
      }
      const int pivot = largest_column();
      double* row = triangle_.column(rank_);
      std::fill_n(row, first, 0.0);
      for (int j = first; j < pivot; ++j) row[j] = gram.column(j)[pivot];
      std::copy(gram.column(pivot) + pivot, gram.column(pivot) + count_, row + pivot);
      std::fill(row + count_, row + stride_, 0.0);
      subtract_columns(triangle_, {panel, rank_}, &entry(panel, pivot), stride_, row);
      left = eliminate(pivot, row);
    }
    return true;
  }

  int largest_column() const {
    Pack largest(0.0);
    for (int j = 0; j < stride_; j += pack_width) {
      const Pack square = load<Pack>(&squares_[j]);
      largest = pick(square > largest, square, largest);
    }
    double by_lane[pack_width];
    store(by_lane, largest);
    const double square = *std::max_element(by_lane, by_lane + pack_width);
    return static_cast<int>(std::find(squares_.begin(), squares_.end(), square) - squares_.begin());
  }

  /// Turns the pivot's inner products into its row of R, and returns the squares that are left.
  double eliminate(int pivot, double* row) {
    const double norm = std::sqrt(std::exchange(squares_[pivot], 0));
    const Pack zero(0.0);
    Pack left = zero;
    for (int j = 0; j < stride_; j += pack_width) {
      const Pack value = load<Pack>(row + j) * (1 / norm);
      const Pack square = load<Pack>(&squares_[j]) - value * value;
      const Pack positive = pick(square > zero, square, zero);
      store(row + j, value);
      store(&squares_[j], positive);
      left += positive;
    }
    row[pivot] = norm;
    pivots_.push_back(pivot);
    return detail::lane_sum(left);
  }

  /// Solves R₁₁ T = R₁₂ from the last row up.
  Decomposition interpolate() const {
    std::vector<int> places = pivots_;
    std::vector<bool> is_pivot(count_);
    for (const int pivot : pivots_) is_pivot[pivot] = true;
    for (int j = 0; j < count_; ++j) {
      if (!is_pivot[j]) places.push_back(j);
    }
    const int others = count_ - rank_;
    const int length = padded(others);
    const Samples solution(length, rank_);
    const Samples factors(padded(rank_), panel_rows);
    for (int end = rank_; end > 0; end -= panel_rows) {
      const int first = std::max(0, end - panel_rows);
      for (int i = first; i < end; ++i) {
        const double* row = triangle_.column(i);
        const double inverse = 1 / row[places[i]];
        for (int j = i + 1; j < rank_; ++j) factors.column(i - first)[j] = row[places[j]] * inverse;
        for (int j = 0; j < others; ++j) solution.column(i)[j] = row[places[rank_ + j]] * inverse;
        std::fill(solution.column(i) + others, solution.column(i + 1), 0.0);
      }
      blas::multiply("NN", others, end - first, rank_ - end, -1, solution.column(end), length,
                     factors.column(0) + end, factors.rows, 1, solution.column(first), length);
      for (int i = end - 2; i >= first; --i) {
        subtract_columns(solution, {i + 1, end}, factors.column(i - first) + i + 1, 1,
                         solution.column(i));
      }
    }
    Decomposition result{{}, rank_, std::vector<double>(std::size_t(rank_) * others)};
    result.order.reserve(count_);
    for (const int place : places) result.order.push_back(order_[place]);
    for (std::size_t j = 0; j < std::size_t(others); ++j) {
      for (int i = 0; i < rank_; ++i) result.coefficients[j * rank_ + i] = solution.column(i)[j];
    }
    return result;
  }

  Samples& samples_;
  int count_;
  int stride_;
  int most_rank_;
  std::uint64_t seed_;
  int rank_ = 0;
  /// The caller's column in each place, and the places of the pivots.
  std::vector<int> order_;
  std::vector<int> pivots_;
  std::vector<double> squares_;
  /// Each of its columns is a row of R.
  Samples triangle_;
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
