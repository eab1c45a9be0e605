// Kernel values in many dimensions, from a matrix product: r² = |x|² + |y|² - 2 x·y.
#pragma once

#include "farfield/kernel.hpp"
#include "near/sweep.hpp"

namespace farfield {

/// From this many dimensions on, that is quicker than taking differences.
constexpr int least_gram_dimension = 10;

/// The kernel with an evaluator that offers its profile, where that pays.
detail::BoundKernel with_profile(detail::BoundKernel kernel);

/// The points count from the mean of the rows. A pair that is close beside its distance from there
/// would lose digits, and gets its value from the kernel itself.
class GramValues {
 public:
  static constexpr int stride = sweep_stride<double>;

  /// The kernel has a profile. The points are padded, and must stay while they are in use.
  void set_rows(const detail::Evaluator& kernel, const detail::Points& rows, int count);
  /// At most a sweep.
  void set_columns(const detail::Points& columns, int count);
  /// The values of a row, and of those up to the next multiple of `block_rows`. Rows in rising
  /// order share work.
  double* at(int row);

 private:
  void compute_band(int first);
  void finish_rows(int row, double* values) const;

  const detail::Evaluator* kernel_ = nullptr;
  detail::Points rows_;
  detail::Points columns_;
  int row_count_ = 0;
  int column_count_ = 0;
  int band_first_ = -1;
  std::vector<double> centre_;
  /// A row of these for each tile, with its points side by side, one dimension after another.
  Buffer<double> packed_rows_;
  Buffer<double> packed_columns_;
  Buffer<double> row_squares_;
  Buffer<double> column_squares_;
  Buffer<double> band_;
};

}  // namespace farfield
