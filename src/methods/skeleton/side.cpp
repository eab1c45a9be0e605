#include "methods/skeleton/side.hpp"

namespace farfield::skeleton {
namespace {

/// A skeleton point of a node, or with no point the word that the node has a skeleton.
struct Chosen {
  int node;
  int point;
  double mass;
};

template <class Scalar>
std::vector<Scalar> without_weights(const Decomposition& found, const Proxy* candidates,
                                    std::vector<double>& masses) {
  const std::size_t rank = found.rank;
  std::vector<Scalar> result(found.coefficients.size());
  std::vector<double> weights(rank);
  masses.assign(rank, 1);
  for (std::size_t s = 0; s < rank; ++s) weights[s] = std::sqrt(candidates[found.order[s]].mass);
  for (std::size_t j = 0; j + rank < found.order.size(); ++j) {
    const double inverse = 1 / std::sqrt(candidates[found.order[rank + j]].mass);
    for (std::size_t s = 0; s < rank; ++s) {
      const double coefficient = found.coefficients[j * rank + s];
      masses[s] += coefficient * coefficient;
      result[j * rank + s] = static_cast<Scalar>(coefficient * weights[s] * inverse);
    }
  }
  for (std::size_t s = 0; s < rank; ++s) masses[s] *= weights[s] * weights[s];
  return result;
}

}  // namespace

NodeSkeleton skeleton_of(const Decomposition& found, const Proxy* candidates, bool in_floats) {
  NodeSkeleton skeleton{{0, found.rank, {}, {}}, {}, {}};
  Interpolation& interpolation = skeleton.interpolation;
  interpolation.slots.reserve(found.order.size());
  for (const int index : found.order) interpolation.slots.push_back(candidates[index].slot);
  skeleton.points.reserve(found.rank);
  for (int s = 0; s < found.rank; ++s) skeleton.points.push_back(candidates[found.order[s]].point);
  if (in_floats) {
    interpolation.coefficients = without_weights<float>(found, candidates, skeleton.masses);
  } else {
    interpolation.coefficients = without_weights<double>(found, candidates, skeleton.masses);
  }
  return skeleton;
}

SideBuilder::SideBuilder(const Cloud& cloud, const Halving& tree, Role role)
    : cloud_(cloud), tree_(tree) {
  proxies_.all.reserve(cloud.size());
  slot_points_.reserve(std::size_t{2} * cloud.size());
  for (int leaf = 0; leaf < 1 << tree.depth; ++leaf) {
    std::vector<Proxy> own;
    own.reserve(tree.points(tree.depth, leaf).size());
    for (int point = tree.points(tree.depth, leaf).begin; point < tree.points(tree.depth, leaf).end;
         ++point) {
      if (cloud.has_role(point, role)) own.push_back({point, 0, 1});
    }
    node_cells_.push_back({add_cell(own, proxies_.all)});
    proxies_.starts.push_back(count_of(proxies_.all));
  }
  points_before_ = proxies_.starts;
  point_slots_ = count_of(slot_points_);
  sum_masses();
}

int SideBuilder::points_in(int level, int node) const {
  const int up = tree_.depth - level;
  return points_before_[(node + 1) << up] - points_before_[node << up];
}

int SideBuilder::add_cell(const std::vector<Proxy>& proxies, std::vector<Proxy>& all) {
  const int first = count_of(slot_points_);
  for (const Proxy& proxy : proxies) {
    all.push_back({proxy.point, count_of(slot_points_), proxy.mass});
    slot_points_.push_back(proxy.point);
  }
  cells_.push_back({first, count_of(slot_points_)});
  slot_points_.resize(padded(count_of(slot_points_)), -1);
  return count_of(cells_) - 1;
}

void SideBuilder::sum_masses() {
  double mass = 0;
  proxies_.masses_before.assign(1, mass);
  for (int node = 0; node + 1 < count_of(proxies_.starts); ++node) {
    for (int k = proxies_.of(node).begin; k < proxies_.of(node).end; ++k)
      mass += proxies_.all[k].mass;
    proxies_.masses_before.push_back(mass);
  }
}

void SideBuilder::adopt(const Communicator& comm,
                        std::vector<std::optional<NodeSkeleton>> skeletons) {
  InterpolationLevel level{{}, {count_of(slot_points_), 0}};
  std::vector<Chosen> chosen;
  chosen.reserve(proxies_.all.size() / comm.size());
  for (int node = 0; node < count_of(skeletons); ++node) {
    std::optional<NodeSkeleton>& found = skeletons[node];
    if (!found) continue;
    chosen.push_back({node, -1, 0});
    for (int s = 0; s < count_of(found->points); ++s)
      chosen.push_back({node, found->points[s], found->masses[s]});
    level.nodes.push_back(std::move(found->interpolation));
  }
  if (comm.size() > 1) {
    chosen = comm.all_gather(chosen);
    std::stable_sort(chosen.begin(), chosen.end(),
                     [](const Chosen& a, const Chosen& b) { return a.node < b.node; });
  }
  Proxies next;
  next.all.reserve(chosen.size());
  auto own = level.nodes.begin();
  auto entry = chosen.begin();
  for (int node = 0; node < count_of(skeletons); ++node) {
    const Range old = proxies_.of(node);
    if (entry == chosen.end() || entry->node != node) {
      next.all.insert(next.all.end(), proxies_.all.begin() + old.begin,
                      proxies_.all.begin() + old.end);
    } else {
      std::vector<Proxy> skeleton;
      for (++entry; entry != chosen.end() && entry->node == node; ++entry)
        skeleton.push_back({entry->point, 0, entry->mass});
      node_cells_[node] = {add_cell(skeleton, next.all)};
      if (skeletons[node]) (own++)->first_slot = cells_.back().begin;
      coefficient_count += 1.0 * count_of(skeleton) * (old.size() - count_of(skeleton));
      largest_rank = std::max(largest_rank, count_of(skeleton));
    }
    next.starts.push_back(count_of(next.all));
  }
  proxies_ = std::move(next);
  // In the tree's order, even steps give samples that are evenly spread.
  host_for("farfield::skeleton::proxies", count_of(skeletons), [&](int node) {
    std::sort(proxies_.all.begin() + proxies_.of(node).begin,
              proxies_.all.begin() + proxies_.of(node).end,
              [](const Proxy& a, const Proxy& b) { return a.point < b.point; });
  });
  level.slots.end = count_of(slot_points_);
  if (level.slots.size() > 0) levels_.push_back(std::move(level));
}

void SideBuilder::climb() {
  const std::size_t parents = node_cells_.size() / 2;
  for (std::size_t node = 0; node < parents; ++node) {
    std::vector<int> cells = node_cells_[2 * node];
    cells.insert(cells.end(), node_cells_[2 * node + 1].begin(), node_cells_[2 * node + 1].end());
    node_cells_[node] = std::move(cells);
    proxies_.starts[node + 1] = proxies_.starts[2 * node + 2];
  }
  node_cells_.resize(parents);
  proxies_.starts.resize(parents + 1);
  sum_masses();
}

ClusterSide SideBuilder::finish(const Communicator& comm, Slice own) {
  const int count = count_of(slot_points_);
  const auto slots =
      allocate<HostCoordinates>("farfield::skeleton::slots", cloud_.dimension, count);
  host_for("farfield::skeleton::slots", count_of(cells_), [&](int cell) {
    for (int d = 0; d < cloud_.dimension; ++d) {
      for (int slot = cells_[cell].begin; slot < cells_[cell].end; ++slot)
        slots(d, slot) = cloud_[slot_points_[slot]][d];
    }
  });
  pad_cells(slots, cells_);
  std::vector<int> own_slots(own.size());
  for (int slot = 0; slot < point_slots_; ++slot) {
    const int index = slot_points_[slot] < 0 ? -1 : cloud_.index_of(slot_points_[slot]);
    if (own.begin <= index && index < own.end) own_slots[index - own.begin] = slot;
  }
  return {PointSet(slots, count).device, cells_,
          make_basis(comm, std::move(own_slots), {0, point_slots_}, std::move(levels_))};
}

}  // namespace farfield::skeleton
