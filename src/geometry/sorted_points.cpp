#include "geometry/sorted_points.hpp"

#include <algorithm>
#include <numeric>

#include "base/fail.hpp"

namespace farfield {
namespace {

/// Hands out the slots, leaf after leaf.
struct SlotList {
  const PointSet& points;
  std::vector<int> point_of_slot = {};
  std::vector<SortedPoints::Pile> piles = {};
  std::vector<int> copies = {};

  bool precedes(int a, int b) const {
    for (int d = 0; d < points.dimension(); ++d) {
      if (points.host(d, a) != points.host(d, b)) return points.host(d, a) < points.host(d, b);
    }
    return false;
  }

  void add_merged(std::vector<Curve::Entry> inside) {
    std::stable_sort(inside.begin(), inside.end(),
                     [&](auto a, auto b) { return precedes(a.point, b.point); });
    for (int k = 0; k < count_of(inside); ++k) {
      const int last = count_of(point_of_slot) - 1;
      if (k == 0 || precedes(point_of_slot[last], inside[k].point)) {
        point_of_slot.push_back(inside[k].point);
        continue;
      }
      if (piles.empty() || piles.back().slot != last)
        piles.push_back({last, {count_of(copies), 0}});
      copies.push_back(inside[k].point);
      piles.back().copies.end = count_of(copies);
    }
  }

  Range add_leaf(const Curve::Entry* inside, int count, bool merge) {
    const int first = count_of(point_of_slot);
    if (merge) add_merged({inside, inside + count});
    for (int k = 0; k < count && !merge; ++k) point_of_slot.push_back(inside[k].point);
    const Range slots{first, count_of(point_of_slot)};
    if (slots.end > INT_MAX / 2) reject("the leaves are too small for this many points");
    point_of_slot.resize(padded(slots.end), -1);
    return slots;
  }
};

/// Sets the coordinates and the slots of the points.
void fill_slots(const Coordinates& from, const SortedPoints& result) {
  const auto point_of_slot = result.point_of_slot;
  const auto slot_of_point = result.slot_of_point;
  const auto sorted = result.coordinates;
  const auto piles = result.piles;
  const auto copies = result.copies;
  // One array at a time, since that stays in the cache while it is read at random.
  const Kokkos::RangePolicy<Space> slots(0, point_of_slot.size());
  for (std::size_t d = 0; d < from.extent(0); ++d) {
    Kokkos::parallel_for(
        "farfield::sorted::copy", slots, KOKKOS_LAMBDA(int slot) {
          const int point = point_of_slot(slot);
          sorted(d, slot) = from(d, point >= 0 ? point : point_of_slot(slot - slot % lanes));
        });
  }
  Kokkos::parallel_for(
      "farfield::sorted::slots", slots, KOKKOS_LAMBDA(int slot) {
        if (point_of_slot(slot) >= 0) slot_of_point(point_of_slot(slot)) = slot;
      });
  Kokkos::parallel_for(
      "farfield::sorted::piles", Kokkos::RangePolicy<Space>(0, piles.size()), KOKKOS_LAMBDA(int k) {
        for (int c = piles(k).copies.begin; c < piles(k).copies.end; ++c)
          slot_of_point(copies(c)) = piles(k).slot;
      });
}

/// Looking for copies takes a sort, which pays only in a leaf that could not be split.
bool may_hold_piles(const Tree& tree, const Box& leaf) {
  return leaf.population() > tree.leaf_size && (leaf.level < tree.last_level || leaf.coincident);
}

/// `places_in(leaf)` gives a leaf's part of the curve.
template <class Find>
SortedPoints sort_leaves(const Tree& tree, const Curve& curve, Copies copies,
                         const Find& places_in) {
  const Step step("farfield::slots");
  const PointSet& points = curve.points;
  SortedPoints result;
  result.slots.resize(tree.boxes.size());
  result.occupied.resize(tree.boxes.size());
  SlotList layout{points};
  layout.point_of_slot.reserve(points.count + lanes * tree.boxes.size());
  for (const int leaf : tree.own_leaves()) {
    const Range places = places_in(leaf);
    if (places.size() == 0) continue;
    result.slots[leaf] =
        layout.add_leaf(&curve.entries(places.begin), places.size(),
                        copies == Copies::merged && may_hold_piles(tree, tree.boxes[leaf]));
    for (int b = leaf; b >= 0 && !result.occupied[b]; b = tree.boxes[b].parent) {
      result.occupied[b] = true;
    }
  }
  result.slot_of_point = uninitialized<int>("farfield::sorted::slot_of_point", points.count);
  result.point_of_slot = to_device("farfield::sorted::point_of_slot", layout.point_of_slot);
  result.piles = to_device("farfield::sorted::piles", layout.piles);
  result.copies = to_device("farfield::sorted::copies", layout.copies);
  result.coordinates = uninitialized_points("farfield::sorted::coordinates", points.dimension(),
                                            count_of(layout.point_of_slot));
  fill_slots(points.device, result);
  return result;
}

}  // namespace

SortedPoints sort_points(const Tree& tree, Role role, Copies copies) {
  return sort_leaves(tree, tree.curves[role], copies,
                     [&](int leaf) { return tree.boxes[leaf].members[role]; });
}

SortedPoints sort_by_position(const Tree& tree, const PointSet& points) {
  const Curve by_leaf(points);
  std::vector<int> starts(tree.boxes.size() + 1);
  for (int i = 0; i < points.count; ++i)
    ++starts[1 + (by_leaf.entries(i).key = tree.leaf_at(position_of(points, i)))];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  sort_by_key(by_leaf.entries.data(), points.count);
  return sort_leaves(tree, by_leaf, Copies::merged, [&](int leaf) {
    return Range{starts[leaf], starts[leaf + 1]};
  });
}

SortedPoints in_given_slots(const std::vector<int>& slot_of_point, int slot_count) {
  std::vector<int> point_of_slot(slot_count, -1);
  std::vector<int> copies;
  for (int point = 0; point < count_of(slot_of_point); ++point) {
    int& first = point_of_slot[slot_of_point[point]];
    first < 0 ? void(first = point) : copies.push_back(point);
  }
  std::stable_sort(copies.begin(), copies.end(),
                   [&](int a, int b) { return slot_of_point[a] < slot_of_point[b]; });
  std::vector<SortedPoints::Pile> piles;
  for (int k = 0; k < count_of(copies); ++k) {
    if (piles.empty() || piles.back().slot != slot_of_point[copies[k]])
      piles.push_back({slot_of_point[copies[k]], {k, k}});
    ++piles.back().copies.end;
  }
  return {uninitialized_points("farfield::sorted::coordinates", 0, slot_count),
          {},
          {},
          to_device("farfield::sorted::slot_of_point", slot_of_point),
          to_device("farfield::sorted::point_of_slot", point_of_slot),
          to_device("farfield::sorted::piles", piles),
          to_device("farfield::sorted::copies", copies)};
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
