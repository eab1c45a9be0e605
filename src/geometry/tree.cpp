#include "geometry/tree.hpp"

#include <algorithm>

namespace farfield {

void Tree::set_points(const Curve& targets, const Curve& sources) {
  curves[target] = targets;
  curves[source] = sources;
  boxes[0].members = {Range{0, sources.points.count}, Range{0, targets.points.count}};
}

Range Tree::span_of(const Box& box) const {
  const Range others = one_set ? Range{} : box.members[target];
  return {box.members[source].begin + others.begin, box.members[source].end + others.end};
}

int Tree::levels() const {
  int deepest = 0;
  for (const Box& box : boxes) deepest = std::max(deepest, box.level);
  return deepest + 1;
}

std::vector<int> Tree::own_leaves() const {
  std::vector<int> leaves;
  for (std::vector<int> waiting{0}; !waiting.empty();) {
    const int box = waiting.back();
    waiting.pop_back();
    if (boxes[box].is_leaf() && owns(box)) leaves.push_back(box);
    for (int child = boxes[box].children.end - 1; child >= boxes[box].children.begin; --child)
      waiting.push_back(child);
  }
  return leaves;
}

int Tree::child_of(int box, int octant) const {
  for (int child = boxes[box].children.begin; child < boxes[box].children.end; ++child) {
    if (boxes[child].octant == octant) return child;
  }
  return -1;
}

int Tree::leaf_at(const Position& point) const {
  int box = 0;
  while (box >= 0 && !boxes[box].is_leaf())
    box = child_of(box, octant_of(point, boxes[box].centre, dimension));
  return box;
}

bool Tree::should_split(const Box& box) const {
  if (box.population() <= leaf_size || box.coincident || box.level >= last_level) return false;
  for (int d = 0; d < dimension; ++d) {
    const double step = half_width(box.level + 1, d);
    if (step < 1e-150 || !sum_is_exact(box.centre[d], step) ||
        !sum_is_exact(box.centre[d], -step)) {
      return false;
    }
  }
  return true;
}

void Tree::add_children(int box, const Counts& counts) {
  const Box parent = boxes[box];
  const int first = count_of(boxes);
  for (int octant = 0; octant < max_children; ++octant) {
    if (counts[target][octant] + counts[source][octant] == 0) continue;
    Box child;
    child.level = parent.level + 1;
    child.parent = box;
    child.octant = octant;
    child.targets = counts[target][octant];
    child.sources = counts[source][octant];
    child.ranks = parent.ranks;
    child.home = count_of(boxes);
    for (int d = 0; d < dimension; ++d) {
      const double step = half_width(child.level, d);
      child.centre[d] = parent.centre[d] + ((octant >> d & 1) != 0 ? step : -step);
    }
    boxes.push_back(child);
  }
  boxes[box].children = {first, count_of(boxes)};
}

Tree block_tree(const PointSet& targets, const PointSet& sources, bool one_set, bool by_profile) {
  constexpr int most_blocks = 128;
  const int least_block_size = by_profile ? std::clamp(targets.count / 16, 128, 512) : 128;
  Tree tree;
  tree.leaf_size = INT_MAX;
  tree.one_set = one_set;
  tree.boxes.emplace_back();
  const Curve in_order(sources);
  tree.set_points(one_set ? in_order : Curve(targets), in_order);
  const int total = tree.span_of(tree.boxes[0]).end;
  const int size = padded(std::max(least_block_size, total / most_blocks + 1));
  for (int first = 0; first < total; first += size) {
    Box& block = tree.boxes.emplace_back();
    block.level = 1;
    block.parent = 0;
    const auto part = [&](int start, int count) {
      return Range{std::clamp(start, 0, count), std::clamp(start + size, 0, count)};
    };
    block.members = {part(first, sources.count),
                     part(one_set ? first : first - sources.count, targets.count)};
  }
  tree.boxes[0].children = {1, count_of(tree.boxes)};
  return tree;
}

}  // namespace farfield
