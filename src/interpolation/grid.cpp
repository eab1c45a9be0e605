#include "interpolation/grid.hpp"

#include <cmath>

#include "geometry/tree.hpp"

namespace farfield {
namespace {

/// How far the outer nodes lie from the centre, in half widths; from the errors measured for 1/r.
/// At low orders, nodes a little inside the box halve the error. At high orders, nodes beyond the
/// box keep its points out of the ends of the grid, where equispaced interpolation magnifies
/// rounding (Runge's phenomenon). With a span of 1 the error in three dimensions never gets below
/// 3e-10.
double span(int order) {
  constexpr double spans[max_order + 1] = {0,    0,    0.65, 0.82, 0.85, 0.9, 0.93,
                                           0.95, 0.97, 1,    1.17, 1.2,  1.2, 1.2,
                                           1.2,  1.25, 1.28, 1.3,  1.35, 1.4, 1.4};
  return spans[order];
}

}  // namespace

std::vector<double> equispaced_nodes(int order) {
  if (order == 1) return {0.0};
  const double half_step = std::round(1024 * span(order) / (order - 1)) / 1024;
  std::vector<double> nodes(order);
  for (int j = 0; j < order; ++j) nodes[j] = (2 * j + 1 - order) * half_step;
  return nodes;
}

Grid::Grid(int grid_dimension, const std::vector<double>& line)
    : dimension(grid_dimension),
      order(count_of(line)),
      rows(power_of(order, dimension - 1)),
      row_length(padded(order)) {
  // In extended precision: high orders magnify the rounding of these tables.
  const auto product = [&](int j, long double x) {
    long double result = 1;
    for (int m = 0; m < order; ++m) result *= m == j ? 1 : x - line[m];
    return result;
  };
  const int matrix_size = order * row_length;
  std::vector<double> matrices(4 * static_cast<std::size_t>(matrix_size));
  for (int j = 0; j < order; ++j) {
    nodes[j] = line[j];
    normalisers[j] = static_cast<double>(1 / product(j, line[j]));
    for (int half = 0; half < 2; ++half) {
      for (int m = 0; m < order; ++m) {
        const auto value =
            static_cast<double>(product(j, (line[m] + 2 * half - 1) / 2) / product(j, line[j]));
        matrices[half * matrix_size + m * row_length + j] = value;
        matrices[(2 + half) * matrix_size + j * row_length + m] = value;
      }
    }
  }
  shifts = to_device("farfield::grid::shifts", matrices);
}

}  // namespace farfield
