// Turns the functors that users write into k(x, y), with the rule for coincident points.
#pragma once

#include <cfloat>

#include "farfield/detail/dual.hpp"
#include "farfield/detail/tiles.hpp"
#include "farfield/kernel.hpp"

namespace farfield::detail {

/// A kernel's value at coincident points: 0 for a singularity. NaN is a fault in the kernel, and
/// stays to be reported, unless the kernel is declared singular.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real without_singularity(const Real& value, bool singular) {
  if (singular) return select(abs(value) <= Real(DBL_MAX), value, Real(0.0));
  return select(abs(value) > Real(DBL_MAX), Real(0.0), value);
}

template <class Functor, bool Exchanged = false>
struct General {
  Functor functor;
  bool singular;

  template <class Real>
  KOKKOS_FORCEINLINE_FUNCTION Real operator()(const Point<Real>& x, const Point<Real>& y) const {
    const Real value = Exchanged ? functor(y, x) : functor(x, y);
    if (all_lanes(abs(value) <= Real(DBL_MAX))) return value;
    Real apart(0.0);
    for (int d = 0; d < x.size(); ++d) apart += abs(x[d] - y[d]);
    return select(apart > Real(0.0), value, without_singularity(value, singular));
  }

  General<Functor, !Exchanged> transposed() const { return {functor, singular}; }

  /// The kernel for points that are known to be apart.
  struct Apart {
    Functor functor;

    template <class Real>
    Real operator()(const Point<Real>& x, const Point<Real>& y, const Real& /*squared*/) const {
      return Exchanged ? functor(y, x) : functor(x, y);
    }
  };
  Apart apart() const { return {functor}; }
};

/// ∂k/∂x in one dimension, for a functor k(x, y) of coordinates that have been scaled.
template <class Functor>
struct Slope {
  Functor functor;
  int axis;
  double inverse_scale;

  template <class Real>
  KOKKOS_FORCEINLINE_FUNCTION Real operator()(const Point<Real>& x, const Point<Real>& y) const {
    const Dual<Real> value = functor(Point<Dual<Real>>(x, axis), Point<Dual<Real>>(y, -1));
    return value.slope * inverse_scale;
  }
};

template <class Real, class Functor>
Differentiator differentiate(const Functor& functor, const std::vector<double>& length_scales) {
  return [=](int axis) {
    return make_evaluator<Real>(
        General<Slope<Functor>>{{functor, axis, 1 / length_scales[axis]}, true});
  };
}

// The metrics scale differences, never coordinates: rounding the coordinates would lose the
// distance of close points far from the origin.

/// For one length scale in all dimensions.
template <int Dimension, bool Scaled>
struct FixedMetric {
  double factor;

  template <class Real>
  KOKKOS_FORCEINLINE_FUNCTION Real operator()(const Point<Real>& x, const Point<Real>& y) const {
    Real squared(0.0);
    FARFIELD_DETAIL_UNROLL
    for (int d = 0; d < Dimension; ++d) {
      const Real step = y[d] - x[d];
      squared = d == 0 ? step * step : squared + step * step;
    }
    return Scaled ? squared * factor : squared;
  }
};

struct AnyMetric {
  Kokkos::View<const double*, Space> inverse_scales;

  template <class Real>
  KOKKOS_FORCEINLINE_FUNCTION Real operator()(const Point<Real>& x, const Point<Real>& y) const {
    Real squared(0.0);
    for (int d = 0; d < x.size(); ++d) {
      const Real step = (y[d] - x[d]) * inverse_scales(d);
      squared += step * step;
    }
    return squared;
  }
};

template <class Profile>
struct RadialApart {
  Profile profile;

  template <class Real>
  Real operator()(const Point<Real>& /*x*/, const Point<Real>& /*y*/, const Real& squared) const {
    return profile(squared);
  }
};

template <class Profile, class Metric>
struct Radial {
  Profile profile;
  Metric metric;
  double at_origin;

