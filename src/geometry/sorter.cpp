#include "geometry/sorter.hpp"

#include <algorithm>
#include <optional>

#include "farfield/math.hpp"

namespace farfield {

bool is_undivided(const Tree::Counts& counts) {
  int occupied = 0;
  for (int k = 0; k < max_children; ++k) occupied += int{counts.targets[k] + counts.sources[k] > 0};
  return occupied <= 1;
}

void Sorter::start(Tree& tree, const PointSet& targets, const PointSet& sources) {
  tree.first_target = tree.one_set ? 0 : sources.count;
  tree.members.resize(tree.first_target + targets.count);
  for (Box& box : tree.boxes) box.members = {};
  tree.boxes[0].members = {0, count_of(tree.members)};
  buffer_of_.assign(tree.boxes.size(), 0);
  for (auto& buffer : buffers_) {
    if (buffer.size() >= tree.members.size()) continue;
    buffer = {};
    buffer = allocate<Kokkos::View<Record*, Kokkos::HostSpace>>("farfield::tree::records",
                                                                tree.members.size());
  }
  targets_ = targets;
  sources_ = sources;
  constexpr int run = 4096;
  const int total = count_of(tree.members);
  host_for("farfield::tree::records", (total + run - 1) / run, [&](int k) {
    Record* records = buffers_[0].data() + k * run;
    const int count = std::min(run, total - k * run);
    for (int i = 0; i < count; ++i) records[i].member = k * run + i;
    write_keys(tree, tree.boxes[0], records, count);
  });
}

Position Sorter::position_of_member(const Tree& tree, int member) const {
  return member < tree.first_target ? position_of(sources_, member)
                                    : position_of(targets_, member - tree.first_target);
}

// It follows the centres just as the tree does, and so agrees with `octant_of` to the last bit.
void Sorter::write_keys(const Tree& tree, const Box& box, Record* records, int count) const {
  constexpr int packs = 4;
  constexpr int run = packs * pack_width;
  double steps[max_tree_dimension][levels_per_key];
  for (int d = 0; d < tree.dimension; ++d) {
    for (int k = 0; k < levels_per_key; ++k) steps[d][k] = tree.half_width(box.level + k + 1, d);
  }
  for (int first = 0; first < count; first += run) {
    const int size = std::min(run, count - first);
    double keys[run] = {};
    for (int d = 0; d < tree.dimension; ++d) {
      double x[run] = {};
      for (int i = 0; i < size; ++i) {
        const int m = records[first + i].member;
        x[i] =
            m < tree.first_target ? sources_.host(d, m) : targets_.host(d, m - tree.first_target);
      }
      FARFIELD_DETAIL_UNROLL
      for (int i = 0; i < run; i += pack_width) {
        Pack centre(box.centre[d]);
        Pack key(0.0);
        for (int k = 0; k < levels_per_key; ++k) {
          const auto upper = load<Pack>(x + i) >= centre;
          key = key * max_children + select(upper, Pack(1.0), Pack(0.0));
          centre += select(upper, Pack(steps[d][k]), Pack(-steps[d][k]));
        }
        store(keys + i, load<Pack>(keys + i) + key * (1 << d));
      }
    }
    for (int i = 0; i < size; ++i) records[first + i].key = static_cast<std::int32_t>(keys[i]);
  }
}

Tree::Counts Sorter::sort(const Tree& tree, int box) {
  const Range members = tree.boxes[box].members;
  const int depth = tree.boxes[box].level % levels_per_key;
  if (depth == 0 && box != 0)
    write_keys(tree, tree.boxes[box], records_of(tree, box), members.size());
  const auto octant = [shift = max_tree_dimension * (levels_per_key - 1 - depth)](const Record* r) {
    return r->key >> shift & (max_children - 1);
  };
  const Record* begin = records_of(tree, box);
  const Record* end = begin + members.size();
  // Sources come first, since the sort is stable.
  const Record* first_target = std::partition_point(
      begin, end, [&](const Record& r) { return tree.one_set || r.member < tree.first_target; });
  Tree::Counts counts;
  for (const Record* r = begin; r != first_target; ++r) ++counts.sources[octant(r)];
  for (const Record* r = first_target; r != end; ++r) ++counts.targets[octant(r)];
  if (!is_undivided(counts)) {
    buffer_of_[box] = 1 - buffer_of_[box];
    std::array<Record*, max_children> next{buffers_[buffer_of_[box]].data() + members.begin};
    for (int k = 1; k < max_children; ++k)
      next[k] = next[k - 1] + counts.sources[k - 1] + counts.targets[k - 1];
    for (const Record* r = begin; r != end; ++r) *next[octant(r)]++ = *r;
  }
  if (tree.one_set) counts.targets = counts.sources;
  return counts;
}

void Sorter::pass_down(Tree& tree, int box, const Tree::Counts& counts) {
  buffer_of_.resize(tree.boxes.size());
  int next = tree.boxes[box].members.begin;
  const Range children = tree.boxes[box].children;
  for (int c = children.begin; c < children.end; ++c) {
    Box& child = tree.boxes[c];
    const auto size =
        counts.sources[child.octant] + (tree.one_set ? 0 : counts.targets[child.octant]);
    child.members = {next, next + static_cast<int>(size)};
    next = child.members.end;
    buffer_of_[c] = buffer_of_[box];
  }
}

void Sorter::finish(Tree& tree, int box) const {
  const Range members = tree.boxes[box].members;
  const Record* records = records_of(tree, box);
  for (int k = 0; k < members.size(); ++k) tree.members[members.begin + k] = records[k].member;
}

Bounds Sorter::bounds_of(const Tree& tree, int box) const {
  Bounds bounds;
  const Record* records = records_of(tree, box);
  for (int k = 0; k < tree.boxes[box].members.size(); ++k) {
    const Position position = position_of_member(tree, records[k].member);
    for (int d = 0; d < max_tree_dimension; ++d) bounds.include(d, position[d]);
  }
  return bounds;
}

bool Sorter::all_coincide(const Tree& tree, int box) const {
  const Record* records = records_of(tree, box);
  return std::all_of(records, records + tree.boxes[box].members.size(), [&](const Record& r) {
    return r.key == records->key &&
           position_of_member(tree, r.member) == position_of_member(tree, records->member);
  });
}

void Sorter::grow(Tree& tree) {
  for (std::vector<int> level{0}; !level.empty();) {
    std::vector<std::optional<Tree::Counts>> counts(level.size());
    host_for("farfield::tree::split", count_of(level), [&](int k) {
      Box& box = tree.boxes[level[k]];
      const bool new_split = box.is_leaf() && tree.owns(level[k]) && tree.should_split(box);
      if (new_split) box.coincident = all_coincide(tree, level[k]);
      if (!box.is_leaf() || (new_split && !box.coincident)) {
        counts[k] = sort(tree, level[k]);
      } else {
        finish(tree, level[k]);
      }
    });
    std::vector<int> next;
    for (std::size_t k = 0; k < level.size(); ++k) {
      if (!counts[k]) continue;
      if (tree.boxes[level[k]].is_leaf()) tree.add_children(level[k], *counts[k]);
      pass_down(tree, level[k], *counts[k]);
      const Range children = tree.boxes[level[k]].children;
      for (int child = children.begin; child < children.end; ++child) next.push_back(child);
    }
    level = std::move(next);
  }
}

}  // namespace farfield
