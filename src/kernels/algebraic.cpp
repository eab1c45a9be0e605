// Kernels made of roots, quotients and polynomials.
#include "kernels/radial.hpp"

namespace farfield::kernels {
namespace {

/// (1 + r²)^(Halves / 2)
template <int Halves>
struct Quadric {
  template <class Real>
  KOKKOS_FUNCTION Real operator()(const Real& r2) const {
    const Real base = 1.0 + r2;
    const Real inverse_root = rsqrt(base);
    if (Halves == 1) return base * inverse_root;
    return Halves == -1 ? inverse_root : inverse_root * inverse_root;
  }
};

struct Spherical {
  template <class Real>
  KOKKOS_FUNCTION Real operator()(const Real& r2) const {
    const Real r = root(r2);
    // 1 - 1.5 r + 0.5 r³ in factors, which keep their digits near r = 1.
    return select(r2 < Real(1.0), (1.0 - r) * (1.0 - r) * (1.0 + 0.5 * r), Real(0.0));
  }
};

struct Polynomial {
  double inverse_scale;
  double offset;
  int power;

  template <class Real>
  KOKKOS_FUNCTION Real operator()(const Point<Real>& x, const Point<Real>& y) const {
    Real product(0.0);
    for (int d = 0; d < x.size(); ++d) product += x[d] * y[d];
    return (*this)(product);
  }

  template <class Real>
  KOKKOS_FUNCTION Real operator()(const Real& product) const {
    return whole_power<Real>(product * inverse_scale + offset, power);
  }

  Polynomial transposed() const { return *this; }
};

}  // namespace

BoundKernel multiquadric(const Scales& scales) {
  return radial(Quadric<1>{}, {1, {13, 9}, true}, scales);
}

BoundKernel inverse_multiquadric(const Scales& scales) {
  return radial(Quadric<-1>{}, {1, {12, 8}, true}, scales);
}

BoundKernel cauchy(const Scales& scales) {
  return radial(Quadric<-2>{}, {1, {13, 9}, true}, scales);
}

BoundKernel spherical(const Scales& scales) { return radial(Spherical{}, {1, {19, 15}}, scales); }

BoundKernel polynomial(const KernelParameters& parameters, const Scales& scales) {
  KernelTraits traits;
  traits.symmetric = true;
  traits.smooth = true;
  const Polynomial functor{1 / parameters.polynomial_scale, parameters.polynomial_offset,
                           static_cast<int>(parameters.power)};
  BoundKernel bound{detail::make_evaluator<detail::Pack>(functor), traits,
                    24 + 2.0 * static_cast<double>(std::max<std::size_t>(3, scales.size())),
                    detail::differentiate<detail::Pack>(functor, scales)};
  bound.profile =
      detail::make_profile<detail::Pack, false>(functor, Scales(scales.size(), 1), false);
  return bound;
}

}  // namespace farfield::kernels
