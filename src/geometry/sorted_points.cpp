#include "geometry/sorted_points.hpp"

#include <algorithm>
#include <cfloat>
#include <climits>

#include "support/fail.hpp"

namespace farfield {
namespace {

/// The leaves along the space-filling curve.
std::vector<int> leaves_in_order(const Tree& tree) {
  std::vector<int> leaves;
  for (int b = 0; b < count_of(tree.boxes); ++b) {
    if (tree.boxes[b].is_leaf()) leaves.push_back(b);
  }
  std::sort(leaves.begin(), leaves.end(), [&](int a, int b) {
    return tree.boxes[a].members.begin < tree.boxes[b].members.begin;
  });
  return leaves;
}

/// Hands out the slots, leaf after leaf.
struct Layout {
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

/// `point_of(member)` is negative for the members that are not among the points.
template <class PointOf>
SortedPoints sort_members(const Tree& tree, const PointSet& points, const PointOf& point_of) {
  SortedPoints result;
  result.slots.resize(tree.boxes.size());
  result.occupied.resize(tree.boxes.size());
  Layout layout{points};
  layout.point_of_slot.reserve(points.count + lanes * tree.boxes.size());
  std::vector<int> inside;
  for (const int leaf : leaves_in_order(tree)) {
    const Box& box = tree.boxes[leaf];
    inside.clear();
    for (int m = box.members.begin; m < box.members.end; ++m) {
      if (const int point = point_of(tree.members[m]); point >= 0) inside.push_back(point);
    }
    if (inside.empty()) continue;
    result.slots[leaf] = layout.add_leaf(inside, box.population() > tree.leaf_size);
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

KOKKOS_FORCEINLINE_FUNCTION double checked(double value, int point, int& first_bad) {
  if (!(std::abs(value) <= DBL_MAX) && point < first_bad) first_bad = point;
  return value;
}

int or_none(int first_bad) { return first_bad == INT_MAX ? -1 : first_bad; }

}  // namespace

SortedPoints sort_points(const Tree& tree, const PointSet& points, int first_member) {
  return sort_members(tree, points, [&](int member) {
    return member - first_member < points.count ? member - first_member : -1;
  });
}

SortedPoints sort_points(const Tree& tree, const PointSet& points,
                         const std::vector<int>& members) {
  std::vector<int> point_of(tree.members.size(), -1);
  for (int i = 0; i < count_of(members); ++i) point_of[members[i]] = i;
  return sort_members(tree, points, [&](int member) { return point_of[member]; });
}

int gather(const Space& space, const SortedPoints& points, const detail::Input& values,
           const Vector<double>& sorted) {
  const auto point_of_slot = points.point_of_slot;
  const auto piles = points.piles;
  const auto copies = points.copies;
  int bad_point = INT_MAX;
  int bad_copy = INT_MAX;
  Kokkos::parallel_reduce(
      "farfield::gather", Kokkos::RangePolicy<Space>(space, 0, point_of_slot.size()),
      KOKKOS_LAMBDA(int slot, int& bad) {
        const int point = point_of_slot(slot);
        sorted(slot) = point < 0 ? 0 : checked(values.data[point * values.row_stride], point, bad);
      },
      Kokkos::Min<int>(bad_point));
  if (piles.size() == 0) return or_none(bad_point);
  Kokkos::parallel_reduce(
      "farfield::gather::piles", Kokkos::RangePolicy<Space>(space, 0, piles.size()),
      KOKKOS_LAMBDA(int k, int& bad) {
        double sum = sorted(piles(k).slot);
        double lost = 0;  // Kahan's summation, since a pile may hold millions
        for (int c = piles(k).copies.begin; c < piles(k).copies.end; ++c) {
          const double term = checked(values.data[copies(c) * values.row_stride], copies(c), bad);
          const double next = sum + (term - lost);
          lost = (next - sum) - (term - lost);
          sum = next;
        }
        sorted(piles(k).slot) = sum;
      },
      Kokkos::Min<int>(bad_copy));
  return or_none(std::min(bad_point, bad_copy));
}

int scatter(const Space& space, const SortedPoints& points, const Vector<double>& sorted,
            const detail::Output& values) {
  const auto slot_of_point = points.slot_of_point;
  int bad_point = INT_MAX;
  Kokkos::parallel_reduce(
      "farfield::scatter", Kokkos::RangePolicy<Space>(space, 0, slot_of_point.size()),
      KOKKOS_LAMBDA(int point, int& bad) {
        values.data[point * values.row_stride] = checked(sorted(slot_of_point(point)), point, bad);
      },
      Kokkos::Min<int>(bad_point));
  return or_none(bad_point);
}

}  // namespace farfield
