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

double block_pairs(int rows, int columns) {
  return columns == 0 ? 0 : rows * (padded(columns) + block_overhead);
}

}  // namespace

double direct_cost(const Problem& problem) {
  return pair_cost(problem) * problem.targets.count * problem.sources.count;
}

double uniform_cost(const Problem& problem, const Tree& tree, const Interactions& lists,
                    int order) {
  const fourier::Shape shape(tree.dimension, order);
  const int nodes = power_of(order, tree.dimension);
  const auto distinct = [&](const Box& box, int count) {
    return box.coincident ? std::min(count, 1) : count;
  };
  const auto block = [&](const Box& rows, const Box& columns) {
    return block_pairs(distinct(rows, rows.targets), distinct(columns, columns.sources));
  };

  double pairs = 0;
  for (const Pair pair : lists.leaf_pairs) {
    const Box& a = tree.boxes[pair.first];
    const Box& b = tree.boxes[pair.second];
    pairs += block(a, b) + block(b, a);
  }
  for (const Pair pair : lists.node_pairs) {
    const Box& leaf = tree.boxes[pair.first];
    const Box& box = tree.boxes[pair.second];
    if (box.sources > 0) pairs += block_pairs(distinct(leaf, leaf.targets), nodes);
    if (box.targets > 0) pairs += block_pairs(nodes, distinct(leaf, leaf.sources));
  }
  double transfers = 0;
  double expansions = 0;
  for (int b = 0; b < count_of(tree.boxes); ++b) {
    const Box& box = tree.boxes[b];
    expansions += int{box.targets > 0} + int{box.sources > 0};
    if (box.is_leaf()) {
      pairs += block(box, box) * (problem.kernel.operations + 2) / pair_cost(problem);
      continue;
    }
    int targets = 0;
    for (int c = box.children.begin; c < box.children.end; ++c)
      targets += int{tree.boxes[c].targets > 0};
    for_each_cousin(tree, lists, b, [&](int cousin, const Offset& /*offset*/) {
      if (tree.boxes[cousin].sources > 0 && tree.boxes[cousin].parent != b) transfers += targets;
    });
  }
  const double points = problem.targets.count + problem.sources.count;
  return pairs * pair_cost(problem) + transfers * transfer_cost(shape) +
         expansions * expansion_cost(shape) +
         points * (dense_weight * 2 * nodes / order * padded(order) + 200);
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
