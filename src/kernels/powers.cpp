// Powers and logarithms of the distance. All are 0 where two points coincide.
#include "kernels/radial.hpp"

namespace farfield::kernels {
namespace {

struct InverseDistance {
  template <class Real>
  KOKKOS_FUNCTION Real operator()(const Real& r2) const {
    return rsqrt(r2);
  }
};

struct InverseWholePower {
  int power;

  template <class Real>
  KOKKOS_FUNCTION Real operator()(const Real& r2) const {
    return whole_power(rsqrt(r2), power);
  }
};

struct InversePower {
  double power;

  template <class Real>
  KOKKOS_FUNCTION Real operator()(const Real& r2) const {
    return exp(-0.5 * power * log(r2));
  }
};

struct MinusDistance {
  template <class Real>
  KOKKOS_FUNCTION Real operator()(const Real& r2) const {
    return -root(r2);
  }
};

/// (constant + quadratic r²) log r
struct Logarithmic {
  double constant;
  double quadratic;

  template <class Real>
  KOKKOS_FUNCTION Real operator()(const Real& r2) const {
    return (0.5 * constant + 0.5 * quadratic * r2) * log(r2);
  }
};

}  // namespace

BoundKernel inverse_power(double power, const Scales& scales) {
  if (power == 1) return radial(InverseDistance{}, {0, {11, 7}, false, -power}, scales);
  if (power == std::floor(power)) {
    return radial(InverseWholePower{static_cast<int>(power)}, {0, {16, 12}, false, -power}, scales);
  }
  return radial(InversePower{power}, {0, {100, 52}, false, -power}, scales);
}

BoundKernel laplace(const Scales& scales) {
  if (scales.size() == 1) return radial(MinusDistance{}, {0, {16, 12}, false, 1}, scales);
  if (scales.size() == 2) return radial(Logarithmic{-1, 0}, {0, {66, 34}}, scales);
  return inverse_power(static_cast<double>(scales.size()) - 2, scales);
}

BoundKernel thin_plate(const Scales& scales) {
  return radial(Logarithmic{0, 1}, {0, {66, 34}}, scales);
}

}  // namespace farfield::kernels
