#pragma once

#include "geometry/point_set.hpp"
#include "geometry/roots.hpp"

namespace farfield {

/// Sorts this rank's points down a tree, one box at a time. Different boxes may be sorted at once.
class Sorter {
 public:
  /// Puts all points into the root, as the tree's members. The buffers of an earlier tree serve
  /// again.
  void start(Tree& tree, const PointSet& targets, const PointSet& sources);

  /// Orders a box's points by octant.
  Tree::Counts sort(const Tree& tree, int box);
  /// Gives the children of a sorted box their members.
  void pass_down(Tree& tree, int box, const Tree::Counts& counts);
  /// Writes the members of a box that is not to be sorted further.
  void finish(Tree& tree, int box) const;

  Bounds bounds_of(const Tree& tree, int box) const;

  /// Splits this rank's leaves as far as the leaf size asks. The boxes above them stay as they are.
  void grow(Tree& tree);

 private:
  /// The key holds the point's octants on the next `levels_per_key` levels, the first in its
  /// highest bits. So a sort moves few bytes, and compares no coordinates.
  struct Record {
    std::uint32_t key;
    int member;
  };
  static constexpr int levels_per_key = 10;

  Position position_of_member(const Tree& tree, int member) const;
  /// For the levels below a box.
  void write_keys(const Tree& tree, const Box& box, Record* records, int count) const;

  Record* records_of(const Tree& tree, int box) const {
    return buffers_[buffer_of_[box]].data() + tree.boxes[box].members.begin;
  }
  bool all_coincide(const Tree& tree, int box) const;

  PointSet targets_;
  PointSet sources_;
  /// A sort moves a box's points from one buffer to the other.
  std::array<Kokkos::View<Record*, Kokkos::HostSpace>, 2> buffers_;
  std::vector<int> buffer_of_;
};

/// Whether one octant has all the points.
bool is_undivided(const Tree::Counts& counts);

}  // namespace farfield
