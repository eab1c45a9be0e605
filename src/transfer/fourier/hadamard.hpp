#pragma once

#include "transfer/fourier/transform.hpp"

namespace farfield::fourier {

/// Sibling targets whose sums fit in the registers. They share each load of a source, and the 27
/// operators that join two families serve all 64 pairs of their children from the nearest cache.
template <class Real>
struct Group {
  static constexpr int capacity = pack_width == 8 ? 8 : 4;

  const Real* operators;
  Range links;
  /// The targets take consecutive slots.
  Range slots;
  /// What each target adds to a link's operator index.
  int shifts[capacity];
};

/// A source of a group.
struct Link {
  int slot;
  int operator_index;
};

/// Sets each target's slab to the sum of its sources' slabs times their operators, entry by entry.
template <class Real>
void hadamard(const Space& space, const Shape& shape, int slab, const Vector<Group<Real>>& groups,
              const Vector<Link>& links, const Slab<Real>& sources, const Slab<Real>& targets);

}  // namespace farfield::fourier
