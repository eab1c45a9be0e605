// The boundary between the code compiled per kernel and the code compiled once.
#pragma once

#include <memory>
#include <vector>

#include "farfield/detail/pack.hpp"

namespace farfield::detail {

struct Range {
  int begin = 0;
  int end = 0;

  KOKKOS_FORCEINLINE_FUNCTION int size() const { return end - begin; }
};

/// Some rows against the columns in `ranges[columns.begin]` to `ranges[columns.end - 1]`.
struct Task {
  Range rows;
  Range columns;
};

/// Points with a weight and a running sum each. Further columns of both lie `points.stride` apart.
struct Operand {
  Points points;
  const double* weights = nullptr;
  double* sums = nullptr;
};

/// Tasks that may run at once, since no two of them write the same sum. All memory is Space's.
/// Rows and ranges start at multiples of `lanes`, and ranges end at one.
struct PairSums {
  Operand rows;
  Operand columns;
  const Task* tasks = nullptr;
  int task_count = 0;
  const Range* ranges = nullptr;
  int range_count = 0;
  /// If not 0, each value also serves the other direction, with k(y, x) = mirror k(x, y).
  double mirror = 0;
};

/// block[i * stride + j] = k(row i, column j), for the columns up to the next multiple of `lanes`.
struct Block {
  Points rows;
  int row_count = 0;
  Points columns;
  int column_count = 0;
  double* values = nullptr;
  std::ptrdiff_t stride = 0;
};

/// A kernel, ready to run on points of one dimension.
class Evaluator : public std::enable_shared_from_this<Evaluator> {
 public:
  virtual ~Evaluator() = default;
  virtual void add_sums(const Space& space, const PairSums& sums) const = 0;
  virtual void fill(const Space& space, const Block& block) const = 0;
  /// The same on the calling thread, in builds that run on the host.
  virtual void fill_here(const Block& block) const = 0;
  /// The kernel with its two arguments exchanged.
  virtual std::shared_ptr<const Evaluator> transposed() const = 0;
};

}  // namespace farfield::detail
