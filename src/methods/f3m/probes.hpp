// What the kernel does on the boxes of a level.
#pragma once

#include "methods/f3m/boxes.hpp"

namespace farfield::f3m {

struct Convergence {
  /// The size of the kernel's values, which the decay is relative to.
  double scale = 0;
  Decay decay;
};

/// Of interpolation in a level's boxes: with the other point anywhere if `smooth`, and else a
/// box's width away.
Convergence probe_level(const Problem& problem, const BoxTree& tree, int level, bool smooth);

/// The distance, in the kernel's units, beyond which its values stay within `negligible` over the
/// root. Infinite unless it is a kernel of the distance.
double probe_reach(const Problem& problem, const BoxTree& tree, double negligible);

}  // namespace farfield::f3m
