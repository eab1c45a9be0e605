#include "interpolation/expansions.hpp"

#include "support/fail.hpp"
#include "support/memory.hpp"

namespace farfield {

Expansions::Expansions(const Tree& tree, const SortedPoints& points, const std::vector<bool>& used,
                       const Grid& grid)
    : index_of_box(tree.boxes.size(), -1), levels(tree.levels()) {
  std::vector<Node> list;
  for (int b = 0; b < count_of(tree.boxes); ++b) {
    const Box& box = tree.boxes[b];
    const int parent = box.parent < 0 ? -1 : index_of_box[box.parent];
    if (!points.occupied[b] || (!used[b] && parent < 0)) continue;
    const int index = index_of_box[b] = count_of(list);
    const auto extend = [index](Range& range) {
      range = {range.size() == 0 ? index : range.begin, index + 1};
    };
    extend(levels[box.level]);
    if (parent >= 0) extend(list[parent].children);
    Node node{{}, {}, parent, box.octant, {}, points.slots[b]};
    for (int d = 0; d < tree.dimension; ++d) {
      node.centre[d] = box.centre[d];
      node.inverse_half_width[d] = 1 / tree.half_width(box.level, d);
    }
    list.push_back(node);
    flops += 2.0 * grid.node_count() *
             (node.slots.size() + (parent >= 0 ? grid.dimension * grid.order : 0));
  }
  nodes = to_device("farfield::expansions::nodes", list);
  // The other side's expansions and the two spectra take about as much each.
  require_memory(4.0 * sizeof(double) * count_of(list) * grid.size(),
                 text(list.size(), " expansions of order ", grid.order));
  values = Vector<double>("farfield::expansions::values", list.size() * grid.size());
}

}  // namespace farfield
