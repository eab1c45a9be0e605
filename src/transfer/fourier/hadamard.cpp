#include "transfer/fourier/hadamard.hpp"

namespace farfield::fourier {
namespace {

#ifdef FARFIELD_DETAIL_SIMD
template <class Real>
struct Packs {
  using Type = xsimd::batch<Real>;
  static Type read(const Real* from) { return Type::load_unaligned(from); }
  static void write(Real* to, const Type& value) { value.store_unaligned(to); }
};
#else
template <class Real>
struct Packs {
  using Type = Real;
  KOKKOS_FUNCTION static Type read(const Real* from) { return *from; }
  KOKKOS_FUNCTION static void write(Real* to, Type value) { *to = value; }
};
#endif

/// One pack of frequencies for one group, which has at most `Count` targets.
template <int Count, class Real>
FARFIELD_DETAIL_FLATTEN KOKKOS_INLINE_FUNCTION void sum_group(const Group<Real>& group,
                                                              const Link* links,
                                                              const Real* operators,
                                                              const Real* sources, Real* targets) {
  if constexpr (Count > 1) {
    if (group.slots.size() < Count) {
      sum_group<Count - 1>(group, links, operators, sources, targets);
      return;
    }
  }
  using P = Packs<Real>;
  constexpr std::ptrdiff_t part = bundle_length<Real>;
  typename P::Type real[Count];
  typename P::Type imaginary[Count];
  std::ptrdiff_t shifts[Count];
  FARFIELD_DETAIL_UNROLL
  for (int t = 0; t < Count; ++t) {
    real[t] = imaginary[t] = Real{0};
    shifts[t] = 2 * part * group.shifts[t];
  }
  for (int k = group.links.begin; k < group.links.end; ++k) {
    const Real* source = sources + 2 * part * links[k].slot;
    const Real* base = operators + 2 * part * links[k].operator_index;
    const auto a = P::read(source);
    const auto b = P::read(source + part);
    FARFIELD_DETAIL_UNROLL
    for (int t = 0; t < Count; ++t) {
      const auto c = P::read(base + shifts[t]);
      const auto d = P::read(base + shifts[t] + part);
      real[t] = real[t] + a * c - b * d;
      imaginary[t] = imaginary[t] + a * d + b * c;
    }
  }
  FARFIELD_DETAIL_UNROLL
  for (int t = 0; t < Count; ++t) {
    Real* target = targets + 2 * part * (group.slots.begin + t);
    P::write(target, real[t]);
    P::write(target + part, imaginary[t]);
  }
}

}  // namespace

// The bundle is the outer loop: its operators (44 kB in three dimensions) then stay in cache while
// the groups sweep over its sources along the space-filling curve.
template <class Real>
void hadamard(const Space& space, const Shape& shape, int slab, const Vector<Group<Real>>& groups,
              const Vector<Link>& links, const Slab<Real>& sources, const Slab<Real>& targets) {
  constexpr int width = sizeof(typename Packs<Real>::Type) / sizeof(Real);
  constexpr int packs = bundle_length<Real> / width;
  const std::int64_t group_count = count_of(groups);
  const std::int64_t operator_stride = std::int64_t{shape.offset_count()} * 2 * bundle_length<Real>;
  const int bundles = shape.bundles<Real>();
  Kokkos::parallel_for(
      "farfield::transfer::hadamard",
      Kokkos::RangePolicy<Space, Kokkos::IndexType<std::int64_t>>(space, 0,
                                                                  bundles * group_count * packs),
      KOKKOS_LAMBDA(std::int64_t item) {
        const std::int64_t lane = item % packs * width;
        const std::int64_t bundle = item / packs / group_count;
        const Group<Real>& group = groups(item / packs % group_count);
        sum_group<Group<Real>::capacity>(
            group, links.data(),
            group.operators + (slab * bundles + bundle) * operator_stride + lane,
            sources.values.data() + bundle * sources.stride + lane,
            targets.values.data() + bundle * targets.stride + lane);
      });
}

template void hadamard(const Space&, const Shape&, int, const Vector<Group<float>>&,
                       const Vector<Link>&, const Slab<float>&, const Slab<float>&);
template void hadamard(const Space&, const Shape&, int, const Vector<Group<double>>&,
                       const Vector<Link>&, const Slab<double>&, const Slab<double>&);

}  // namespace farfield::fourier
