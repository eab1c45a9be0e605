#include "geometry/interactions.hpp"

namespace farfield {
namespace {

/// Pairs one leaf with what lies inside a neighbour.
class Descent {
 public:
  Descent(const Tree& tree, const NodesByLevel& nodes, Interactions& lists)
      : tree_(tree), nodes_(nodes), lists_(lists) {}

  void visit(int leaf, int index, const Offset& direction, bool touching) {
    const Box& box = tree_.boxes[index];
    if (!tree_.owns(leaf) && (tree_.rank < box.ranks.begin || tree_.rank >= box.ranks.end)) return;
    const Admissibility& rule = lists_.rule;
    if (!touching && box.level <= rule.dropped_level) return;
    const bool may_interpolate =
        box.level == rule.smooth_level || (!touching && box.level < rule.smooth_level);
    if (may_interpolate && nodes_pay(box)) {
      if (tree_.owns(leaf) || tree_.owns(index)) lists_.node_pairs.push_back({leaf, index});
    } else if (box.is_leaf()) {
      lists_.leaf_pairs.push_back({leaf, index});
    } else {
      for (int child = box.children.begin; child < box.children.end; ++child) {
        visit(leaf, child, direction, touching && faces(tree_.boxes[child].octant, direction));
      }
    }
  }

 private:
  /// Whether an octant of a box in `direction` lies on the side toward us.
  static bool faces(int octant, const Offset& direction) {
    for (int d = 0; d < max_tree_dimension; ++d) {
      if (direction[d] == ((octant >> d & 1) != 0 ? 1 : -1)) return false;
    }
    return true;
  }

  /// The nodes must be fewer than the points, and have exact coordinates.
  bool nodes_pay(const Box& box) const {
    const std::vector<double>& nodes = nodes_[std::min(box.level, count_of(nodes_) - 1)];
    if (box.population() <= power_of(count_of(nodes), tree_.dimension)) return false;
    if (box.coincident) return false;
    for (int d = 0; d < tree_.dimension; ++d) {
      const double half_width = tree_.half_width(box.level, d);
      for (const double node : nodes) {
        if (!sum_is_exact(box.centre[d], node * half_width)) return false;
      }
    }
    return true;
  }

  const Tree& tree_;
  const NodesByLevel& nodes_;
  Interactions& lists_;
};

}  // namespace

std::vector<int> find_neighbours(const Tree& tree) {
  const Step step("farfield::neighbours");
  const int directions = power_of(3, tree.dimension);
  std::vector<int> neighbours(tree.boxes.size() * directions, -1);
  neighbours[directions / 2] = 0;
  // For each octant and direction: the place, from -1 to 2 along the parent, as a neighbour of the
  // parent and an octant of that.
  std::vector<Pair> places;
  for (int k = 0; k < max_children * directions; ++k) {
    const Offset direction = direction_of(k % directions, tree.dimension);
    Pair& found = places.emplace_back(Pair{0, 0});
    for (int d = tree.dimension - 1; d >= 0; --d) {
      const int place = (k / directions >> d & 1) + direction[d];
      found = {3 * found.first + (place + 2) / 2, 2 * found.second + (place & 1)};
    }
  }
  for (std::size_t parent = 0; parent < tree.boxes.size(); ++parent) {
    const Range children = tree.boxes[parent].children;
    if (children.size() == 0) continue;
    int inside[power_of(3, max_tree_dimension)][max_children];
    for (int k = 0; k < directions; ++k) {
      const int uncle = neighbours[parent * directions + k];
      const Range cousins = uncle < 0 ? Range{} : tree.boxes[uncle].children;
      std::fill_n(inside[k], max_children, cousins.size() == 0 ? uncle : -1);
      for (int c = cousins.begin; c < cousins.end; ++c) inside[k][tree.boxes[c].octant] = c;
    }
    for (std::size_t b = children.begin; b < static_cast<std::size_t>(children.end); ++b) {
      const Pair* place = &places[tree.boxes[b].octant * directions];
      for (int k = 0; k < directions; ++k)
        neighbours[b * directions + k] = inside[place[k].first][place[k].second];
    }
  }
  return neighbours;
}

Interactions find_interactions(const Tree& tree, std::vector<int> neighbours,
                               const NodesByLevel& nodes, Admissibility rule) {
  const Step step("farfield::pairs");
  Interactions lists;
  lists.rule = rule;
  lists.neighbours = std::move(neighbours);
  Descent descent(tree, nodes, lists);
  const int directions = power_of(3, tree.dimension);
  for (int leaf = 0; leaf < count_of(tree.boxes); ++leaf) {
    if (!tree.boxes[leaf].is_leaf() || !rule.has_near_field(tree.boxes[leaf])) continue;
    for (int k = 0; k < directions; ++k) {
      const int other = lists.neighbours[static_cast<std::size_t>(leaf) * directions + k];
      // The larger of two leaves takes their pair, and of two of one level the lower.
      if (other < 0 || tree.boxes[other].level != tree.boxes[leaf].level) continue;
      if (tree.boxes[other].is_leaf() && k <= directions / 2) continue;
      descent.visit(leaf, other, direction_of(k, tree.dimension), true);
    }
  }
  return lists;
}

Interactions all_pairs(const Tree& tree) {
  Interactions lists;
  const Range blocks = tree.boxes[0].children;
  for (int a = blocks.begin; a < blocks.end; ++a) {
    for (int b = a + 1; b < blocks.end; ++b) lists.leaf_pairs.push_back({a, b});
  }
  return lists;
}

}  // namespace farfield
