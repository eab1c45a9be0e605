// Between boxes of one level, the kernel on equispaced nodes is a Toeplitz matrix in each
// dimension. Embedded in a circulant of 2 order - 1, it is diagonal in Fourier space (Blanchard's
// thesis, 5.1.2).
#pragma once

#include "base/packs.hpp"
#include "base/team.hpp"
#include "geometry/interactions.hpp"

namespace farfield::fourier {

/// A bundle has this many frequencies: a cache line of their real parts, then one of the imaginary.
template <class Real>
constexpr int bundle_length = line_of<Real>;

/// Spectra are scaled to about 1. In floats, values below this are 0, so that products of two never
/// get subnormal.
constexpr double least_single = 1e-17;

/// Transfers reach three boxes far.
constexpr int offsets_per_dimension = 7;

/// Some slabs, whose frequencies fill bundles one after another.
struct Pass {
  Range slabs;
  Range bundles;
};

/// The layout of spectra. There are always three axes, of which the leading ones have length 1 in
/// fewer dimensions. A slab is one frequency of axis 0, and a row one of axis 1. The data are real,
/// so axis 0 has no negative frequencies, and nor has axis 1 in the first slab.
struct Shape {
  int dimension;
  int order;
  int period;
  int nodes[3] = {1, 1, 1};

  Shape(int grid_dimension, int grid_order)
      : dimension(grid_dimension), order(grid_order), period(2 * order - 1) {
    for (int axis = 3 - dimension; axis < 3; ++axis) nodes[axis] = order;
  }

  KOKKOS_FUNCTION int rows_in(int slab) const { return slab == 0 ? nodes[1] : 2 * nodes[1] - 1; }
  KOKKOS_FUNCTION int frequencies_in(Range slabs) const {
    return (rows_in(slabs.begin) + (slabs.size() - 1) * rows_in(1)) * period;
  }
  int frequencies() const { return frequencies_in({0, nodes[0]}); }

  /// Transfers go through a few slabs at a time, which keeps the spectra of all boxes about as
  /// small as their expansions.
  template <class Real>
  std::vector<Pass> passes() const {
    const int count = (nodes[0] - 1) / (3 * bundle_length<Real> / lanes) + 1;
    std::vector<Pass> result(count);
    for (int k = 0; k < count; ++k) {
      const Range slabs{k == 0 ? 0 : result[k - 1].slabs.end, ((k + 1) * nodes[0] - 1) / count + 1};
      const int first = k == 0 ? 0 : result[k - 1].bundles.end;
      result[k] = {slabs, {first, first + (frequencies_in(slabs) - 1) / bundle_length<Real> + 1}};
    }
    return result;
  }

  int offset_count() const { return power_of(offsets_per_dimension, dimension); }

  /// Numbers the offsets from -3 to 3. It is linear, but for a constant.
  int index_of(const Offset& offset) const {
    int index = 0;
    for (int d = 0; d < dimension; ++d) index = offsets_per_dimension * index + offset[d] + 3;
    return index;
  }
};

/// One pass of the spectra of some expansions: [bundle][slot][part][frequency].
template <class Real>
struct Spectra {
  Real* data;
  /// From one bundle to the next.
  std::size_t stride;

  KOKKOS_FUNCTION Real* at(std::size_t bundle, std::size_t slot = 0) const {
    return data + bundle * stride + slot * 2 * bundle_length<Real>;
  }
  Spectra from(int bundle) const { return {at(bundle), stride}; }
};

}  // namespace farfield::fourier
