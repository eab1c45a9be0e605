// Which boxes act on which, and how. Each pair of points belongs to exactly one interaction.
#pragma once

#include <vector>

#include "geometry/tree.hpp"

namespace farfield {

struct Pair {
  int first;
  int second;
};

/// A box's place relative to another of its level, in widths.
using Offset = std::array<int, max_tree_dimension>;

/// Which boxes may interpolate, and which may be left out. The methods differ in this.
struct Admissibility {
  /// At this level, boxes that touch or are the same interpolate too. Below it nothing is listed.
  int smooth_level = INT_MAX;
  /// Boxes of this level or above that do not touch are beyond the kernel's reach.
  int dropped_level = 1;

  bool has_near_field(const Box& leaf) const { return leaf.level < smooth_level; }
  /// For two children of neighbours.
  bool transfers(int level, bool touching) const {
    return touching ? level == smooth_level : level > dropped_level && level <= smooth_level;
  }
};

/// The interpolation nodes of one dimension, in half widths from the centre, for each level. The
/// last serves all deeper levels.
using NodesByLevel = std::vector<std::vector<double>>;

/// The lists make no difference between targets and sources, which keeps the matrix symmetric. They
/// hold the pairs of which this rank owns at least one box.
struct Interactions {
  Admissibility rule;
  /// Two different leaves whose points act on each other directly. A leaf also acts on itself.
  std::vector<Pair> leaf_pairs;
  /// A leaf and a smaller box that may interpolate. The leaf's points and the box's interpolation
  /// nodes act on each other directly (multipole to particle, M2P, and particle to local, P2L).
  std::vector<Pair> node_pairs;
  /// As `find_neighbours` gives them.
  std::vector<int> neighbours;
};

/// For each box, the 3^d places of its size around it and its own. Each holds the box there, or
/// else the larger leaf that covers it, or else -1.
std::vector<int> find_neighbours(const Tree& tree);

inline std::vector<Pair> reversed(std::vector<Pair> pairs) {
  for (Pair& pair : pairs) std::swap(pair.first, pair.second);
  return pairs;
}

Interactions find_interactions(const Tree& tree, std::vector<int> neighbours,
                               const NodesByLevel& nodes, Admissibility rule);

/// Every leaf against every other: the direct sum.
Interactions all_pairs(const Tree& tree);

/// The offset of neighbour k, from -1 to 1 in each dimension.
inline Offset direction_of(int k, int dimension) {
  Offset result{};
  for (int d = 0; d < dimension; ++d, k /= 3) result[d] = k % 3 - 1;
  return result;
}

inline bool touches(const Offset& offset) {
  return std::max({std::abs(offset[0]), std::abs(offset[1]), std::abs(offset[2])}) <= 1;
}

/// Calls visit(cousin, offset) for the children of `parent`'s neighbours, with the offset from
/// `parent`'s lowest octant. The cousins that a child does not touch reach it by a transfer
/// (multipole to local, M2L).
template <class Visit>
void for_each_cousin(const Tree& tree, const std::vector<int>& neighbours, int parent,
                     const Visit& visit) {
  const int directions = power_of(3, tree.dimension);
  for (int k = 0; k < directions; ++k) {
    const int uncle = neighbours[static_cast<std::size_t>(parent) * directions + k];
    if (uncle < 0) continue;
    const Offset direction = direction_of(k, tree.dimension);
    const Range cousins = tree.boxes[uncle].children;
    for (int cousin = cousins.begin; cousin < cousins.end; ++cousin) {
      Offset offset{};
      for (int d = 0; d < max_tree_dimension; ++d) {
        offset[d] = 2 * direction[d] + (tree.boxes[cousin].octant >> d & 1);
      }
      visit(cousin, offset);
    }
  }
}

/// An offset from the lowest octant, taken from `octant` instead.
inline Offset from_octant(Offset offset, int octant) {
  for (int d = 0; d < max_tree_dimension; ++d) offset[d] -= octant >> d & 1;
  return offset;
}

}  // namespace farfield
