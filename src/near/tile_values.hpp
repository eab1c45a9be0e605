// The kernel's values for the tiles of a task, in doubles or in floats.
#pragma once

#include "near/gram.hpp"

namespace farfield {

/// Values whose rows lie `stride` apart.
template <class Scalar>
struct TileValues {
  const Scalar* data;
  int stride;
};

/// What the values of all tasks in a list are made from.
struct ValueSource {
  const detail::Evaluator& kernel;
  detail::Accuracy accuracy;
  detail::Points rows;
  detail::Points columns;
};

class DoubleValues {
 public:
  void start(const ValueSource& source, const detail::Task& task);
  void load(const Sweep& sweep);
  /// Good until the next call.
  TileValues<double> of(const Tile& tile);

 private:
  const ValueSource* source_ = nullptr;
  int first_row_ = 0;
  Buffer<double> columns_;
  Buffer<double> values_;
  /// In their place, for a kernel with a profile.
  GramValues gram_;
};

/// Floats keep the coordinates from the middle of the rows, and so resolve distances to about 1e-7
/// of the rows' extent. Pairs within 1/32 of the rows' radius get the exact value.
class SingleValues {
 public:
  /// False if the rows' extent is outside the range of floats.
  bool start(const ValueSource& source, const detail::Task& task);
  void load(const Sweep& sweep);
  TileValues<float> of(const Tile& tile);

 private:
  void place(const detail::Points& points, Pieces pieces, const Buffer<float>& to) const;
  void mend(const Tile& tile, int row, int first, float* values);
  float exact_value(int row, int column);

  const ValueSource* source_ = nullptr;
  const detail::SingleEvaluator* kernel_ = nullptr;
  Range row_slots_;
  Sweep sweep_{};
  double origin_[3] = {};
  float close_ = 0;
  /// For coincident points.
  float at_origin_ = 0;
  Buffer<float> rows_;
  Buffer<float> columns_;
  Buffer<float> values_;
};

}  // namespace farfield
