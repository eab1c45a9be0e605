#include "transfer/fourier/hadamard.hpp"

namespace farfield::fourier {
namespace {

/// One pack of frequencies for one group, which has at most `Count` targets.
template <int Count>
FARFIELD_DETAIL_FLATTEN KOKKOS_INLINE_FUNCTION void sum_group(const Group& group, const Link* links,
                                                              const double* operators,
                                                              const double* sources,
                                                              double* targets) {
  if constexpr (Count > 1) {
    if (group.slots.size() < Count) {
      sum_group<Count - 1>(group, links, operators, sources, targets);
      return;
    }
  }
  Pack real[Count];
  Pack imaginary[Count];
  std::ptrdiff_t shifts[Count];
  FARFIELD_DETAIL_UNROLL
  for (int t = 0; t < Count; ++t) {
    real[t] = imaginary[t] = Pack(0.0);
    shifts[t] = group.shifts[t] * bundle_size;
  }
  for (int k = group.links.begin; k < group.links.end; ++k) {
    const double* source = sources + std::ptrdiff_t{links[k].slot} * bundle_size;
    const double* base = operators + std::ptrdiff_t{links[k].operator_index} * bundle_size;
    const Pack a = load<Pack>(source);
    const Pack b = load<Pack>(source + lanes);
    FARFIELD_DETAIL_UNROLL
    for (int t = 0; t < Count; ++t) {
      const Pack c = load<Pack>(base + shifts[t]);
      const Pack d = load<Pack>(base + shifts[t] + lanes);
      real[t] = real[t] + a * c - b * d;
      imaginary[t] = imaginary[t] + a * d + b * c;
    }
  }
  FARFIELD_DETAIL_UNROLL
  for (int t = 0; t < Count; ++t) {
    double* target = targets + std::ptrdiff_t{group.slots.begin + t} * bundle_size;
    store(target, real[t] * group.factor);
    store(target + lanes, imaginary[t] * group.factor);
  }
}

}  // namespace

// The bundle is the outer loop: its operators (44 kB in three dimensions) then stay in cache while
// the groups sweep over its sources along the space-filling curve.
void hadamard(const Space& space, const Shape& shape, int slab, const Vector<Group>& groups,
              const Vector<Link>& links, const Slab& sources, const Slab& targets) {
  constexpr int packs = lanes / pack_width;
  const std::int64_t group_count = count_of(groups);
  const std::int64_t operator_stride = std::int64_t{shape.offset_count()} * bundle_size;
  const int first_bundle = slab * shape.bundles();
  Kokkos::parallel_for(
      "farfield::transfer::hadamard",
      Kokkos::RangePolicy<Space, Kokkos::IndexType<std::int64_t>>(
          space, 0, shape.bundles() * group_count * packs),
      KOKKOS_LAMBDA(std::int64_t item) {
        const std::int64_t lane = item % packs * pack_width;
        const std::int64_t bundle = item / packs / group_count;
        const Group& group = groups(item / packs % group_count);
        sum_group<Group::capacity>(
            group, links.data(), group.operators + (first_bundle + bundle) * operator_stride + lane,
            sources.values.data() + bundle * sources.stride + lane,
            targets.values.data() + bundle * targets.stride + lane);
      });
}

}  // namespace farfield::fourier
