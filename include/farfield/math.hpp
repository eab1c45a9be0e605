// The functions that a kernel functor may call on its `Real`: SIMD packs on the host, a
// double on a device, and a dual number of either for gradients. Arithmetic and comparisons are the
// usual operators.
#pragma once

#include <Kokkos_Core.hpp>
#include <cmath>

#include "farfield/detail/elementary.hpp"

namespace farfield {

using std::abs;
using std::cos;
using std::erf;
using std::exp;
using std::log;
using std::pow;
using std::sin;
using std::sqrt;

/// 1/sqrt(x) for positive, finite x. Much faster than a division on the host. A template, so that
/// after `using namespace farfield` it gives way to the one in newer C libraries.
template <class = void>
KOKKOS_FORCEINLINE_FUNCTION double rsqrt(double x) {
  return 1.0 / std::sqrt(x);
}

/// `condition ? a : b`, lane by lane. Both values are computed.
KOKKOS_FORCEINLINE_FUNCTION double select(bool condition, double a, double b) {
  return condition ? a : b;
}

#ifdef FARFIELD_DETAIL_SIMD

#ifdef __FAST_MATH__
#error "compile kernel functors without -ffast-math: it breaks exp, and the checks for NaN"
#endif

using xsimd::abs;
using xsimd::cos;
using xsimd::erf;
using xsimd::log;
using xsimd::sin;
using xsimd::sqrt;

inline detail::Pack select(const detail::Mask& condition, const detail::Pack& a,
                           const detail::Pack& b) {
  return xsimd::select(condition, a, b);
}

inline detail::Pack pow(const detail::Pack& x, const detail::Pack& y) { return xsimd::pow(x, y); }

/// Results below 1e-304 are 0, and those above 8e307 are infinite.
KOKKOS_FORCEINLINE_FUNCTION detail::Pack exp(const detail::Pack& x) {
  return detail::wide_exp(detail::alone(x)).parts[0];
}

KOKKOS_FORCEINLINE_FUNCTION detail::Pack rsqrt(const detail::Pack& x) {
  return detail::wide_rsqrt(detail::alone(x)).parts[0];
}

// The same for wide packs.

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real select(const detail::WideMask<Real>& condition,
                                        const typename Real::Same& a,
                                        const typename Real::Same& b) {
  return detail::choose(condition, a, b);
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real select(bool condition, const Real& a,
                                        const typename Real::Same& b) {
  return condition ? a : b;
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION typename Real::Same select(bool condition, double a, const Real& b) {
  return condition ? Real(a) : b;
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION typename Real::Same exp(const Real& x) {
  return detail::wide_exp(x);
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION typename Real::Same log(const Real& x) {
  return detail::wide_log(x);
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION typename Real::Same rsqrt(const Real& x) {
  return detail::wide_rsqrt(x);
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION typename Real::Same abs(const Real& x) {
  return x.map([](const auto& part) { return xsimd::abs(part); });
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION typename Real::Same sqrt(const Real& x) {
  return x.map([](const auto& part) { return xsimd::sqrt(part); });
}

template <class Real>
__attribute__((noinline)) typename Real::Same sin(const Real& x) {
  return x.map([](const auto& part) { return xsimd::sin(part); });
}

template <class Real>
__attribute__((noinline)) typename Real::Same cos(const Real& x) {
  return x.map([](const auto& part) { return xsimd::cos(part); });
}

template <class Real>
__attribute__((noinline)) typename Real::Same erf(const Real& x) {
  return x.map([](const auto& part) { return xsimd::erf(part); });
}

template <class Real>
__attribute__((noinline)) Real pow(const Real& x, const typename Real::Same& y) {
  return detail::each_part<Real>([&](int k) { return xsimd::pow(x.parts[k], y.parts[k]); });
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION typename Real::Same pow(double x, const Real& y) {
  return pow(Real(x), y);
}

#endif

/// A point as a kernel functor sees it: `x[d]` is coordinate d, and `x.size()` the dimension.
template <class Real>
class Point {
 public:
  /// Made by the library. The lanes hold one point if `repeated`, else consecutive points.
  KOKKOS_FORCEINLINE_FUNCTION Point(const detail::Points& points, int index, bool repeated)
      : first_(points.coordinates + index),
        stride_(points.stride),
        size_(points.dimension),
        repeated_(repeated) {}

  KOKKOS_FORCEINLINE_FUNCTION int size() const { return size_; }

  KOKKOS_FORCEINLINE_FUNCTION Real operator[](int d) const {
    const double* coordinate = first_ + d * stride_;
    return repeated_ ? Real(*coordinate) : detail::load<Real>(coordinate);
  }

 private:
  const double* first_;
  std::ptrdiff_t stride_;
  int size_;
  bool repeated_;
};

}  // namespace farfield
