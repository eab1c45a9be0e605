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

bool are_same(const PointSet& a, const PointSet& b) {
  return a.count == b.count && a.dimension() == b.dimension() &&
         std::equal(a.host.data(), a.host.data() + a.host.size(), b.host.data());
}

}  // namespace

const SortedPoints& Domain::sorted(Role role) const {
  std::optional<SortedPoints>& known = slots[tree.one_set ? source : role];
  if (!known) known = sort_points(tree, role);
  return *known;
}

Share share_by_position(const Communicator& comm, const Tree& tree, const PointSet& points) {
  std::vector<int> owners(points.count);
  for (int i = 0; i < points.count && comm.size() > 1; ++i)
    owners[i] = tree.boxes[tree.leaf_at(position_of(points, i))].owner();
  return share_points(comm, points, owners);
}

void describe_tree(const Communicator& comm, const Tree& tree, Report& report) {
  std::int64_t own = 0;
  for (int box = 0; box < count_of(tree.boxes); ++box) own += int{tree.owns(box)};
  report.leaf_size = tree.leaf_size;
  report.levels = comm.reduced(tree.levels(), MPI_MAX);
  report.boxes = comm.reduced(own, MPI_SUM);
  report.most_boxes_held = comm.reduced(count_of(tree.boxes), MPI_MAX);
}

DomainBuilder::DomainBuilder(Communicator comm, SpreadPoints targets, SpreadPoints sources,
                             bool one_set, std::shared_ptr<const Domain> earlier)
    : comm_(std::move(comm)), points_{std::move(sources), std::move(targets)}, one_set_(one_set) {
  if (!earlier) return;
  // A diagonal block has a rank's own points, and another communicator.
  bool has_moved = earlier->tree.one_set != one_set || earlier->ranks != comm_.size() ||
                   earlier->tree.rank != comm_.rank();
  for (const Role role : {source, target}) {
    const bool stays = are_same(earlier->given[role].points, points_[role]);
    if (stays)
      curves_[role].emplace_back(earlier->tree.root, earlier->given[role]).second.points =
          points_[role];
    has_moved = has_moved || !stays;
  }
  if (!comm_.any(has_moved)) earlier_ = std::move(earlier);
}

const Curve& DomainBuilder::curve_of(Role role, const Root& root) {
  auto& known = curves_[one_set_ ? source : role];
  for (const auto& [other, curve] : known) {
    if (other == root) return curve;
  }
  return known.emplace_back(root, Curve(points_[role], root)).second;
}

std::shared_ptr<const Domain> DomainBuilder::build(const Root& root, const Limits& limits,
                                                   const Cuts& cuts) {
  const Step step("farfield::tree");
  if (earlier_ && earlier_->tree.root == root && earlier_->limits == limits && cuts.empty())
    return earlier_;
  Domain domain{limits, {}, {}, {curve_of(source, root), curve_of(target, root)}, comm_.size()};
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
  tree.set_points(domain.given[target], domain.given[source]);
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
  return std::make_shared<Domain>(std::move(domain));
}

}  // namespace farfield
