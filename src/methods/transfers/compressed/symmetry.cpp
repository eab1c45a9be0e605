#include "methods/transfers/compressed/symmetry.hpp"

#include <algorithm>

namespace farfield::compressed {

int Image::node_of(const Grid& grid, int canonical_node) const {
  int node = 0;
  for (int d = grid.dimension - 1; d >= 0; --d, canonical_node /= grid.order) {
    const int j = canonical_node % grid.order;
    node += ((flips >> d & 1) != 0 ? grid.order - 1 - j : j) *
            power_of(grid.order, grid.dimension - 1 - axes[d]);
  }
  return node;
}

Image image_of(Offset offset, int dimension, const detail::BoundKernel& kernel, bool cubic) {
  Image image;
  const bool reversed =
      (kernel.traits.symmetric || kernel.traits.antisymmetric) && offset < Offset{};
  if (reversed) {
    for (int& step : offset) step = -step;
    image.sign = kernel.traits.symmetric ? 1 : -1;
  }
  if (kernel.radial && cubic) {
    std::stable_sort(image.axes.begin(), image.axes.begin() + dimension,
                     [&](int a, int b) { return std::abs(offset[a]) > std::abs(offset[b]); });
  }
  for (int d = 0; d < dimension; ++d) {
    const int step = offset[image.axes[d]];
    const bool reflected = kernel.radial && step < 0;
    image.canonical[d] = reflected ? -step : step;
    image.flips |= int{reflected != reversed} << d;
  }
  return image;
}

}  // namespace farfield::compressed
