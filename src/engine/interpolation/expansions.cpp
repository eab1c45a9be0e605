#include "engine/interpolation/expansions.hpp"

#include <algorithm>
#include <numeric>

#include "base/fail.hpp"
#include "base/machine.hpp"

namespace farfield {
namespace {

/// In each level the boxes with points come first, so that those of one parent are consecutive.
std::vector<int> by_level(const Tree& tree, const SortedPoints& points) {
  std::vector<int> boxes(tree.boxes.size());
  std::iota(boxes.begin(), boxes.end(), 0);
  const auto key = [&](int b) { return 2 * tree.boxes[b].level + int{!points.occupied[b]}; };
  std::stable_sort(boxes.begin(), boxes.end(), [&](int a, int b) { return key(a) < key(b); });
  return boxes;
}

}  // namespace

Expansions::Expansions(const Tree& tree, const SortedPoints& points, const std::vector<bool>& used,
                       const std::vector<bool>& held, const Grids& grids)
    : start_of_box(tree.boxes.size(), -1), levels(tree.levels()) {
  std::vector<int> index_of_box(tree.boxes.size(), -1);
  std::int64_t size = 0;
  std::vector<Node> list;
  for (const int b : by_level(tree, points)) {
    const Box& box = tree.boxes[b];
    // Only boxes with points here are linked, since the passes are for those points alone.
    const bool linked = points.occupied[b] && box.parent >= 0;
    const int parent = linked ? index_of_box[box.parent] : -1;
    if (!held[b] && parent < 0 && !(points.occupied[b] && used[b])) continue;
    const int index = index_of_box[b] = count_of(list);
    const auto extend = [index](Range& range) {
      range = {range.size() == 0 ? index : range.begin, index + 1};
    };
    extend(levels[box.level]);
    if (parent >= 0) extend(list[parent].children);
    const Grid& grid = grids.at(box.level);
    start_of_box[b] = std::exchange(size, size + grid.size());
    Node node{{}, {}, start_of_box[b], parent, box.octant, {}, points.slots[b]};
    for (int d = 0; d < tree.dimension; ++d) {
      node.centre[d] = box.centre[d];
      node.inverse_half_width[d] = 1 / tree.half_width(box.level, d);
    }
    list.push_back(node);
    flops += 2.0 * grid.node_count() * node.slots.size();
    if (parent >= 0)
      flops += shift_flops(grid.dimension, grid.order, grids.at(box.level - 1).order);
  }
  nodes = to_device("farfield::expansions::nodes", list);
  // The other side's expansions and the transfer's work space take about as much each.
  require_memory_on_each_rank(4.0 * sizeof(double) * static_cast<double>(size),
                              text(list.size(), " expansions"));
  values = Columns("farfield::expansions::values", size);
}

}  // namespace farfield
