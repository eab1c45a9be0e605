#include "transfer/fourier/hadamard.hpp"

namespace farfield::fourier {
namespace {

/// One pack of frequencies for one group. Constant shifts save the registers for addresses.
template <int Count, bool Usual, class Real>
FARFIELD_DETAIL_FLATTEN KOKKOS_INLINE_FUNCTION void sum_links(const Group<Real>& group,
                                                              const Link* links,
                                                              const Real* operators,
                                                              const Real* sources, Real* targets) {
  constexpr std::ptrdiff_t part = bundle_length<Real>;
  PackOf<Real> real[Count];
  PackOf<Real> imaginary[Count];
  std::ptrdiff_t shifts[Count];
  FARFIELD_DETAIL_UNROLL
  for (int t = 0; t < Count; ++t) {
    real[t] = imaginary[t] = Real{0};
    shifts[t] = 2 * part * (Usual ? usual_shift(t) : group.shifts[t]);
  }
  for (int k = group.links.begin; k < group.links.end; ++k) {
    const Real* source = sources + 2 * part * links[k].slot;
    const Real* base = operators + 2 * part * links[k].operator_index;
    const auto a = load_pack(source);
    const auto b = load_pack(source + part);
    FARFIELD_DETAIL_UNROLL
    for (int t = 0; t < Count; ++t) {
      const auto c = load_pack(base + shifts[t]);
      const auto d = load_pack(base + shifts[t] + part);
      real[t] = real[t] + a * c - b * d;
      imaginary[t] = imaginary[t] + a * d + b * c;
    }
  }
  FARFIELD_DETAIL_UNROLL
  for (int t = 0; t < Count; ++t) {
    Real* target = targets + 2 * part * (group.slots.begin + t);
    store(target, real[t]);
    store(target + part, imaginary[t]);
  }
}

/// For a group of at most `Count` targets.
template <int Count, class Real, class... Arrays>
KOKKOS_INLINE_FUNCTION void sum_group(const Group<Real>& group, Arrays... arrays) {
  if constexpr (Count == Group<Real>::capacity) {
    if (group.usual) return sum_links<Count, true>(group, arrays...);
  }
  if constexpr (Count > 1) {
    if (group.slots.size() < Count) return sum_group<Count - 1>(group, arrays...);
  }
  sum_links<Count, false>(group, arrays...);
}

}  // namespace

// The bundle is the outer loop: its operators (44 kB in three dimensions) then stay in cache while
// the groups sweep over its sources along the space-filling curve.
template <class Real>
void hadamard(const Space& space, const Shape& shape, Range bundles,
              const Vector<Group<Real>>& groups, const Vector<Link>& links,
              const Spectra<Real>& sources, const Spectra<Real>& targets) {
  using Policy = Kokkos::RangePolicy<Space, Kokkos::IndexType<std::int64_t>,
                                     Kokkos::Schedule<Kokkos::Dynamic>>;
  constexpr int packs = bundle_length<Real> / width_of<Real>;
  const std::int64_t group_count = count_of(groups);
  const std::int64_t operator_stride = std::int64_t{shape.offset_count()} * 2 * bundle_length<Real>;
  Kokkos::parallel_for(
      "farfield::transfer::hadamard", Policy(space, 0, bundles.size() * group_count * packs),
      KOKKOS_LAMBDA(std::int64_t item) {
        const std::int64_t lane = item % packs * width_of<Real>;
        const std::int64_t bundle = item / packs / group_count;
        const Group<Real>& group = groups(item / packs % group_count);
        sum_group<Group<Real>::capacity>(
            group, links.data(),
            group.operators + (bundles.begin + bundle) * operator_stride + lane,
            sources.at(bundle) + lane, targets.at(bundle) + lane);
      });
}

template void hadamard(const Space&, const Shape&, Range, const Vector<Group<float>>&,
                       const Vector<Link>&, const Spectra<float>&, const Spectra<float>&);
template void hadamard(const Space&, const Shape&, Range, const Vector<Group<double>>&,
                       const Vector<Link>&, const Spectra<double>&, const Spectra<double>&);

}  // namespace farfield::fourier
