#pragma once

#include "base/columns.hpp"
#include "engine/interpolation/grid.hpp"
#include "geometry/sorted_points.hpp"

namespace farfield {

/// The multipole expansions of the sources, or the local expansions of the targets: one for each
/// box that takes part in the far field, and for its descendants.
struct Expansions {
  /// Indices here count expansions, not boxes.
  struct Node {
    double centre[max_tree_dimension];
    double inverse_half_width[max_tree_dimension];
    /// Its place in a column of `values`.
    std::int64_t start;
    int parent;
    int octant;
    Range children;
    Range slots;
  };

  /// `used` boxes take part on some rank. The `held` ones get an expansion here even without
  /// points.
  Expansions(const Tree& tree, const SortedPoints& points, const std::vector<bool>& used,
             const std::vector<bool>& held, const Grids& grids);

  /// -1 for a box that has none.
  std::vector<std::int64_t> start_of_box;
  /// From the top down.
  std::vector<Range> levels;
  Vector<Node> nodes;
  Columns values;
  /// Of one pass with one column.
  double flops = 0;
};

}  // namespace farfield
