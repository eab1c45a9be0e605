// Dual numbers. A functor evaluated on them gives its derivative along with its value.
#pragma once

#include "farfield/math.hpp"

namespace farfield {
namespace detail {

template <class Real>
struct Dual {
  Real value;
  Real slope;

  KOKKOS_FUNCTION Dual(double constant = 0) : value(constant), slope(0.0) {}  // implicit by design
  KOKKOS_FUNCTION Dual(const Real& own_value, const Real& own_slope)
      : value(own_value), slope(own_slope) {}

  /// The chain rule: a function of this number, from its value and its derivative there.
  KOKKOS_FUNCTION Dual through(const Real& function, const Real& derivative) const {
    // A constant stays one, even where the derivative is infinite.
    return {function, select(slope == Real(0.0), slope, derivative * slope)};
  }

  friend KOKKOS_FUNCTION Dual operator+(const Dual& a) { return a; }
  friend KOKKOS_FUNCTION Dual operator-(const Dual& a) { return {-a.value, -a.slope}; }
  friend KOKKOS_FUNCTION Dual operator+(const Dual& a, const Dual& b) {
    return {a.value + b.value, a.slope + b.slope};
  }
  friend KOKKOS_FUNCTION Dual operator-(const Dual& a, const Dual& b) {
    return {a.value - b.value, a.slope - b.slope};
  }
  friend KOKKOS_FUNCTION Dual operator*(const Dual& a, const Dual& b) {
    return {a.value * b.value, a.slope * b.value + a.value * b.slope};
  }
  friend KOKKOS_FUNCTION Dual operator/(const Dual& a, const Dual& b) {
    const Real quotient = a.value / b.value;
    return {quotient, (a.slope - quotient * b.slope) / b.value};
  }
  KOKKOS_FUNCTION Dual& operator+=(const Dual& b) { return *this = *this + b; }
  KOKKOS_FUNCTION Dual& operator-=(const Dual& b) { return *this = *this - b; }
  KOKKOS_FUNCTION Dual& operator*=(const Dual& b) { return *this = *this * b; }
  KOKKOS_FUNCTION Dual& operator/=(const Dual& b) { return *this = *this / b; }

  friend KOKKOS_FUNCTION auto operator<(const Dual& a, const Dual& b) { return a.value < b.value; }
  friend KOKKOS_FUNCTION auto operator<=(const Dual& a, const Dual& b) {
    return a.value <= b.value;
  }
  friend KOKKOS_FUNCTION auto operator>(const Dual& a, const Dual& b) { return a.value > b.value; }
  friend KOKKOS_FUNCTION auto operator>=(const Dual& a, const Dual& b) {
    return a.value >= b.value;
  }
  friend KOKKOS_FUNCTION auto operator==(const Dual& a, const Dual& b) {
    return a.value == b.value;
  }
  friend KOKKOS_FUNCTION auto operator!=(const Dual& a, const Dual& b) {
    return a.value != b.value;
  }
};

using DualPack = Dual<Pack>;

}  // namespace detail

KOKKOS_INLINE_FUNCTION detail::DualPack select(const detail::Mask& condition,
                                               const detail::DualPack& a,
                                               const detail::DualPack& b) {
  return {select(condition, a.value, b.value), select(condition, a.slope, b.slope)};
}
KOKKOS_INLINE_FUNCTION detail::DualPack abs(const detail::DualPack& x) {
  return select(x == 0.0, 0.0, select(x < 0.0, -x, x));  // the mean of the two slopes at 0
}
KOKKOS_INLINE_FUNCTION detail::DualPack sqrt(const detail::DualPack& x) {
  const detail::Pack root = sqrt(x.value);
  return x.through(root, 0.5 / root);
}
KOKKOS_INLINE_FUNCTION detail::DualPack rsqrt(const detail::DualPack& x) {
  const detail::Pack y = rsqrt(x.value);
  return x.through(y, -0.5 * y * y * y);
}
KOKKOS_INLINE_FUNCTION detail::DualPack exp(const detail::DualPack& x) {
  const detail::Pack y = exp(x.value);
  return x.through(y, y);
}
KOKKOS_INLINE_FUNCTION detail::DualPack log(const detail::DualPack& x) {
  return x.through(log(x.value), 1.0 / x.value);
}
KOKKOS_INLINE_FUNCTION detail::DualPack sin(const detail::DualPack& x) {
  return x.through(sin(x.value), cos(x.value));
}
KOKKOS_INLINE_FUNCTION detail::DualPack cos(const detail::DualPack& x) {
  return x.through(cos(x.value), -sin(x.value));
}
KOKKOS_INLINE_FUNCTION detail::DualPack erf(const detail::DualPack& x) {
  return x.through(erf(x.value), M_2_SQRTPI * exp(-x.value * x.value));
}
KOKKOS_INLINE_FUNCTION detail::DualPack pow(const detail::DualPack& x, const detail::DualPack& y) {
  const detail::Pack power = pow(x.value, y.value);
  return {power, x.through(power, y.value * pow(x.value, y.value - 1.0)).slope +
                     y.through(power, power * log(x.value)).slope};
}

/// A point of which one coordinate varies.
template <class Real>
class Point<detail::Dual<Real>> {
 public:
  KOKKOS_FUNCTION Point(const Point<Real>& point, int varying) : point_(point), varying_(varying) {}

  KOKKOS_FUNCTION int size() const { return point_.size(); }
  KOKKOS_FUNCTION detail::Dual<Real> operator[](int d) const {
    return {point_[d], Real(d == varying_ ? 1.0 : 0.0)};
  }

 private:
  Point<Real> point_;
  int varying_;
};

}  // namespace farfield
