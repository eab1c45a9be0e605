#pragma once

#include "methods/transfers/fourier/transform.hpp"

namespace farfield::fourier {

/// From the lowest octant to another, in three dimensions.
KOKKOS_FORCEINLINE_FUNCTION constexpr int usual_shift(int octant) {
  constexpr int base = offsets_per_dimension;
  return -(((octant & 1) * base + (octant >> 1 & 1)) * base + (octant >> 2));
}

/// Sibling targets whose sums fit in the registers. They share each load of a source, and the 27
/// operators that join two families serve all 64 pairs of their children from the nearest cache.
template <class Real>
struct Group {
  static constexpr int capacity = pack_width == 8 ? 8 : 4;

  const Real* operators;
  /// Each of these stands for a whole family of sources, in consecutive slots from the lowest
  /// octant on. Only a `usual` group has any.
  Range families;
  Range links;
  /// The targets take consecutive slots.
  Range slots;
  /// What each target adds to a link's operator index, which is the first target's.
  int shifts[capacity];
  /// Whether those are the `usual_shift`s, for a full group.
  bool usual;
};

/// A source of a group.
struct Link {
  int slot;
  int operator_index;
};

/// Sets some bundles of each target to the sum of its sources' times their operators, entry by
/// entry. The spectra start at the first of the bundles.
template <class Real>
void hadamard(const Space& space, const Shape& shape, Range bundles,
              const Vector<Group<Real>>& groups, const Vector<Link>& links,
              const Spectra<Real>& sources, const Spectra<Real>& targets);

}  // namespace farfield::fourier
