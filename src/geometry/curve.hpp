// Points in the order of Morton's space-filling curve. Every box of every tree on the same root
// holds a consecutive run of them, so one sort serves all those trees.
#pragma once

#include "geometry/roots.hpp"

namespace farfield {

struct Curve {
  static constexpr int key_bits = 30;

  /// The key holds the point's octants on the next levels, the first in its highest bits.
  struct Entry {
    std::uint32_t key;
    int point;
  };
  using Entries = Kokkos::View<Entry*, Kokkos::HostSpace>;

  /// In the order in which they are given.
  explicit Curve(const PointSet& set);
  Curve() = default;
  /// Points with the same key keep that order.
  Curve(const PointSet& set, const Root& root);

  int levels_per_key() const { return key_bits / points.dimension(); }
  Position position(int place) const { return position_of(points, entries(place).point); }
  void include(Range places, Bounds& bounds) const;

  /// Sorts the points of one box by their keys within it. Threads may sort different boxes at once.
  void sort_within(const Root& box, Range places, int threads = 1) const;

  PointSet points;
  Entries entries;
};

/// A stable sort, of keys with at most that many bits.
void sort_by_key(Curve::Entry* entries, int count, int threads = 1, int bits = Curve::key_bits);

}  // namespace farfield
