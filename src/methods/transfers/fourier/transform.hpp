#pragma once

#include "methods/transfers/fourier/spectrum.hpp"

namespace farfield::fourier {

/// An expansion that has a spectrum.
struct Slot {
  std::int64_t start;
  /// Multiplies it on its way back.
  double factor;
};

/// The discrete Fourier transform of expansions, as small dense products, one axis at a time. Seven
/// eighths of the circulant's input are zeros, which these skip and a fast transform cannot. Each
/// lane of a pack has an expansion of its own, so no order wastes any.
class Transform {
 public:
  explicit Transform(const Shape& shape);

  /// The spectra have room for a multiple of `lanes` slots.
  template <class Real>
  void forward(const Space& space, const Pass& pass, const Vector<Slot>& slots,
               const double* multipoles, double scale, const Spectra<Real>& to) const;
  /// Adds the transpose of `forward`. The operators hold the factors that make it the inverse.
  template <class Real>
  void backward(const Space& space, const Pass& pass, const Vector<Slot>& slots,
                const Spectra<Real>& from, double scale, double* locals) const;

  /// For one expansion, one direction and all passes.
  static double flops(const Shape& shape);

 private:
  Shape shape_;
  /// [frequency][node][cosine, sine], with the nodes counted from their middle.
  Vector<double> waves_;
};

}  // namespace farfield::fourier
