#include "methods/transfers/fourier/hadamard.hpp"

namespace farfield::fourier {
namespace {

/// One pack of frequencies for one group.
template <int Count, class Real>
struct GroupSums {
  static constexpr std::ptrdiff_t part = bundle_length<Real>;

  struct Value {
    PackOf<Real> real;
    PackOf<Real> imaginary;
  };

  Value sums[Count];

  /// Of a slot or an operator.
  KOKKOS_FORCEINLINE_FUNCTION static Value read(const Real* values, std::ptrdiff_t index) {
    return {load_pack(values + 2 * part * index), load_pack(values + 2 * part * index + part)};
  }

  KOKKOS_FORCEINLINE_FUNCTION void add(int t, const Value& a, const Value& b) {
    sums[t] = {sums[t].real + a.real * b.real - a.imaginary * b.imaginary,
               sums[t].imaginary + a.real * b.imaginary + a.imaginary * b.real};
  }

  KOKKOS_FORCEINLINE_FUNCTION static constexpr bool some_pair_has(int shift, int sources) {
    for (int pair = 0; pair < sources * Count; ++pair) {
      if (usual_shift(pair % Count) - usual_shift(pair / Count) == shift) return true;
    }
    return false;
  }

  /// Loads one operator, and applies it to all the pairs that have it. One that none has may lie
  /// outside the table.
  template <int Step, int Sources>
  KOKKOS_FORCEINLINE_FUNCTION void add_step(const Value (&sources)[Sources],
                                            const Real* operators) {
    constexpr int base = offsets_per_dimension;
    constexpr int shift = ((Step % 3 - 1) * base + Step / 3 % 3 - 1) * base + Step / 9 - 1;
    if constexpr (some_pair_has(shift, Sources)) {
      const Value factor = read(operators, shift);
      FARFIELD_DETAIL_UNROLL
      for (int s = 0; s < Sources; ++s) {
        FARFIELD_DETAIL_UNROLL
        for (int t = 0; t < Count; ++t) {
          if (usual_shift(t) - usual_shift(s) == shift) add(t, sources[s], factor);
        }
      }
    }
    if constexpr (Step + 1 < 27) add_step<Step + 1>(sources, operators);
  }

  /// As many sources at a time as the registers hold, which saves nearly half of the loads.
  KOKKOS_FORCEINLINE_FUNCTION void add_family(const Real* sources, const Real* operators) {
    constexpr int at_once = Count / 2;
    for (int first = 0; first < max_children; first += at_once) {
      Value some[at_once];
      FARFIELD_DETAIL_UNROLL
      for (int s = 0; s < at_once; ++s) some[s] = read(sources, first + s);
      add_step<0>(some, operators - 2 * part * usual_shift(first));
    }
  }
};

/// Constant shifts save the registers for addresses.
template <int Count, bool Usual, class Real>
FARFIELD_DETAIL_FLATTEN KOKKOS_INLINE_FUNCTION void sum_links(const Group<Real>& group,
                                                              const Link* links,
                                                              const Real* operators,
                                                              const Real* sources, Real* targets) {
  using Sums = GroupSums<Count, Real>;
  constexpr std::ptrdiff_t part = Sums::part;
  Sums all;
  int shifts[Count];
  FARFIELD_DETAIL_UNROLL
  for (int t = 0; t < Count; ++t) {
    all.sums[t] = {Real{0}, Real{0}};
    shifts[t] = Usual ? usual_shift(t) : group.shifts[t];
  }
  if constexpr (Usual) {
    for (int k = group.families.begin; k < group.families.end; ++k)
      all.add_family(sources + 2 * part * links[k].slot,
                     operators + 2 * part * links[k].operator_index);
  }
  for (int k = group.links.begin; k < group.links.end; ++k) {
    const auto source = Sums::read(sources, links[k].slot);
    const Real* first = operators + 2 * part * links[k].operator_index;
    FARFIELD_DETAIL_UNROLL
    for (int t = 0; t < Count; ++t) all.add(t, source, Sums::read(first, shifts[t]));
  }
  FARFIELD_DETAIL_UNROLL
  for (int t = 0; t < Count; ++t) {
    Real* target = targets + 2 * part * (group.slots.begin + t);
    store(target, all.sums[t].real);
    store(target + part, all.sums[t].imaginary);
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
