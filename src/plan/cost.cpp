#include "plan/cost.hpp"

#include "farfield/detail/pair_sums.hpp"
#include "transfer/fourier/transform.hpp"

namespace farfield {
namespace {

/// The cost of a flop in the transfer's products and in the small dense algebra, as measured.
constexpr double hadamard_weight = 0.8;
constexpr double dense_weight = 1.6;
/// Starting on a block costs each row as much as this many columns.
constexpr double block_overhead = 6;

/// For one direction of one pair of points.
double pair_cost(const Problem& problem) {
  const double operations = problem.kernel.operations;
  return problem.mirror() != 0 && detail::mutual_sums ? (operations + 4) / 2 : operations + 2;
}

double transfer_cost(const fourier::Shape& shape) {
  return hadamard_weight * 8 * shape.slabs() * padded(shape.slab_size());
}

/// For one expansion: its shift, its transform and its share of the overheads.
double expansion_cost(const fourier::Shape& shape) {
  const int order = shape.nodes[2];
  const double shift = 2.0 * shape.dimension * power_of(order, shape.dimension) * padded(order);
  return dense_weight * (shift + fourier::Transform::flops(shape)) + 4000.0 * shape.slabs();
}

double block_pairs(double rows, double columns) {
  return columns == 0 ? 0 : rows * (std::ceil(columns / lanes) * lanes + block_overhead);
}

/// Copies of one point share a slot.
double distinct(const Box& box, std::int64_t count) {
  return static_cast<double>(box.coincident ? std::min<std::int64_t>(count, 1) : count);
}

}  // namespace

double direct_cost(const Problem& problem) {
  return pair_cost(problem) * static_cast<double>(problem.targets.total()) *
         static_cast<double>(problem.sources.total());
}

std::vector<double> uniform_costs(const Problem& problem, const Tree& tree,
                                  const Interactions& lists, int order, Seams seams) {
  const fourier::Shape shape(tree.dimension, order);
  const int nodes = power_of(order, tree.dimension);
  const auto targets = [&](int b) { return distinct(tree.boxes[b], tree.boxes[b].targets); };
  const auto sources = [&](int b) { return distinct(tree.boxes[b], tree.boxes[b].sources); };
  std::vector<double> costs(tree.boxes.size());
  const auto add_block = [&](int to, int from, double rows, double columns) {
    const bool one_way = to == from || (seams == Seams::counted && !tree.owns(from));
    costs[to] +=
        block_pairs(rows, columns) * (one_way ? problem.kernel.operations + 2 : pair_cost(problem));
  };
  for (const auto [a, b] : lists.leaf_pairs) {
    add_block(a, b, targets(a), sources(b));
    add_block(b, a, targets(b), sources(a));
  }
  for (const auto [leaf, box] : lists.node_pairs) {
    add_block(leaf, box, targets(leaf), sources(box) > 0 ? nodes : 0);
    add_block(box, leaf, targets(box) > 0 ? nodes : 0, sources(leaf));
  }
  const double point_cost = dense_weight * 2 * nodes / order * padded(order) + 200;
  for (int b = 0; b < count_of(tree.boxes); ++b) {
    const Box& box = tree.boxes[b];
    costs[b] += (int{box.targets > 0} + int{box.sources > 0}) * expansion_cost(shape);
    if (box.is_leaf()) {
      add_block(b, b, targets(b), sources(b));
      costs[b] += (targets(b) + sources(b)) * point_cost;
      continue;
    }
    int cousins = 0;
    for_each_cousin(tree, lists, b, [&](int cousin, const Offset& /*offset*/) {
      cousins += int{tree.boxes[cousin].sources > 0 && tree.boxes[cousin].parent != b};
    });
    for (int child = box.children.begin; child < box.children.end; ++child) {
      if (tree.boxes[child].targets > 0) costs[child] += cousins * transfer_cost(shape);
    }
  }
  for (int b = 0; b < count_of(costs); ++b) costs[b] = tree.owns(b) ? costs[b] : 0;
  return costs;
}

int balanced_leaf_size(const Problem& problem, int order) {
  const int dimension = problem.dimension();
  const fourier::Shape shape(dimension, order);
  const double children = power_of(2, dimension);
  const double neighbours = power_of(3, dimension);
  const double box_cost =
      (neighbours - 1) * children * transfer_cost(shape) + 2 * expansion_cost(shape);
  const double saving = neighbours * pair_cost(problem) * (1 - 1 / children);
  return std::max(4 * lanes, static_cast<int>(std::sqrt(children * box_cost / saving)));
}

}  // namespace farfield
