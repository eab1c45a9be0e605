#include "interpolation/grid.hpp"

#include <cmath>
#include <cstdlib>

#include "geometry/tree.hpp"

namespace farfield {

std::vector<double> equispaced_nodes(int order) {
  if (order == 1) return {0.0};
  const double span = getenv("SPAN") ? atof(getenv("SPAN")) : 1.0;
  const double half_step = std::round(1024 * span / (order - 1)) / 1024;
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
