#include "distributed/domain.hpp"

#include "distributed/essential_tree.hpp"
#include "geometry/growth.hpp"

namespace farfield {
namespace {

/// Sends each of the points to the owner of its leaf of the top.
Share share_by_top(const Communicator& comm, const Tree& top, Role role) {
  const Curve& curve = top.curves[role];
  std::vector<int> owners(curve.points.count);
  for (const Box& box : top.boxes) {
    for (int m = box.members[role].begin; box.is_leaf() && m < box.members[role].end; ++m)
      owners[curve.entries(m).point] = box.owner();
  }
  return share_points(comm, curve.points, owners);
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
    : comm_(std::move(comm)), points_{std::move(sources), std::move(targets)}, one_set_(one_set) {
  for (int d = 0; d < points_[source].dimension(); ++d) {
    for (int role = 0; role < (one_set ? 1 : 2); ++role) {
      for (int i = 0; i < points_[role].count; ++i) bounds_.include(d, points_[role].host(d, i));
    }
    bounds_.low[d] = comm_.reduced(bounds_.low[d], MPI_MIN);
    bounds_.high[d] = comm_.reduced(bounds_.high[d], MPI_MAX);
  }
}

const Curve& DomainBuilder::curve_of(Role role, const Root& root) {
  auto& known = curves_[one_set_ ? source : role];
  for (const auto& [other, curve] : known) {
    if (other == root) return curve;
  }
  return known.emplace_back(root, Curve(points_[role], root)).second;
}

Domain DomainBuilder::build(const Root& root, const Limits& limits, const Cuts& cuts) {
  const Step step("farfield::tree");
  Domain domain{limits, {}, {}};
  Tree& tree = domain.tree;
  tree.dimension = points_[source].dimension();
  tree.leaf_size = limits.leaf_size;
  tree.last_level = limits.divisible ? INT_MAX : limits.last_level;
  tree.rank = comm_.rank();
  tree.one_set = one_set_;
  tree.root = root;
  Box& whole = tree.boxes.emplace_back();
  whole.centre = root.centre;
  whole.targets = points_[target].total();
  whole.sources = points_[source].total();
  tree.set_points(curve_of(target, root), curve_of(source, root));
  if (comm_.size() > 1) {
    grow_top(comm_, cuts.empty() ? even_cuts(tree.size_of(whole), comm_.size()) : cuts, tree);
    const Share sources = share_by_top(comm_, tree, source);
    const Share targets = one_set_ ? sources : share_by_top(comm_, tree, target);
    domain.routes[source] = sources.route;
    domain.routes[target] = targets.route;
    const Curve sorted(sources.points, root);
    tree.set_points(one_set_ ? sorted : Curve(targets.points, root), sorted);
  }
  tree.last_level = limits.last_level;
  grow(tree);
  add_remote_boxes(comm_, tree);
  return domain;
}

}  // namespace farfield
