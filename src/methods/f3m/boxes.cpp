#include "methods/f3m/boxes.hpp"

#include <numeric>

namespace farfield::f3m {

BoxTree::BoxTree(const Problem& problem, int most_points)
    : leaf_size(most_points), boxes(1), level_boxes{{0, 1}}, half_widths(1), problem_(problem) {
  for (int d = 0; d < problem.dimension(); ++d) {
    boxes[0].centre[d] = (problem.high[d] + problem.low[d]) / 2;
    half_widths[0][d] = (problem.high[d] - problem.low[d]) / 2;
  }
  boxes[0].counts[source] = problem.sources.total();
  boxes[0].counts[target] = problem.targets.total();
  for (const Role role : {source, target}) boxes[0].own[role] = {0, points(role).count};
}

int BoxTree::longest_axis(int level) const {
  int longest = 0;
  for (int d = 1; d < problem_.dimension(); ++d) {
    const Place& half = half_widths[level];
    if (half[d] / problem_.aspect[d] > half[longest] / problem_.aspect[longest]) longest = d;
  }
  return longest;
}

double BoxTree::width(int level) const {
  const int axis = longest_axis(level);
  return 2 * half_widths[level][axis] / problem_.aspect[axis];
}

double BoxTree::gap(const Box& a, const Box& b) const {
  double squares = 0;
  for (int d = 0; d < problem_.dimension(); ++d) {
    const double apart =
        std::abs(a.centre[d] - b.centre[d]) - half_widths[a.level][d] - half_widths[b.level][d];
    if (apart > 0) squares += std::pow(apart / problem_.aspect[d], 2);
  }
  return std::sqrt(squares);
}

// Returns where each parent's upper half starts.
std::vector<int> BoxTree::split_points(Role role, const std::vector<int>& parents, int axis) {
  const PointSet& set = points(role);
  // A product that was built on fewer levels keeps its own order.
  orders_[role] = std::make_shared<std::vector<int>>(orders_[role] ? *orders_[role]
                                                                   : std::vector<int>(set.count));
  std::vector<int>& own = *orders_[role];
  if (levels() == 1) std::iota(own.begin(), own.end(), 0);
  std::vector<int> middles(parents.size());
  host_for("farfield::f3m::split", count_of(parents), [&](int k) {
    const Box& box = boxes[parents[k]];
    const auto is_lower = [&](int point) { return set.host(axis, point) < box.centre[axis]; };
    middles[k] = static_cast<int>(std::stable_partition(own.begin() + box.own[role].begin,
                                                        own.begin() + box.own[role].end, is_lower) -
                                  own.begin());
  });
  return middles;
}

bool BoxTree::add_level() {
  const int axis = longest_axis(levels() - 1);
  Place half = half_widths.back();
  half[axis] /= 2;
  std::vector<int> parents;
  for (int box = level_boxes.back().begin; box < level_boxes.back().end; ++box) {
    // Nodes must differ in many bits of their coordinates.
    if (!is_small(boxes[box]) && half[axis] > 1e-12 * std::abs(boxes[box].centre[axis]))
      parents.push_back(box);
  }
  if (parents.empty() || half[axis] < 1e-150) return false;
  std::vector<int> middles[2] = {split_points(source, parents, axis)};
  middles[target] = problem_.one_set ? middles[source] : split_points(target, parents, axis);
  std::vector<std::int64_t> lower_counts;
  for (int k = 0; k < count_of(parents); ++k) {
    for (const Role role : {source, target})
      lower_counts.push_back(middles[role][k] - boxes[parents[k]].own[role].begin);
  }
  problem_.comm.reduce(lower_counts, MPI_SUM);
  const int first = count_of(boxes);
  for (int k = 0; k < count_of(parents); ++k) {
    const Box parent = boxes[parents[k]];
    const int first_child = count_of(boxes);
    for (const bool upper : {false, true}) {
      Box child = parent;
      child.level = levels();
      child.centre[axis] += upper ? half[axis] : -half[axis];
      for (const Role role : {source, target}) {
        const std::int64_t lower = lower_counts[2 * k + role];
        child.counts[role] = upper ? parent.counts[role] - lower : lower;
        (upper ? child.own[role].begin : child.own[role].end) = middles[role][k];
      }
      if (child.counts[source] + child.counts[target] > 0) boxes.push_back(child);
    }
    boxes[parents[k]].children = {first_child, count_of(boxes)};
  }
  level_boxes.push_back({first, count_of(boxes)});
  half_widths.push_back(half);
  return true;
}

}  // namespace farfield::f3m
