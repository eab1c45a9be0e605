// The fundamental solutions of Stokes flow and of isotropic elasticity, without constant factors.
#include "farfield/detail/blocks.hpp"
#include "kernels/builtin.hpp"

namespace farfield::kernels {
namespace {

/// diagonal δᵢⱼ / r + rᵢ rⱼ / r³
struct PointForce {
  double diagonal;

  template <class Real>
  KOKKOS_FORCEINLINE_FUNCTION void operator()(Point<Real> x, Point<Real> y,
                                              Real (&block)[3][3]) const {
    const Real r[3] = {x[0] - y[0], x[1] - y[1], x[2] - y[2]};
    const Real inverse = rsqrt(r[0] * r[0] + r[1] * r[1] + r[2] * r[2]);
    const Real unit[3] = {r[0] * inverse, r[1] * inverse, r[2] * inverse};
    for (int i = 0; i < 3; ++i) {
      const Real scaled = unit[i] * inverse;
      block[i][i] = diagonal * inverse + scaled * unit[i];
      for (int j = 0; j < i; ++j) block[i][j] = block[j][i] = scaled * unit[j];
    }
  }
};

}  // namespace

BoundKernel point_force(double diagonal) {
  KernelTraits traits;
  traits.symmetric = traits.symmetric_blocks = traits.translation_invariant = true;
  traits.singular = true;
  traits.homogeneity = -1;
  traits.dimension = 3;
  return detail::bind_blocks<detail::Pack, 3, 3>(PointForce{diagonal}, traits, 65);
}

}  // namespace farfield::kernels
