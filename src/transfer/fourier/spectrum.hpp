// Between boxes of one level, the kernel on equispaced nodes is a Toeplitz matrix in each
// dimension. Embedded in a circulant of 2 order - 1, it is diagonal in Fourier space (Blanchard's
// thesis, 5.1.2).
#pragma once

#include "geometry/interactions.hpp"
#include "support/team.hpp"

namespace farfield::fourier {

/// A bundle has this many frequencies: a cache line of their real parts, then one of the imaginary.
template <class Real>
constexpr int bundle_length = lanes * sizeof(double) / sizeof(Real);

/// A value of about 1 or less in the spectra's precision. Products of two never get subnormal.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real narrowed(double value) {
  return std::is_same_v<Real, float> && std::abs(value) < 1e-17 ? Real{0}
                                                                : static_cast<Real>(value);
}

/// Transfers reach three boxes far.
constexpr int offsets_per_dimension = 7;

/// The layout of spectra. There are always three axes, of which the leading ones have length 1 in
/// fewer dimensions. The data are real, so the first real axis keeps half of its frequencies.
///
/// A slab is one frequency of axis 0. Transfers go slab by slab, which keeps the spectra of all
/// boxes as small as their expansions.
struct Shape {
  int dimension;
  int period;
  int nodes[3] = {1, 1, 1};
  int frequencies[3] = {1, 1, 1};

  Shape(int grid_dimension, int order) : dimension(grid_dimension), period(2 * order - 1) {
    for (int axis = 3 - dimension; axis < 3; ++axis) {
      nodes[axis] = order;
      frequencies[axis] = axis == 3 - dimension ? order : period;
    }
  }

  int slabs() const { return frequencies[0]; }
  KOKKOS_FUNCTION int slab_size() const { return frequencies[1] * frequencies[2]; }
  template <class Real>
  KOKKOS_FUNCTION int bundles() const {
    return (slab_size() - 1) / bundle_length<Real> + 1;
  }
  int offset_count() const { return power_of(offsets_per_dimension, dimension); }

  /// Numbers the offsets from -3 to 3. It is linear, but for a constant.
  int index_of(const Offset& offset) const {
    int index = 0;
    for (int d = 0; d < dimension; ++d) index = offsets_per_dimension * index + offset[d] + 3;
    return index;
  }
};

}  // namespace farfield::fourier
