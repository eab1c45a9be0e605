// Targets or sources in the order of a tree, and the way there and back for their values.
#pragma once

#include <vector>

#include "farfield/detail/array.hpp"
#include "geometry/point_set.hpp"
#include "geometry/tree.hpp"

namespace farfield {

/// Each leaf's points take consecutive slots, padded to a multiple of `lanes` with copies of weight
/// 0. In a leaf over the leaf size, the points that coincide share one slot.
struct SortedPoints {
  struct Pile {
    int slot;
    Range copies;
  };

  Coordinates coordinates;
  /// For each box: a leaf's slots without the padding, and nothing for the other boxes.
  std::vector<Range> slots;
  /// For each box, whether any of the points lie in it.
  std::vector<bool> occupied;
  Vector<int> slot_of_point;
  /// -1 for padding.
  Vector<int> point_of_slot;
  /// The slots that stand for more points, and those points.
  Vector<Pile> piles;
  Vector<int> copies;

  int point_count() const { return count_of(slot_of_point); }
  int slot_count() const { return static_cast<int>(coordinates.extent(1)); }
};

/// Whether points that coincide may share a slot.
enum class Copies { merged, apart };

/// The tree's own points of a role.
SortedPoints sort_points(const Tree& tree, Role role, Copies copies = Copies::merged);

/// The same for other points, each of which lies in a leaf of this rank's.
SortedPoints sort_by_position(const Tree& tree, const PointSet& points);

/// Without coordinates or boxes. Points may share a slot, and slots may be empty.
SortedPoints in_given_slots(const std::vector<int>& slot_of_point, int slot_count);

/// Sorts one value a point into the slots.
void gather(const Space& space, const SortedPoints& points, const detail::Input& values,
            double* sorted);

/// The reverse of `gather`.
void scatter(const Space& space, const SortedPoints& points, const double* sorted,
             const detail::Output& values);

}  // namespace farfield
