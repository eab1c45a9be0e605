#include "engine/interpolation/grid.hpp"

namespace farfield {

Grid::Grid(int grid_dimension, const std::vector<double>& line)
    : dimension(grid_dimension),
      order(count_of(line)),
      rows(power_of(order, dimension - 1)),
      row_length(padded(order)) {
  for (int j = 0; j < order; ++j) {
    nodes[j] = line[j];
    normalisers[j] = lagrange_normaliser(line, j);
  }
}

Shift::Shift(int grid_dimension, const std::vector<double>& parent,
             const std::vector<double>& child, Direction direction)
    : dimension(grid_dimension),
      from(count_of(direction == to_parent ? child : parent)),
      to(count_of(direction == to_parent ? parent : child)),
      stage(power_of(std::max(from, to), dimension - 1) * padded(std::max(from, to))) {
  std::vector<double> values(2UL * from * padded(to));
  for (int half = 0; half < 2; ++half) {
    for (int j = 0; j < count_of(parent); ++j) {
      for (int m = 0; m < count_of(child); ++m) {
        const int place = direction == to_parent ? m * padded(to) + j : j * padded(to) + m;
        values[half * from * padded(to) + place] =
            lagrange(parent, j, (child[m] + 2 * half - 1) / 2);
      }
    }
  }
  matrices = to_device("farfield::grid::shift", values);
}

double shift_flops(int dimension, int from, int to) {
  double flops = 0;
  for (int d = 0; d < dimension; ++d)
    flops += 2.0 * power_of(to, d + 1) * power_of(from, dimension - d);
  return flops;
}

Grids::Grids(int dimension, const NodesByLevel& nodes) {
  for (std::size_t level = 0; level < nodes.size(); ++level) {
    const std::vector<double>& below = nodes[std::min(level + 1, nodes.size() - 1)];
    grids_.emplace_back(dimension, nodes[level]);
    up_.emplace_back(dimension, nodes[level], below, Shift::to_parent);
    down_.emplace_back(dimension, nodes[level], below, Shift::to_child);
  }
}

}  // namespace farfield
