#pragma once

#include "base/views.hpp"
#include "farfield/detail/array.hpp"

namespace farfield {

/// Columns of `rows` values each in Space's memory, one after another.
template <class Value>
detail::Array<Value> columns_at(Value* data, std::int64_t rows, std::int64_t columns) {
  detail::Array<Value> array;
  array.data = data;
  array.rows = array.column_stride = rows;
  array.columns = columns;
  array.on_device = !runs_on_host;
  return array;
}

/// The coordinates from `first` on, as columns.
inline detail::Output columns_of(const Coordinates& rows, int first = 0) {
  return columns_at(rows.data() + first * rows.stride(0), static_cast<std::int64_t>(rows.extent(1)),
                    static_cast<std::int64_t>(rows.extent(0)) - first);
}

template <class Value>
detail::Input readable(const detail::Array<Value>& array) {
  detail::Input input = columns_at<const double>(array.data, array.rows, array.columns);
  input.row_stride = array.row_stride;
  input.column_stride = array.column_stride;
  input.on_device = array.on_device;
  return input;
}

/// Work space with a column for each right-hand side of a block.
class Columns {
 public:
  Columns() = default;
  Columns(const std::string& label, std::int64_t rows)
      : values_(zeros<double>(label, rows)), rows_(rows) {}

  /// Growing loses the values.
  void reserve(int columns) {
    if (static_cast<std::int64_t>(values_.size()) >= columns * rows_) return;
    values_ = zeros<double>(values_.label(), columns * rows_);
  }

  std::int64_t rows() const { return rows_; }
  double* data(int column = 0) const { return values_.data() + column * rows_; }
  detail::Input in(int columns) const { return columns_at<const double>(data(), rows_, columns); }
  detail::Output out(int columns) const { return columns_at(data(), rows_, columns); }
  void clear(const Space& space, int columns) const {
    Kokkos::deep_copy(space, Borrowed<double>(data(), columns * rows_), 0.0);
  }

 private:
  Vector<double> values_;
  std::int64_t rows_ = 0;
};

}  // namespace farfield