  template <class Real>
  KOKKOS_FORCEINLINE_FUNCTION Real operator()(const Point<Real>& x, const Point<Real>& y) const {
    const Real squared = metric(x, y);
    return select(squared > Real(0.0), profile(squared), Real(at_origin));
  }

  Radial transposed() const { return *this; }
  RadialApart<Profile> apart() const { return {profile}; }
};

template <class Profile>
struct ShortPart {
  Profile profile;
  InnerPolynomial inner;

  KOKKOS_FUNCTION double operator()(double squared) const {
    return squared < inner.squared_radius ? profile(squared) - inner(squared) : 0;
  }
};

/// ∂f(r²)/∂x = 2 f′(r²) (x - y) / ℓ² in one dimension, and 0 where the points coincide.
template <class Profile>
struct RadialSlope {
  Profile profile;
  AnyMetric metric;
  int axis;
  double factor;

  template <class Real>
  KOKKOS_FORCEINLINE_FUNCTION Real operator()(const Point<Real>& x, const Point<Real>& y) const {
    const Real squared = metric(x, y);
    const Dual<Real> value = profile(Dual<Real>(squared, factor * (x[axis] - y[axis])));
    return select(squared > Real(0.0), value.slope, Real(0.0));
  }

  RadialSlope transposed() const { return {profile, metric, axis, -factor}; }
};

/// `Tiled` is for profiles that take wide packs.
template <class Real, bool Tiled = true, class Profile>
BoundKernel bind_radial(const Profile& profile, double at_origin, KernelTraits traits,
                        const std::vector<double>& length_scales) {
  const Kokkos::View<double*, Space> inverse("farfield::inverse_scales", length_scales.size());
  const auto s = Kokkos::create_mirror_view(inverse);
  for (std::size_t d = 0; d < length_scales.size(); ++d) s(d) = 1 / length_scales[d];
  Kokkos::deep_copy(inverse, s);
  const std::vector<double> factors(s.data(), s.data() + s.size());
  const auto with = [&](auto metric) {
    return make_tiled_evaluator<Real, Tiled>(
        Radial<Profile, decltype(metric)>{profile, metric, at_origin}, factors);
  };
  // With an extreme scale, the square of a difference could leave the range of a double.
  const bool one_scale =
      s(0) > 1e-50 && s(0) < 1e50 && factors == std::vector<double>(factors.size(), factors[0]);
  BoundKernel bound;
  if (one_scale && s.size() == 2) {
    bound.evaluator = with(FixedMetric<2, true>{s(0) * s(0)});
  } else if (one_scale && s.size() == 3 && s(0) == 1) {
    bound.evaluator = with(FixedMetric<3, false>{});
  } else if (one_scale && s.size() == 3) {
    bound.evaluator = with(FixedMetric<3, true>{s(0) * s(0)});
  } else {
    bound.evaluator = with(AnyMetric{inverse});
  }
  bound.profile = make_profile<Real, Tiled>(profile, factors, true);
  bound.differentiate = [profile, inverse, s](int axis) {
    return make_evaluator<Real>(
        RadialSlope<Profile>{profile, {inverse}, axis, 2 * s(axis) * s(axis)});
  };
  if constexpr (width<Real> == 1) {
    bound.short_part = [profile, inverse, at_origin](const InnerPolynomial& inner) {
      return make_evaluator<Real>(
          Radial<ShortPart<Profile>, AnyMetric>{{profile, inner}, {inverse}, at_origin - inner(0)});
    };
  }
  traits.symmetric = traits.translation_invariant = true;
  bound.traits = traits;
  bound.radial = bound.scales_itself = true;
  return bound;
}

/// Evaluates the profile where it runs, since it may hold device memory.
template <class Profile>
struct ValueAtOrigin {
  Profile profile;
  bool singular;

  KOKKOS_FUNCTION void operator()(int /*index*/, double& value) const {
    value += without_singularity<double>(profile(0.0), singular);
  }

  double get() const {
    double value = 0;
    Kokkos::parallel_reduce("farfield::value_at_origin", Kokkos::RangePolicy<Space>(0, 1), *this,
                            value);
    return value;
  }
};

}  // namespace farfield::detail
