// The fields of a straight segment at a point, in closed form and in units of μ/8π. With
// R = sqrt(r² + a²), they are integrals of R's derivatives along the segment.
#pragma once

#include "farfield/math.hpp"

namespace farfield::dislocations {

template <class Real>
struct Triple {
  Real x;
  Real y;
  Real z;

  KOKKOS_FORCEINLINE_FUNCTION const Real& operator[](int d) const {
    return d == 0 ? x : (d == 1 ? y : z);
  }
  KOKKOS_FORCEINLINE_FUNCTION Triple operator+(const Triple& v) const {
    return {x + v.x, y + v.y, z + v.z};
  }
  KOKKOS_FORCEINLINE_FUNCTION Triple operator-(const Triple& v) const {
    return {x - v.x, y - v.y, z - v.z};
  }
  KOKKOS_FORCEINLINE_FUNCTION Triple operator*(const Real& s) const {
    return {x * s, y * s, z * s};
  }
  KOKKOS_FORCEINLINE_FUNCTION Real dot(const Triple& v) const {
    return x * v.x + y * v.y + z * v.z;
  }
  KOKKOS_FORCEINLINE_FUNCTION Triple cross(const Triple& v) const {
    return {y * v.z - z * v.y, z * v.x - x * v.z, x * v.y - y * v.x};
  }
};

template <class Real>
struct Segment {
  Triple<Real> middle;
  Triple<Real> tangent;
  Real half_length;
  Triple<Real> burgers;
};

/// A set of segments has a row for each of those numbers.
constexpr int tangent_row = 3, half_length_row = 6, burgers_row = 7, field_count = 10;

struct Medium {
  /// 2 / (1 - ν)
  double kappa;
  double core_radius;
};

/// (σ b) × t
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Triple<Real> peach_koehler(const Real* s, const Triple<Real>& b,
                                                       const Triple<Real>& t) {
  return Triple<Real>{b.dot({s[0], s[5], s[4]}), b.dot({s[5], s[1], s[3]}),
                      b.dot({s[4], s[3], s[2]})}
      .cross(t);
}

/// A point from the middle of a segment.
template <class Real>
struct Place {
  Real along;
  Triple<Real> across;
};

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Place<Real> split(const Triple<Real>& r, const Triple<Real>& tangent) {
  const Real along = r.dot(tangent);
  return {along, r - tangent * along};
}

/// To the last digits. A step of Newton's method on a rough value is the quickest way there.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real logarithm(const Real& x) {
#ifdef FARFIELD_DETAIL_SIMD
  using Rough = detail::Wide<typename Real::Batch, Real::count, detail::Accuracy::reduced>;
  const Rough rough = log(detail::each_part<Rough>([&](int k) { return x.parts[k]; }));
  const auto guess = detail::each_part<Real>([&](int k) { return rough.parts[k]; });
  const Real excess = x * exp(-guess) - 1.0;
  return guess + (excess - 0.5 * excess * excess);
#else
  return std::log(x);
#endif
}

/// A point is `across` + s `tangent` from the points of a segment, and Jᵢⱼ = ∫ sⁱ / Rʲ ds.
template <class Real>
struct LineIntegrals {
  /// |across|² + a²
  Real height2;
  /// 1/R at the two ends.
  Real inverse1;
  Real inverse2;
  Real j03;
  /// What J₀₁ is the logarithm of.
  Real ratio;

  // The usual differences between the ends cancel near the segment's line. These forms do not.
  KOKKOS_FORCEINLINE_FUNCTION LineIntegrals(const Place<Real>& place, const Segment<Real>& source,
                                            double core_radius) {
    height2 = place.across.dot(place.across) + core_radius * core_radius;
    const Real s1 = place.along - source.half_length;
    const Real s2 = place.along + source.half_length;
    const Real square1 = s1 * s1 + height2;
    const Real square2 = s2 * s2 + height2;
    inverse1 = rsqrt(square1);
    inverse2 = rsqrt(square2);
    const Real r1 = square1 * inverse1;
    const Real r2 = square2 * inverse2;
    // 1 / (R₁R₂ + s₁s₂ + height²), where (R₁R₂)² - (s₁s₂)² = height² (s₁² + s₂² + height²).
    const Real sum = r1 * r2 + abs(s1 * s2);
    const auto inside = s1 * s2 < Real(0.0);
    const Real inverse = select(inside, sum, Real(1.0)) /
                         select(inside, height2 * (square1 + s2 * s2 + sum), sum + height2);
    const Real length = 2.0 * source.half_length;
    j03 = length * (r1 + r2) * (inverse1 * inverse2) * inverse;
    ratio = 0.5 * (r1 + r2 + length) * (r1 + r2 + length) * inverse;
  }
};

