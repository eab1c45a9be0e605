#include "methods/grids/error_check.hpp"

#include <set>

namespace farfield::grids {
double measure_on_tree(const Problem& problem, const RowCheck& check, const Tree& tree,
                       const Interactions& lists, const Scheme& scheme, detail::Accuracy accuracy,
                       double goal) {
  const PointSet& rows = check.sample().points;
  std::vector<int> places(rows.count, -1);
  std::vector<Position> own;
  std::set<int> leaves;
  for (int i = 0; i < rows.count; ++i) {
    const int leaf = tree.leaf_at(position_of(rows, i));
    if (leaf < 0 || !tree.owns(leaf)) continue;
    places[i] = count_of(own);
    own.push_back(position_of(rows, i));
    leaves.insert(leaf);
  }
  const bool in_floats =
      accuracy == detail::Accuracy::single || accuracy == detail::Accuracy::mixed;
  // Floats round by the extent of a leaf's targets. With its corners, they do so as in a product.
  for (const int leaf : in_floats ? leaves : std::set<int>()) {
    Bounds bounds;
    tree.curves[target].include(tree.boxes[leaf].members[target], bounds);
    own.insert(own.end(), {bounds.low, bounds.high});
  }
  const SortedPoints targets = sort_by_position(
      tree, make_point_set(tree.dimension, count_of(own), [&](int d, int k) { return own[k][d]; }));
  const Share share = share_by_position(problem.comm, tree, check.sources());
  const SortedPoints sources = sort_by_position(tree, share.points);
  const Layout layout{problem.comm, tree, lists, targets, sources, problem.kernel, 0, accuracy};
  Product product(layout, {share.route, nullptr}, Stages(layout, &scheme));
  return check.measure(product, count_of(own), places, 1, goal);
}

}  // namespace farfield::grids
