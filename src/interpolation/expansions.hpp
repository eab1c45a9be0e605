#pragma once

#include "geometry/sorted_points.hpp"
#include "interpolation/grid.hpp"

namespace farfield {

/// The multipole expansions of the sources, or the local expansions of the targets: one for each
/// box that takes part in the far field, and for its descendants.
struct Expansions {
  /// Indices here count expansions, not boxes.
  struct Node {
    double centre[max_tree_dimension];
    double inverse_half_width[max_tree_dimension];
    int parent;
    int octant;
    Range children;
    Range slots;
  };

  /// `used` boxes take part on some rank. The `held` ones get an expansion here even without
  /// points.
  Expansions(const Tree& tree, const SortedPoints& points, const std::vector<bool>& used,
             const std::vector<bool>& held, const Grid& grid);

  /// -1 for a box that has none.
  std::vector<int> index_of_box;
  /// From the top down.
  std::vector<Range> levels;
  Vector<Node> nodes;
  Vector<double> values;
  /// Of one pass.
  double flops = 0;
};

}  // namespace farfield
