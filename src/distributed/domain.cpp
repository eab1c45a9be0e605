#include "distributed/domain.hpp"

#include "distributed/essential_tree.hpp"

namespace farfield {
namespace {

/// Sends each of the points to the owner of its leaf of the top.
Share share_by_top(const Communicator& comm, const Tree& top, const PointSet& points,
                   int first_member) {
  std::vector<int> owner_of_point(points.count);
  for (const Box& box : top.boxes) {
    for (int m = box.members.begin; box.is_leaf() && m < box.members.end; ++m) {
      const int point = top.members[m] - first_member;
      if (point >= 0 && point < points.count) owner_of_point[point] = box.owner();
    }
  }
  // In the caller's order, so that a product reads the caller's vector from front to back.
  ByRank<int> sent(comm.size());
  for (int point = 0; point < points.count; ++point) sent[owner_of_point[point]].push_back(point);
  return share_points(comm, points, std::move(sent));
}

}  // namespace

void describe_tree(const Communicator& comm, const Tree& tree, Report& report) {
  std::int64_t own = 0;
  for (int box = 0; box < count_of(tree.boxes); ++box) own += int{tree.owns(box)};
  report.leaf_size = tree.leaf_size;
  report.levels = comm.reduced(tree.levels(), MPI_MAX);
  report.boxes = comm.reduced(own, MPI_SUM);
  report.most_boxes_held = comm.reduced(count_of(tree.boxes), MPI_MAX);
}

DomainBuilder::DomainBuilder(Communicator comm, SpreadPoints targets, SpreadPoints sources,
                             bool one_set)
    : comm_(std::move(comm)),
      targets_(std::move(targets)),
      sources_(std::move(sources)),
      one_set_(one_set) {
  for (int d = 0; d < sources_.dimension(); ++d) {
    for (int j = 0; j < sources_.count; ++j) bounds_.include(d, sources_.host(d, j));
    for (int i = 0; i < targets_.count && !one_set; ++i) bounds_.include(d, targets_.host(d, i));
    bounds_.low[d] = comm_.reduced(bounds_.low[d], MPI_MIN);
    bounds_.high[d] = comm_.reduced(bounds_.high[d], MPI_MAX);
  }
}

Domain DomainBuilder::build(const Root& root, const Limits& limits, const Cuts& cuts) {
  Domain domain{root, limits, {}, {targets_, nullptr}, {sources_, nullptr}};
  Tree& tree = domain.tree;
  tree.dimension = sources_.dimension();
  tree.leaf_size = limits.leaf_size;
  tree.last_level = limits.divisible ? INT_MAX : limits.last_level;
  tree.rank = comm_.rank();
  tree.one_set = one_set_;
  tree.root_half_width = root.half_width;
  Box& whole = tree.boxes.emplace_back();
  whole.centre = root.centre;
  whole.targets = targets_.total();
  whole.sources = sources_.total();
  if (comm_.size() > 1) {
    sorter_.start(tree, targets_, sources_);
    grow_top(comm_, cuts.empty() ? even_cuts(tree.size_of(whole), comm_.size()) : cuts, sorter_,
             tree);
    domain.sources = share_by_top(comm_, tree, sources_, 0);
    domain.targets =
        one_set_ ? domain.sources : share_by_top(comm_, tree, targets_, tree.first_target);
  }
  tree.last_level = limits.last_level;
  sorter_.start(tree, domain.targets.points, domain.sources.points);
  sorter_.grow(tree);
  add_remote_boxes(comm_, tree);
  return domain;
}

}  // namespace farfield
