// The dense algebra of a decomposition. On matrices of a hundred rows, the BLAS spends as long on
// copies and edges as on the products.
#pragma once

#include <memory>

#include "base/views.hpp"

namespace farfield::skeleton {

/// Column after column, with `rows` a multiple of `lanes`. The values are not set at first.
struct Samples {
  Samples(int row_count, int column_count)
      : rows(row_count),
        columns(column_count),
        lines(new Line[std::size_t(rows / lanes) * columns]) {}

  double* column(std::size_t j) const { return reinterpret_cast<double*>(lines.get()) + j * rows; }

  struct alignas(lanes * sizeof(double)) Line {
    double values[lanes];
  };

  int rows;
  int columns;
  std::unique_ptr<Line[]> lines;
};

/// The inner products of the columns from `first` on: entry i of column j, for i ≥ j ≥ first.
Samples inner_products(const Samples& matrix, int first);

/// Subtracts from `column` the multiples of some columns of the matrix, whose factors lie `step`
/// apart.
void subtract_columns(const Samples& matrix, Range some, const double* factors, int step,
                      double* column);

}  // namespace farfield::skeleton
