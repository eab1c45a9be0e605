#include "near/tile_values.hpp"

#include <cfloat>

namespace farfield {
namespace {

using detail::Points;
using detail::single_lanes;

/// The evaluator rounds distances in another order. With this margin it tells of every pair that
/// `mend` takes for close, so that a value does not depend on the pairs beside it.
constexpr float close_margin = 1.001F;

Points from_slot(Points points, int slot) {
  points.coordinates += slot;
  return points;
}

/// Beyond the range of floats it is infinite, and the sweep is then done again in doubles.
float value_between(const ValueSource& source, int row, int column) {
  double values[lanes];
  source.kernel.fill_here({from_slot(source.rows, row), 1,
                           from_slot(source.columns, column / lanes * lanes), lanes, values,
                           lanes});
  const double value = values[column % lanes];
  return std::abs(value) <= FLT_MAX ? static_cast<float>(value) : HUGE_VALF;
}

}  // namespace

void DoubleValues::start(const ValueSource& source, const detail::Task& task) {
  source_ = &source;
  first_row_ = task.rows.begin;
  columns_.shape(source.columns.dimension, sweep_stride<double>);
  values_.shape(block_rows, sweep_stride<double>);
  if (source.kernel.profile() != nullptr)
    gram_.set_rows(source.kernel, from_slot(source.rows, first_row_), task.rows.size());
}

void DoubleValues::load(const Sweep& sweep) {
  const Points& points = source_->columns;
  for (int d = 0; d < points.dimension; ++d) {
    double* end = copy_pieces(sweep.pieces, points.coordinates + d * points.stride, columns_[d],
                              [](const Pack& x) { return x; });
    fill_line(end, end[-1]);
  }
  if (source_->kernel.profile() != nullptr)
    gram_.set_columns({columns_[0], columns_.stride(), points.dimension}, sweep.length);
}

TileValues<double> DoubleValues::of(const Tile& tile) {
  if (source_->kernel.profile() != nullptr) {
    double* values = gram_.at(tile.row) + tile.first;
    keep_triangle(tile, values, GramValues::stride);
    return {values, GramValues::stride};
  }
  const Points columns{columns_[0] + tile.first, columns_.stride(), source_->columns.dimension};
  source_->kernel.fill_tiles({from_slot(source_->rows, first_row_ + tile.row), tile.height, columns,
                              tile.width, values_[0], values_.stride()},
                             source_->accuracy);
  keep_triangle(tile, values_[0], values_.stride());
  return {values_[0], values_.stride()};
}

bool SingleValues::start(const ValueSource& source, const detail::Task& task) {
  source_ = &source;
  kernel_ = source.kernel.in_single();
  row_slots_ = task.rows;
  double squared_radius = 0;
  for (int d = 0; d < source.rows.dimension; ++d) {
    const double* x = source.rows.coordinates + d * source.rows.stride;
    double low = x[task.rows.begin];
    double high = low;
    for (int i = task.rows.begin; i < task.rows.end; ++i) {
      low = std::min(low, x[i]);
      high = std::max(high, x[i]);
    }
    origin_[d] = (low + high) / 2;
    const double radius = (high - low) / 2 * kernel_->factors[d];
    squared_radius += radius * radius;
  }
  if (squared_radius > 1e36 || (squared_radius > 0 && squared_radius < 1e-27)) return false;
  // The least keeps squares from underflow.
  close_ = static_cast<float>(std::max(squared_radius / 1024, 1e-30));
  at_origin_ = value_between({source.kernel, source.accuracy, source.rows, source.rows},
                             task.rows.begin, task.rows.begin);
  rows_.shape(3, (task.rows.size() / single_lanes + 2) * single_lanes);
  columns_.shape(3, sweep_stride<float>);
  values_.shape(block_rows, sweep_stride<float>);
  place(source.rows, {&task.rows, 1}, rows_);
  return true;
}

void SingleValues::place(const Points& points, Pieces pieces, const Buffer<float>& to) const {
  float* end = nullptr;
  for (int d = 0; d < points.dimension; ++d) {
    end = copy_pieces(pieces, points.coordinates + d * points.stride, to[d],
                      [origin = origin_[d], factor = kernel_->factors[d]](const Pack& x) {
                        return (x - origin) * factor;
                      });
    fill_line(end, end[-1]);
  }
  for (int d = points.dimension; d < 3; ++d)
    std::fill_n(to[d], end - to[points.dimension - 1] + single_lanes, 0.0F);
}

void SingleValues::load(const Sweep& sweep) {
  sweep_ = sweep;
  place(source_->columns, sweep.pieces, columns_);
}

TileValues<float> SingleValues::of(const Tile& tile) {
  for (int r = 0; r < tile.height; r += tile_rows) {
    std::uint32_t close = kernel_->fill(
        {rows_[0] + tile.row + r, rows_.stride(), columns_[0] + tile.first, columns_.stride(),
         source_->rows.dimension, tile.width, close_margin * close_, values_[r]});
    for (; close != 0; close &= close - 1) {
      for (int k = r; k < r + tile_rows; ++k)
        mend(tile, k, __builtin_ctz(close) * single_lanes, values_[k]);
    }
  }
  keep_triangle(tile, values_[0], values_.stride());
  return {values_[0], values_.stride()};
}

/// Replaces the values of the close pairs in one row of a tile, among `single_lanes` columns.
void SingleValues::mend(const Tile& tile, int row, int first, float* values) {
  using Real = PackOf<float>;
  const int diagonal = tile.diagonal < 0 ? -1 : tile.diagonal + row;
  if (first == 0 && diagonal >= 0) values[diagonal] = at_origin_;
  for (int j = first; j < first + single_lanes; j += width_of<float>) {
    Real squared(0.0F);
    for (int d = 0; d < 3; ++d) {
      const Real step = load_pack(columns_[d] + tile.first + j) - rows_[d][tile.row + row];
      squared += step * step;
    }
    for (auto close = lane_bits(squared <= Real(close_)); close != 0; close &= close - 1) {
      const int column = j + __builtin_ctzll(close);
      if (column > diagonal) values[column] = exact_value(tile.row + row, tile.first + column);
    }
  }
}

float SingleValues::exact_value(int row, int column) {
  if (row >= row_slots_.size() || column >= sweep_.length) return 0;  // padding
  const Range* piece = sweep_.pieces.begin();
  for (; column >= piece->size(); ++piece) column -= piece->size();
  const Points x = from_slot(source_->rows, row_slots_.begin + row);
  const Points y = from_slot(source_->columns, piece->begin + column);
  for (int d = 0; d < x.dimension; ++d) {
    if (x.coordinates[d * x.stride] != y.coordinates[d * y.stride])
      return value_between(*source_, row_slots_.begin + row, piece->begin + column);
  }
  return at_origin_;
}

}  // namespace farfield
