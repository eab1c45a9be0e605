// Reduces the offsets between boxes by the symmetries of a kernel. In three dimensions a kernel of
// the distance leaves 16 of the 316, or 56 with unequal length scales (Blanchard's thesis, 1.3.1).
#pragma once

#include "engine/interpolation/grid.hpp"
#include "farfield/kernel.hpp"

namespace farfield::compressed {

/// How an offset comes from a canonical one.
struct Image {
  Offset canonical{};
  /// The canonical dimension d is the true dimension axes[d], reflected if bit d of `flips` is set.
  std::array<int, max_tree_dimension> axes{0, 1, 2};
  int flips = 0;
  /// -1 for the reverse of an antisymmetric kernel.
  double sign = 1;

  /// The true node that stands where a canonical one does.
  int node_of(const Grid& grid, int canonical_node) const;
};

/// `cubic` says that the kernel sees the same width in all dimensions of a box. Opposite offsets
/// get images that differ by the reflection of all dimensions, which keeps the matrix symmetric.
Image image_of(Offset offset, int dimension, const detail::BoundKernel& kernel, bool cubic);

}  // namespace farfield::compressed
