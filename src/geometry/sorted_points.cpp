#include "geometry/sorted_points.hpp"

#include <algorithm>
#include <climits>
#include <map>

#include "base/fail.hpp"

namespace farfield {
namespace {

/// Hands out the slots, leaf after leaf.
struct SlotList {
  const PointSet& points;
  std::vector<int> slot_of_point = std::vector<int>(points.count);
  std::vector<int> point_of_slot = {};
  std::vector<SortedPoints::Pile> piles = {};
  std::vector<int> copies = {};

  bool precedes(int a, int b) const {
    for (int d = 0; d < points.dimension(); ++d) {
      if (points.host(d, a) != points.host(d, b)) return points.host(d, a) < points.host(d, b);
    }
    return false;
  }

  Range add_leaf(std::vector<int>& inside, bool merge) {
    const int first = count_of(point_of_slot);
    if (merge) {
      std::stable_sort(inside.begin(), inside.end(), [&](int a, int b) { return precedes(a, b); });
    }
    for (const int point : inside) {
      const int last = count_of(point_of_slot) - 1;
      if (merge && last >= first && !precedes(point_of_slot[last], point)) {
        if (piles.empty() || piles.back().slot != last)
          piles.push_back({last, {count_of(copies), 0}});
        copies.push_back(point);
        piles.back().copies.end = count_of(copies);
      } else {
        point_of_slot.push_back(point);
      }
      slot_of_point[point] = count_of(point_of_slot) - 1;
    }
    const Range slots{first, count_of(point_of_slot)};
    if (slots.end > INT_MAX / 2) reject("the leaves are too small for this many points");
    point_of_slot.resize(padded(slots.end), -1);
    return slots;
  }
};

Coordinates copy_coordinates(const Coordinates& from, const Vector<int>& point_of_slot) {
  const int dimension = static_cast<int>(from.extent(0));
  auto sorted =
      uninitialized_points("farfield::sorted::coordinates", dimension, count_of(point_of_slot));
  for (int d = 0; d < dimension; ++d) {
    Kokkos::parallel_for(
        "farfield::sorted::copy", Kokkos::RangePolicy<Space>(0, point_of_slot.size()),
        KOKKOS_LAMBDA(int slot) {
          const int point = point_of_slot(slot);
          sorted(d, slot) = from(d, point >= 0 ? point : point_of_slot(slot - slot % lanes));
        });
  }
  return sorted;
}

/// Looking for copies takes a sort, which pays only in a leaf that could not be split.
bool may_hold_piles(const Tree& tree, const Box& leaf) {
  return leaf.population() > tree.leaf_size && (leaf.level < tree.last_level || leaf.coincident);
}

/// `find(leaf, inside)` lists the points in a leaf.
template <class Find>
SortedPoints sort_leaves(const Tree& tree, const PointSet& points, Copies copies,
                         const Find& find) {
  SortedPoints result;
  result.slots.resize(tree.boxes.size());
  result.occupied.resize(tree.boxes.size());
  SlotList layout{points};
  layout.point_of_slot.reserve(points.count + lanes * tree.boxes.size());
  std::vector<int> inside;
  for (const int leaf : tree.own_leaves()) {
    inside.clear();
    find(leaf, inside);
    if (inside.empty()) continue;
    result.slots[leaf] =
        layout.add_leaf(inside, copies == Copies::merged && may_hold_piles(tree, tree.boxes[leaf]));
    for (int b = leaf; b >= 0 && !result.occupied[b]; b = tree.boxes[b].parent) {
      result.occupied[b] = true;
    }
  }
  result.slot_of_point = to_device("farfield::sorted::slot_of_point", layout.slot_of_point);
  result.point_of_slot = to_device("farfield::sorted::point_of_slot", layout.point_of_slot);
  result.piles = to_device("farfield::sorted::piles", layout.piles);
  result.copies = to_device("farfield::sorted::copies", layout.copies);
  result.coordinates = copy_coordinates(points.device, result.point_of_slot);
  return result;
}

}  // namespace

SortedPoints sort_points(const Tree& tree, const PointSet& points, int first_member,
                         Copies copies) {
  return sort_leaves(tree, points, copies, [&](int leaf, std::vector<int>& inside) {
    const Range members = tree.boxes[leaf].members;
    for (int m = members.begin; m < members.end; ++m) {
      const int point = tree.members[m] - first_member;
      if (point >= 0 && point < points.count) inside.push_back(point);
    }
  });
}

SortedPoints sort_by_position(const Tree& tree, const PointSet& points) {
  std::map<int, std::vector<int>> by_leaf;
  for (int i = 0; i < points.count; ++i) by_leaf[tree.leaf_at(position_of(points, i))].push_back(i);
  return sort_leaves(tree, points, Copies::merged, [&](int leaf, std::vector<int>& inside) {
    if (const auto found = by_leaf.find(leaf); found != by_leaf.end()) inside = found->second;
  });
}

SortedPoints in_slot_order(SortedPoints points) {
  const auto identity =
      uninitialized<int>("farfield::sorted::identity", points.coordinates.extent(1));
  Kokkos::parallel_for(
      "farfield::sorted::identity", Kokkos::RangePolicy<Space>(0, identity.size()),
      KOKKOS_LAMBDA(int slot) { identity(slot) = slot; });
  return {points.coordinates,
          std::move(points.slots),
          std::move(points.occupied),
          identity,
          identity,
          {},
          {}};
}

void gather(const Space& space, const SortedPoints& points, const detail::Input& values,
            double* sorted) {
  const auto point_of_slot = points.point_of_slot;
  const auto piles = points.piles;
  const auto copies = points.copies;
  Kokkos::parallel_for(
      "farfield::gather", Kokkos::RangePolicy<Space>(space, 0, points.slot_count()),
      KOKKOS_LAMBDA(int slot) {
        const int point = point_of_slot(slot);
        sorted[slot] = point < 0 ? 0 : values.data[point * values.row_stride];
      });
  Kokkos::parallel_for(
      "farfield::gather::piles", Kokkos::RangePolicy<Space>(space, 0, count_of(piles)),
      KOKKOS_LAMBDA(int k) {
        double sum = sorted[piles(k).slot];
        double lost = 0;  // Kahan's summation, since a pile may hold millions
        for (int c = piles(k).copies.begin; c < piles(k).copies.end; ++c) {
          const double term = values.data[copies(c) * values.row_stride] - lost;
          const double next = sum + term;
          lost = (next - sum) - term;
          sum = next;
        }
        sorted[piles(k).slot] = sum;
      });
}

void scatter(const Space& space, const SortedPoints& points, const double* sorted,
             const detail::Output& values) {
  const auto slot_of_point = points.slot_of_point;
  Kokkos::parallel_for(
      "farfield::scatter", Kokkos::RangePolicy<Space>(space, 0, points.point_count()),
      KOKKOS_LAMBDA(int point) {
        values.data[point * values.row_stride] = sorted[slot_of_point(point)];
      });
}

}  // namespace farfield
