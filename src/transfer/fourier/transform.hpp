#pragma once

#include "interpolation/expansions.hpp"
#include "transfer/fourier/spectrum.hpp"

namespace farfield::fourier {

/// One slab of the spectra of some expansions: [bundle][slot][bundle_size].
struct Slab {
  Slab(const Shape& shape, const std::vector<int>& expansions);

  Vector<int> expansion_of_slot;
  /// From one bundle to the next.
  std::size_t stride;
  Vector<double> values;
};

/// The discrete Fourier transform of expansions, as small dense products, one axis at a time. Seven
/// eighths of the circulant's input are zeros, which these skip and a fast transform cannot.
class Transform {
 public:
  explicit Transform(const Shape& shape);

  void forward(const Space& space, int slab, const Expansions& multipoles, const Slab& to) const;
  /// Adds the transpose of `forward`. The operators hold the factors that make it the inverse.
  void backward(const Space& space, int slab, const Slab& from, const Expansions& locals) const;

  /// For one expansion, one direction and all slabs.
  static double flops(const Shape& shape);

 private:
  Shape shape_;
  /// Complex factors in real form: [slab][part][node], [part][frequency][node][part] and
  /// [part][node][part][frequency]. The last is also there transposed.
  Vector<double> axis0_;
  Vector<double> axis1_;
  Vector<double> axis2_;
  Vector<double> axis2_transposed_;
  /// Between a slab's frequencies and their places in padded rows.
  Vector<int> place_of_frequency_;
  Vector<int> frequency_of_place_;
};

}  // namespace farfield::fourier
