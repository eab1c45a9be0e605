// The functions that a kernel functor may call on its `Real`: a SIMD pack on the host, a
// double on a device, and a dual number of either for gradients. Arithmetic and comparisons are the
// usual operators.
#pragma once

#include <Kokkos_Core.hpp>
#include <cmath>

#include "farfield/detail/pack.hpp"

namespace farfield {

using std::abs;
using std::cos;
using std::erf;
using std::exp;
using std::log;
using std::pow;
using std::sin;
using std::sqrt;

/// 1/sqrt(x) for positive, finite x. Much faster than a division on the host.
KOKKOS_FORCEINLINE_FUNCTION double rsqrt(double x) { return 1.0 / std::sqrt(x); }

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

/// Results below 1e-304 are 0, since subnormal numbers would stall the processor, and those above
/// 8e307 are infinite. It needs no division, and so takes half the time of xsimd's.
inline detail::Pack exp(const detail::Pack& x) {
  // exp x = 2^k exp r, with k = round(x / log 2). The large constant rounds, and leaves k + 1023 in
  // the last bits.
  constexpr double rounder = 0x1.8p52 + 1023;
  const detail::Pack shifted = x * M_LOG2E + rounder;
  const detail::Pack k = shifted - rounder;
  const detail::Pack r = x - k * 0x1.62e42fefa38p-1 - k * 0x1.ef35793c7673p-45;
  // Taylor's series, its even and odd terms side by side.
  const detail::Pack s = r * r;
  const detail::Pack even =
      1.0 +
      s * (1.0 / 2 +
           s * (1.0 / 24 +
                s * (1.0 / 720 + s * (1.0 / 40320 + s * (1.0 / 3628800 + s * (1.0 / 479001600))))));
  const detail::Pack odd =
      1.0 + s * (1.0 / 6 +
                 s * (1.0 / 120 + s * (1.0 / 5040 + s * (1.0 / 362880 + s * (1.0 / 39916800)))));
  const detail::Pack power =
      select(x < detail::Pack(-700.0), 0.0, detail::shift_into_exponent(shifted));
  return select(x < detail::Pack(-700.0), 0.0,
                select(x > detail::Pack(709.0), HUGE_VAL, (even + r * odd) * power));
}

inline detail::Pack pow(const detail::Pack& x, const detail::Pack& y) { return xsimd::pow(x, y); }

// From the hardware's estimate y and e = 1 - x y², the result is y (1 - e)^(-1/2), as a series.
inline detail::Pack rsqrt(const detail::Pack& x) {
#if XSIMD_WITH_AVX512F
  const detail::Pack y = _mm512_rsqrt14_pd(x);  // xsimd 8 asks for an instruction of the Xeon Phi
  const detail::Pack e = 1.0 - (x * y) * y;
  return y * (1.0 + e * (0.5 + e * (0.375 + e * 0.3125)));
#elif XSIMD_WITH_AVX
  // This estimate has 11 bits, and the range of single precision.
  if (xsimd::any((x < detail::Pack(1e-37)) | (x > detail::Pack(1e37)))) return 1.0 / sqrt(x);
  const detail::Pack y = xsimd::rsqrt(x);
  const detail::Pack e = 1.0 - (x * y) * y;
  return y * (1.0 + e * (0.5 + e * (0.375 + e * (0.3125 + e * 0.2734375))));
#else
  return 1.0 / sqrt(x);
#endif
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
