// The boundary between the code compiled per kernel and the code compiled once.
#pragma once

#include <functional>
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
  /// The first columns are the rows themselves, and the values below the diagonal are left out.
  bool triangle = false;
};

/// Points with a weight and a running sum each. Further columns of both lie `points.stride` apart.
struct Operand {
  Points points;
  const double* weights = nullptr;
  double* sums = nullptr;
};

/// Tasks that may run at once, since no two of them write the same sum. All memory is Space's.
/// Rows and ranges start at multiples of `lanes`.
struct PairSums {
  Operand rows;
  Operand columns;
  const Task* tasks = nullptr;
  int task_count = 0;
  const Range* ranges = nullptr;
  int range_count = 0;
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

/// The rows that the host evaluates together.
constexpr int tile_rows = 4;
/// What `lanes` is for doubles.
constexpr int single_lanes = 2 * lanes;

/// `tile_rows` rows of a block in floats. The points have three coordinates, which are near 0 and
/// have been scaled. There are at most 32 `single_lanes` columns.
struct SingleTile {
  const float* rows;
  int row_stride;
  const float* columns;
  /// Of the columns' coordinates, and of the values.
  int stride;
  int dimension;
  int column_count;
  /// Floats do not resolve squared distances up to this.
  float close;
  float* values;
};

/// A translation-invariant kernel in single precision.
class SingleEvaluator {
 public:
  explicit SingleEvaluator(std::vector<double> coordinate_factors)
      : factors(std::move(coordinate_factors)) {}
  virtual ~SingleEvaluator() = default;
  /// Bit k of the result tells of a close pair, with a wrong value, in run k of `single_lanes`.
  virtual std::uint32_t fill(const SingleTile& tile) const = 0;

  /// What it wants each coordinate multiplied by.
  const std::vector<double> factors;
};

/// A symmetric kernel as a function of the squared distance, or of the inner product.
struct TileProfile {
  /// Turns `tile_rows` rows of those into values, in place, for a multiple of `lanes` columns.
  std::function<void(double* values, std::ptrdiff_t stride, int count)> apply;
  /// What it wants each coordinate multiplied by.
  std::vector<double> factors;
  bool of_distance = true;
  /// The same in floats, for consecutive values. It may read and write up to `tile_rows` times
  /// `single_lanes` more. Null if the kernel has only its exact values.
  std::function<void(const float* from, float* values, int count)> apply_in_floats = nullptr;
};

/// What takes the place of a kernel of the distance within a radius, and so makes it smooth.
struct InnerPolynomial {
  static constexpr int most_terms = 22;
  double squared_radius = 0;
  int terms = 0;
  /// Of the powers of 2 r² / radius² - 1.
  double coefficients[most_terms] = {};

  KOKKOS_FUNCTION double operator()(double squared) const {
    const double s = 2 * squared / squared_radius - 1;
    double value = 0;
    for (int k = terms - 1; k >= 0; --k) value = value * s + coefficients[k];
    return value;
  }
};

class TensorEvaluator;

/// A kernel, ready to run on points of one dimension.
class Evaluator : public std::enable_shared_from_this<Evaluator> {
 public:
  virtual ~Evaluator() = default;
  /// The sums of a device. False, with nothing done, if the host is to form them from tiles.
  virtual bool add_sums(const Space& space, const PairSums& sums) const = 0;
  virtual void fill(const Space& space, const Block& block) const = 0;
  /// The same on the calling thread, in builds that run on the host.
  virtual void fill_here(const Block& block) const = 0;
  /// The same for a multiple of `tile_rows` rows, with at least that accuracy.
  virtual void fill_tiles(const Block& block, Accuracy /*accuracy*/) const { fill_here(block); }
  /// Null if there is none.
  virtual const SingleEvaluator* in_single() const { return nullptr; }
  /// Null unless values are to come from inner products.
  virtual const TileProfile* profile() const { return nullptr; }
  /// Null for a scalar kernel.
  virtual const TensorEvaluator* tensor() const { return nullptr; }
  /// The kernel of the transposed matrix.
  virtual std::shared_ptr<const Evaluator> transposed() const = 0;
};

}  // namespace farfield::detail
