// Users' kernels as functors: inlined, vectorised on the host and compiled for the device.
#pragma once

#include "farfield/detail/blocks.hpp"
#include "farfield/kernel.hpp"
#include "farfield/math.hpp"

namespace farfield {

/// A kernel of the squared distance, which is symmetric and translation-invariant by construction:
///
///     template <class Real> KOKKOS_FUNCTION Real operator()(Real r2) const;
template <class Profile, class Real = detail::Pack>
Kernel radial_kernel(Profile profile, const KernelTraits& traits = {}) {
  return {"radial functor", true, [profile, traits](const std::vector<double>& length_scales) {
            const double at_origin = detail::ValueAtOrigin<Profile>{profile, traits.singular}.get();
            return detail::bind_radial<Real>(profile, at_origin, traits, length_scales);
          }};
}

/// Any kernel of a target x and a source y:
///
///     template <class Real> KOKKOS_FUNCTION Real operator()(Point<Real> x, Point<Real> y) const;
template <class Functor, class Real = detail::Pack>
Kernel functor_kernel(Functor functor, const KernelTraits& traits = {}) {
  return {"functor", traits.symmetric, [functor, traits](const std::vector<double>& length_scales) {
            // Floats need a nearby origin, which only a translation-invariant kernel allows.
            const std::vector<double> factors(
                traits.translation_invariant ? length_scales.size() : 0, 1.0);
            detail::BoundKernel bound{
                detail::make_tiled_evaluator<Real, true>(
                    detail::General<Functor>{functor, traits.singular}, factors),
                traits};
            bound.differentiate = detail::differentiate<Real>(functor, length_scales);
            return bound;
          }};
}

/// A kernel that gives a matrix for each pair. The block is zero at first.
///
///     template <class Real>
///     KOKKOS_FUNCTION void operator()(Point<Real> x, Point<Real> y,
///                                     Real (&block)[Rows][Columns]) const;
template <int Rows, int Columns, class Functor, class Real = detail::Pack>
Kernel tensor_kernel(Functor functor, const KernelTraits& traits = {}) {
  static_assert(Rows <= BlockShape::largest && Columns <= BlockShape::largest);
  return {"tensor functor",
          traits.symmetric,
          [functor, traits](const std::vector<double>& /*length_scales*/) {
            return detail::bind_blocks<Real, Rows, Columns>(functor, traits);
          },
          {},
          {Rows, Columns}};
}

}  // namespace farfield