/// Adds the stress (2.3), as xx, yy, zz, yz, xz, xy.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION void add_stress(const Medium& medium, const Place<Real>& place,
                                            const Segment<Real>& source, Real* stress) {
  const LineIntegrals<Real> line(place, source, medium.core_radius);
  const Triple<Real>& d = place.across;
  const Triple<Real>& t = source.tangent;
  const Real j03 = line.j03;
  const Real squares = line.inverse1 * line.inverse1 + line.inverse2 * line.inverse2;
  const Real j13 = line.inverse1 - line.inverse2;
  // Three times J₀₅, J₁₅ and J₂₅.
  const Real j05 = j03 * (1.5 * squares + 0.5 * line.height2 * j03 * j03);
  const Real j15 = j13 * (squares + line.inverse1 * line.inverse2);
  const Real j25 = 3.0 * j03 - line.height2 * j05;
  const double a2 = medium.core_radius * medium.core_radius;
  const Real radial = j03 + a2 * j05;
  // Minus the integral of the gradient of ∇²R.
  const Triple<Real> g = d * (radial + j03) + t * (2.0 * j13 + a2 * j15);
  const Triple<Real> c = source.burgers.cross(t) * Real(medium.kappa);
  const Real e = c.dot(d);
  // The stress is t uᵀ + u tᵀ + d vᵀ + v dᵀ + e radial I.
  const Triple<Real> u = source.burgers.cross(g) - c * j13 + d * (e * j15) + t * (0.5 * e * j25);
  const Triple<Real> v = d * (0.5 * e * j05) - c * j03;
  const Real pressure = e * radial;
  stress[0] += 2.0 * (t.x * u.x + d.x * v.x) + pressure;
  stress[1] += 2.0 * (t.y * u.y + d.y * v.y) + pressure;
  stress[2] += 2.0 * (t.z * u.z + d.z * v.z) + pressure;
  stress[3] = stress[3] + t.y * u.z + t.z * u.y + d.y * v.z + d.z * v.y;
  stress[4] = stress[4] + t.x * u.z + t.z * u.x + d.x * v.z + d.z * v.x;
  stress[5] = stress[5] + t.x * u.y + t.y * u.x + d.x * v.y + d.y * v.x;
}

/// The integrand of (2.8) at a point of a line with the Burgers vector b and the tangent t.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real energy_density(const Medium& medium, const Place<Real>& place,
                                                const Triple<Real>& b, const Triple<Real>& t,
                                                const Segment<Real>& source) {
  const LineIntegrals<Real> line(place, source, medium.core_radius);
  const Real j01 = logarithm(line.ratio);
  const Real laplacian = 2.0 * j01 + medium.core_radius * medium.core_radius * line.j03;
  const Real alike = b.dot(source.burgers);
  const Real along[2] = {b.dot(source.tangent), source.burgers.dot(source.tangent)};
  const Real across[2] = {b.dot(place.across), source.burgers.dot(place.across)};
  const Real hessian =
      alike * j01 - across[0] * across[1] * line.j03 -
      (across[0] * along[1] + along[0] * across[1]) * (line.inverse1 - line.inverse2) -
      along[0] * along[1] * (j01 - line.height2 * line.j03);
  // κν = κ - 2
  return medium.kappa * t.dot(source.tangent) * (alike * laplacian - hessian) -
         (b.dot(t) * along[1] + (medium.kappa - 2) * along[0] * source.burgers.dot(t)) * laplacian;
}

}  // namespace farfield::dislocations
