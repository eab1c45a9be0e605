#pragma once

#include "transfer/fourier/spectrum.hpp"

namespace farfield::fourier {

/// An expansion that has a spectrum.
struct Slot {
  std::int64_t start;
  /// Multiplies it on its way back.
  double factor;
};

/// One slab of the spectra of some expansions: [bundle][slot][part][frequency].
template <class Real>
struct Slab {
  Slab(const Shape& shape, const std::vector<Slot>& list)
      : slots(to_device("farfield::transfer::slots", list)),
        // An odd count keeps a box's bundles out of each other's cache sets.
        stride((list.size() | 1) * 2 * bundle_length<Real>),
        values("farfield::transfer::slab", stride * shape.bundles<Real>()) {}

  Vector<Slot> slots;
  /// From one bundle to the next.
  std::size_t stride;
  Vector<Real> values;
};

/// The discrete Fourier transform of expansions, as small dense products, one axis at a time. Seven
/// eighths of the circulant's input are zeros, which these skip and a fast transform cannot.
class Transform {
 public:
  explicit Transform(const Shape& shape);

  template <class Real>
  void forward(const Space& space, int slab, const double* multipoles, double scale,
               const Slab<Real>& to) const;
  /// Adds the transpose of `forward`. The operators hold the factors that make it the inverse.
  template <class Real>
  void backward(const Space& space, int slab, const Slab<Real>& from, double scale,
                double* locals) const;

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
