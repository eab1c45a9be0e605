#pragma once

#include "geometry/point_set.hpp"
#include "geometry/tree.hpp"

namespace farfield {

struct Root {
  Position centre{};
  Position half_width{};
};

/// Builds trees on fixed points, for any root and leaf size.
class TreeBuilder {
 public:
  TreeBuilder(const PointSet& targets, const PointSet& sources, bool one_set);

  /// Roots that hold the points, in the proportions of `aspect`. A level has 2^d times the boxes of
  /// the last, and roots of different widths give the numbers in between.
  std::vector<Root> roots(const std::vector<double>& aspect) const;

  /// Splits every box that has over `leaf_size` targets or sources, unless its points all coincide
  /// or floating point cannot tell its halves apart.
  Tree build(const Root& root, int leaf_size);

 private:
  struct Record {
    Position position;
    int member;
  };
  struct Split;

  Split split(const Tree& tree, const Box& box, int buffer);

  PointSet targets_;
  PointSet sources_;
  bool one_set_;
  Position low_{};
  Position high_{};
  std::array<Kokkos::View<Record*, Kokkos::HostSpace>, 2> buffers_;
};

/// A root whose children are consecutive runs of the points, for the direct sum in any dimension.
Tree block_tree(int target_count, int source_count, bool one_set);

}  // namespace farfield
