#include "pc/inverse_rows.hpp"

#include <algorithm>
#include <cmath>

#include "base/views.hpp"

namespace farfield::petsc {
namespace {

/// Up to this size, LAPACK spends more on its calls and its short loops than on arithmetic.
constexpr int largest_in_lanes = 64;
/// So many rows of a column are eliminated together, which hides the latency of their sums.
constexpr int rows_together = 4;

Dense rows_by_lapack(const Jittered& given, int count) {
  const int size = given.matrix.rows();
  const Dense factor = cholesky_with_jitter(given.matrix, given.jitter);
  Dense rows(size, count);
  for (int a = 0; a < count; ++a) {
    const int own = size - count + a;
    const double entry = std::abs(given.matrix(own, own));
    const bool is_diagonal = factor.rows() == 0 && entry > 0 && entry < HUGE_VAL;
    rows(own, a) = is_diagonal ? 1 / std::sqrt(entry) : 1;
  }
  if (factor.rows() > 0) solve_triangular(factor.transposed(), rows);
  return rows;
}

/// Cholesky factors of one size, with one in each lane of a pack. The diagonal has reciprocals.
class LaneFactors {
 public:
  /// Of `pack_width` matrices. One that is not definite leaves NaN in its own lane.
  void factor(const Jittered* given) {
    size_ = given->matrix.rows();
    entries_.resize(static_cast<std::size_t>(place(size_ + rows_together, 0)) * pack_width);
    for (int i = 0; i < size_; ++i) {
      for (int lane = 0; lane < pack_width; ++lane) {
        for (int j = 0; j <= i; ++j) at(i, j)[lane] = given[lane].matrix(i, j);
        at(i, i)[lane] += given[lane].jitter;
      }
    }
    std::fill(at(size_, 0), entries_.data() + entries_.size(), 0.0);
    for (int j = 0; j < size_; ++j) eliminate(j);
  }

  /// One row of each inverse, with the lanes of each entry side by side.
  void invert_row(int row, std::vector<double>& result) {
    result.assign(static_cast<std::size_t>(size_) * pack_width, 0);
    const auto entry = [&](std::size_t k) { return &result[k * pack_width]; };
    store(entry(row), Pack(1));
    for (int i = row; i >= 0; --i) {
      const Pack value = load<Pack>(entry(i)) * load<Pack>(at(i, i));
      store(entry(i), value);
      for (int k = 0; k < i; ++k)
        store(entry(k), load<Pack>(entry(k)) - value * load<Pack>(at(i, k)));
    }
  }

 private:
  static int place(int i, int j) { return i * (i + 1) / 2 + j; }
  double* at(int i, int j) { return &entries_[static_cast<std::size_t>(place(i, j)) * pack_width]; }

  void eliminate(int j) {
    using std::sqrt;
    const double* pivot_row = at(j, 0);
    const std::ptrdiff_t end = std::ptrdiff_t{j} * pack_width;
    Pack reciprocal = 0;
    for (int i = j; i < size_; i += rows_together) {
      double* rows[rows_together];
      Pack sums[rows_together];
      FARFIELD_DETAIL_UNROLL
      for (int r = 0; r < rows_together; ++r) {
        rows[r] = at(i + r, 0);
        sums[r] = load<Pack>(rows[r] + end);
      }
      for (std::ptrdiff_t k = 0; k < end; k += pack_width) {
        const Pack factor = load<Pack>(pivot_row + k);
        FARFIELD_DETAIL_UNROLL
        for (int r = 0; r < rows_together; ++r) sums[r] -= factor * load<Pack>(rows[r] + k);
      }
      if (i == j) reciprocal = Pack(1) / sqrt(sums[0]);
      FARFIELD_DETAIL_UNROLL
      for (int r = 0; r < rows_together; ++r) store(rows[r] + end, sums[r] * reciprocal);
    }
    store(at(j, j), reciprocal);
  }

  int size_ = 0;
  /// The lower triangle row after row, and then rows of zeros to fill the last of those together.
  std::vector<double> entries_;
};

/// For `pack_width` matrices of one size.
void rows_in_lanes(const Jittered* given, int count, Dense* results) {
  thread_local LaneFactors factors;
  thread_local std::vector<double> row;
  const int size = given->matrix.rows();
  factors.factor(given);
  std::fill_n(results, pack_width, Dense(size, count));
  for (int a = 0; a < count; ++a) {
    factors.invert_row(size - count + a, row);
    for (int k = 0; k < size * pack_width; ++k) results[k % pack_width](k / pack_width, a) = row[k];
  }
}

/// A pivot that is not positive spoils all later ones, and the last of them is the last entry.
bool has_succeeded(const Dense& rows) {
  return !rows.values.empty() && rows.values.back() > 0 && rows.values.back() < HUGE_VAL;
}

}  // namespace

std::vector<Dense> last_inverse_rows(const std::vector<Jittered>& matrices, int count) {
  std::vector<Dense> results(matrices.size());
  for (std::size_t k = 0; k + pack_width <= matrices.size(); k += pack_width) {
    const Jittered* some = &matrices[k];
    const int size = some->matrix.rows();
    const auto is_alike = [&](const Jittered& other) { return other.matrix.rows() == size; };
    if (size <= largest_in_lanes && std::all_of(some, some + pack_width, is_alike))
      rows_in_lanes(some, count, &results[k]);
  }
  for (std::size_t k = 0; k < matrices.size(); ++k) {
    if (!has_succeeded(results[k])) results[k] = rows_by_lapack(matrices[k], count);
  }
  return results;
}

}  // namespace farfield::petsc
