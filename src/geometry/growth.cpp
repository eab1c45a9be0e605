#include "geometry/growth.hpp"

#include <algorithm>

namespace farfield {
namespace {

/// Sorts the points of boxes that lie below the keys' last level. Other trees share the entries, so
/// this one gets a copy.
void renew_keys(Tree& tree, const std::vector<int>& boxes, Role role) {
  Curve& curve = tree.curves[role];
  const auto copy = allocate<Curve::Entries>("farfield::curve", curve.entries.size());
  Kokkos::deep_copy(copy, std::exchange(curve.entries, copy));
  guarded_for("farfield::tree::keys", count_of(boxes), [&](int k) {
    const Box& box = tree.boxes[boxes[k]];
    Root region{box.centre, {}};
    for (int d = 0; d < tree.dimension; ++d) region.half_width[d] = tree.half_width(box.level, d);
    curve.sort_within(region, box.members[role]);
  });
}

bool all_coincide(const Tree& tree, const Box& box) {
  const Role first = box.members[source].size() > 0 ? source : target;
  const Position position = tree.curves[first].position(box.members[first].begin);
  for (const Role role : {source, target}) {
    for (int m = box.members[role].end - 1; m >= box.members[role].begin; --m) {
      if (tree.curves[role].position(m) != position) return false;
    }
  }
  return true;
}

}  // namespace

std::vector<Tree::Counts> count_octants(Tree& tree, const std::vector<int>& boxes) {
  if (boxes.empty()) return {};
  const int level = tree.boxes[boxes[0]].level;
  const int key_levels = tree.curves[source].levels_per_key();
  if (level > 0 && level % key_levels == 0) {
    renew_keys(tree, boxes, source);
    if (tree.one_set) tree.curves[target] = tree.curves[source];
    if (!tree.one_set) renew_keys(tree, boxes, target);
  }
  const int shift = tree.dimension * (key_levels - 1 - level % key_levels);
  const unsigned octants = 1U << tree.dimension;
  std::vector<Tree::Counts> counts(boxes.size());
  host_for("farfield::tree::count", count_of(boxes), [&](int k) {
    for (const Role role : {source, target}) {
      const Range members = tree.boxes[boxes[k]].members[role];
      const Curve::Entry* begin = tree.curves[role].entries.data() + members.begin;
      const Curve::Entry* end = begin + members.size();
      for (unsigned octant = 0; octant < octants; ++octant) {
        const Curve::Entry* next = std::partition_point(begin, end, [&](Curve::Entry entry) {
          return (entry.key >> shift & (octants - 1)) <= octant;
        });
        counts[k][role][octant] = next - begin;
        begin = next;
      }
    }
  });
  return counts;
}

void pass_down(Tree& tree, int box, const Tree::Counts& counts) {
  const Range children = tree.boxes[box].children;
  for (const Role role : {source, target}) {
    int next = tree.boxes[box].members[role].begin;
    for (int c = children.begin; c < children.end; ++c) {
      Box& child = tree.boxes[c];
      child.members[role] = {next, next + static_cast<int>(counts[role][child.octant])};
      next = child.members[role].end;
    }
  }
}

void grow(Tree& tree) {
  for (std::vector<int> level{0}; !level.empty();) {
    std::vector<int> parents;
    for (const int index : std::exchange(level, {})) {
      Box& box = tree.boxes[index];
      const bool is_due = box.is_leaf() && tree.owns(index) && tree.should_split(box);
      if (is_due) box.coincident = all_coincide(tree, box);
      if (!box.is_leaf() || (is_due && !box.coincident)) parents.push_back(index);
    }
    const std::vector<Tree::Counts> counts = count_octants(tree, parents);
    for (std::size_t k = 0; k < parents.size(); ++k) {
      if (tree.boxes[parents[k]].is_leaf()) tree.add_children(parents[k], counts[k]);
      pass_down(tree, parents[k], counts[k]);
      const Range children = tree.boxes[parents[k]].children;
      for (int child = children.begin; child < children.end; ++child) level.push_back(child);
    }
  }
}

}  // namespace farfield
