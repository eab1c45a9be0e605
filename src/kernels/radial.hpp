// What the built-in kernels of the distance share.
#pragma once

#include "farfield/detail/adapters.hpp"
#include "kernels/builtin.hpp"

namespace farfield::kernels {

/// What is known of a profile f(r²) besides its formula.
struct Facts {
  double at_origin;
  /// At full accuracy, and below it.
  double operations[2];
  bool smooth = false;
  std::optional<double> homogeneity = std::nullopt;
};

template <bool Tiled = true, class Profile>
BoundKernel radial(const Profile& profile, const Facts& facts, const Scales& scales) {
  KernelTraits traits;
  traits.smooth = facts.smooth;
  traits.homogeneity = facts.homogeneity;
  BoundKernel bound =
      detail::bind_radial<detail::Pack, Tiled>(profile, facts.at_origin, traits, scales);
  bound.operations = facts.operations[0] + 3.0 * static_cast<double>(scales.size());
  if (detail::mutual_sums) bound.saved_operations = facts.operations[0] - facts.operations[1];
  return bound;
}

/// sqrt(r2) for r2 > 0, without the processor's slow square root.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real root(const Real& r2) {
  return r2 * rsqrt(r2);
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real whole_power(Real base, int exponent) {
  Real result = exponent % 2 == 1 ? base : Real(1.0);
  for (exponent /= 2; exponent > 0; exponent /= 2) {
    base *= base;
    if (exponent % 2 == 1) result *= base;
  }
  return result;
}

}  // namespace farfield::kernels
