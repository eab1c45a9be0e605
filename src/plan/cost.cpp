#include "plan/cost.hpp"

#include "engine/interpolation/grid.hpp"
#include "engine/run.hpp"
#include "farfield/detail/pair_sums.hpp"
#include "methods/transfers/fourier/transform.hpp"

namespace farfield {
namespace {

using detail::Accuracy;

/// The cost of a flop in the products by entry and in small dense algebra, and of a value read from
/// main memory, as measured.
constexpr double hadamard_weight = 0.9;
constexpr double dense_weight = 1.8;
constexpr double memory_cost = 50;
/// Starting the parallel loops of a far field.
constexpr double launch_cost = 3e6;
/// Copying a column into a sweep costs as much as this many rows, and starting on a block as this
/// many pairs.
constexpr double sweep_overhead = 5;
constexpr double block_overhead = 40;
/// Starting on a leaf's direct sums.
constexpr double leaf_overhead = 8000;

/// For one direction of one pair of points.
double pair_cost(const Problem& problem, Accuracy accuracy) {
  const bool mutual = problem.mirror() != 0 && detail::mutual_sums;
  return value_cost(problem, accuracy, mutual) / (mutual ? 2 : 1);
}

double block_pairs(double rows, double columns) {
  return rows * columns == 0 ? 0 : (rows + sweep_overhead) * columns + block_overhead;
}

double nodes_of(int dimension, int order) { return std::pow(order, dimension); }
double size_of(int dimension, int order) { return nodes_of(dimension - 1, order) * padded(order); }

/// The mean rank of a compressed operator of 1/r.
double typical_rank(int dimension, int order) {
  return dimension == 3 ? 0.5 * order * order : 1.0 * dimension * order / 2;
}

/// Of one transfer.
double transfer_cost(const Problem& problem, const Recipe& recipe, int order) {
  const int dimension = problem.dimension();
  const fourier::Shape shape(dimension, order);
  const double nodes = nodes_of(dimension, order);
  switch (recipe.transfer) {
    case TransferKind::fourier:
      return hadamard_weight * 8 * lanes * problem.kernel.transfers *
             (order <= recipe.single_orders ? shape.passes<float>() : shape.passes<double>())
                 .back()
                 .bundles.end;
    case TransferKind::compressed:
      return nodes *
                 (dense_weight * 4 * padded(static_cast<int>(typical_rank(dimension, order)) + 1) +
                  60) +
             500;
    case TransferKind::factored:
      return dense_weight * 3 * size_of(dimension, order) * order;
    case TransferKind::plain:
      break;
  }
  return pair_cost(problem, recipe.accuracy) * block_pairs(nodes, nodes);
}

/// The mean of the weights' and the sums'.
double components_of(const Problem& problem) {
  return (problem.shape().rows + problem.shape().columns) / 2.0;
}

/// For one expansion: its shift, any transform, and its share of the overheads.
double expansion_cost(const Problem& problem, const Recipe& recipe, int order, int order_above) {
  const int dimension = problem.dimension();
  const fourier::Shape shape(dimension, order);
  const double shift =
      components_of(problem) *
      (dense_weight * shift_flops(dimension, order, order_above) * padded(order) / order + 6000);
  if (recipe.transfer != TransferKind::fourier) return shift;
  return shift + problem.kernel.transfers * (dense_weight * fourier::Transform::flops(shape) +
                                             memory_cost * 2 * shape.frequencies());
}

/// For one point in one pass.
double point_cost(const Problem& problem, int order) {
  return components_of(problem) * (dense_weight * 2 * size_of(problem.dimension(), order) + 200);
}

/// Copies of one point share a slot.
double distinct(const Box& box, std::int64_t count) {
  return static_cast<double>(box.coincident ? std::min<std::int64_t>(count, 1) : count);
}

}  // namespace

double value_cost(const Problem& problem, Accuracy accuracy, bool mutual) {
  const bool single =
      accuracy == Accuracy::single && problem.kernel.evaluator->in_single() != nullptr;
  return (operations_of(problem.kernel, accuracy) + (mutual ? 7 : 5)) / (single ? 2 : 1);
}

double direct_cost(const Problem& problem) {
  return pair_cost(problem, Accuracy::full) * static_cast<double>(problem.targets.total()) *
         static_cast<double>(problem.sources.total());
}

std::vector<double> box_costs(const Problem& problem, const Recipe& recipe,
                              const NodesByLevel& nodes, const Tree& tree,
                              const Interactions& lists, Seams seams) {
  const Step step("farfield::price");
  const int dimension = tree.dimension;
  const Admissibility& rule = lists.rule;
  const auto order_at = [&](int level) {
    return count_of(nodes[std::clamp(level, 0, count_of(nodes) - 1)]);
  };
  const auto targets = [&](int b) { return distinct(tree.boxes[b], tree.boxes[b].targets); };
  const auto sources = [&](int b) { return distinct(tree.boxes[b], tree.boxes[b].sources); };
  std::vector<double> costs(tree.boxes.size());
  const double each_way = pair_cost(problem, recipe.accuracy);
  const double one_way = value_cost(problem, recipe.accuracy, false);
  const auto add_block = [&](int to, int from, double rows, double columns) {
    costs[to] += block_pairs(rows, columns) *
                 (seams == Seams::counted && !tree.owns(from) ? one_way : each_way);
  };
  // Of each level: one expansion, one transfer, one point.
  std::vector<std::array<double, 3>> prices(tree.levels() + 1);
  for (int level = 0; level < count_of(prices); ++level) {
    const int order = order_at(level);
    prices[level] = {expansion_cost(problem, recipe, order, order_at(level - 1)),
                     transfer_cost(problem, recipe, order), point_cost(problem, order)};
  }
  for (const auto [a, b] : lists.leaf_pairs) {
    add_block(a, b, targets(a), sources(b));
    add_block(b, a, targets(b), sources(a));
  }
  for (const auto [leaf, box] : lists.node_pairs) {
    const double count = nodes_of(dimension, order_at(tree.boxes[box].level));
    add_block(leaf, box, targets(leaf), sources(box) > 0 ? count : 0);
    add_block(box, leaf, targets(box) > 0 ? count : 0, sources(leaf));
  }
  costs[0] += launch_cost;
  if (rule.smooth_level == 0) costs[0] += prices[0][1];
  const int first_expansions = std::min(rule.smooth_level, rule.dropped_level + 1);
  for (int b = 0; b < count_of(tree.boxes); ++b) {
    const Box& box = tree.boxes[b];
    // Boxes that only divide the last level among ranks must not sway the choice of a plan.
    if (seams == Seams::ignored && box.level > tree.last_level) continue;
    const bool expands = box.level >= first_expansions && !recipe.near_only;
    if (expands) costs[b] += (int{box.targets > 0} + int{box.sources > 0}) * prices[box.level][0];
    if (box.is_leaf() || (seams == Seams::ignored && box.level == tree.last_level)) {
      if (rule.has_near_field(box)) {
        add_block(b, b, targets(b), sources(b));
        costs[b] += leaf_overhead;
      }
      costs[b] += (targets(b) + sources(b)) * (expands ? prices[box.level][2] : 200);
      continue;
    }
    const bool near = rule.transfers(box.level + 1, true);
    const bool far = rule.transfers(box.level + 1, false);
    if (!near && !far) continue;
    // Fourier transfers take whole families, with zeros where a pair does not act. The others are
    // counted for the lowest octant.
    const bool whole = recipe.transfer == TransferKind::fourier;
    int cousins = 0;
    for_each_cousin(tree, lists.neighbours, b, [&](int cousin, const Offset& offset) {
      const bool acts =
          whole && far ? near || tree.boxes[cousin].parent != b : (touches(offset) ? near : far);
      cousins += int{tree.boxes[cousin].sources > 0 && acts};
    });
    for (int child = box.children.begin; child < box.children.end; ++child) {
      if (tree.boxes[child].targets > 0) costs[child] += cousins * prices[box.level + 1][1];
    }
  }
  for (int b = 0; b < count_of(costs); ++b) costs[b] = tree.owns(b) ? costs[b] : 0;
  return costs;
}

double level_cost(const Problem& problem, const Recipe& recipe, const LevelCounts& counts,
                  int order) {
  return counts.transfers * transfer_cost(problem, recipe, order) +
         counts.expansions * expansion_cost(problem, recipe, order, order) +
         counts.leaf_points * point_cost(problem, order);
}

double operator_cost(const Problem& problem, const Recipe& recipe, int levels) {
  const int dimension = problem.dimension();
  const double operations = problem.kernel.operations;
  const double offsets = std::pow(problem.kernel.radial ? 4 : 7, dimension);
  const double sets = problem.kernel.traits.homogeneity ? std::min(levels, 1) : levels;
  const double rank = typical_rank(dimension, recipe.order);
  double operators = 0;
  if (recipe.transfer == TransferKind::fourier) {
    operators = problem.kernel.transfers * nodes_of(dimension, 2 * recipe.order) *
                (offsets * (operations + 1500) + 100 * std::pow(7, dimension));
  } else if (recipe.transfer == TransferKind::compressed) {
    operators = offsets / 2 * rank *
                (nodes_of(dimension, recipe.order) * (operations + 1000 + 100 * rank) + 2e6);
  }
  return sets * operators;
}

double setup_cost(const Problem& problem, const Recipe& recipe, int levels, double product_cost) {
  const double operations = problem.kernel.operations;
  const auto points = static_cast<double>(problem.sources.total() +
                                          (problem.one_set ? 0 : problem.targets.total()));
  // Probes, trees, the exact rows, and the far field for four vectors.
  return operator_cost(problem, recipe, levels) + 6e8 + 30000 * points +
         512 * (operations + 25) * static_cast<double>(problem.sources.total()) + product_cost;
}

double far_cost(const Problem& problem, const Recipe& recipe) {
  const int dimension = problem.dimension();
  return (power_of(3, dimension) - 1) * power_of(2, dimension) *
             transfer_cost(problem, recipe, recipe.order) +
         2 * expansion_cost(problem, recipe, recipe.order, recipe.order);
}

int balanced_leaf_size(const Problem& problem, const Recipe& recipe) {
  const int dimension = problem.dimension();
  const double children = power_of(2, dimension);
  // With factored transfers a split costs shifts, to an order about half as high again.
  const double box_cost =
      recipe.transfer == TransferKind::factored
          ? 30 * expansion_cost(problem, recipe, recipe.order, 3 * recipe.order / 2)
          : far_cost(problem, recipe) + leaf_overhead;
  const double saving =
      power_of(3, dimension) * pair_cost(problem, recipe.accuracy) * (1 - 1 / children);
  return std::max(2 * lanes, static_cast<int>(std::sqrt(children * box_cost / saving)));
}

bool storing_pays(const Problem& problem, Accuracy accuracy, int products) {
  // Storing takes a product's worth of values, and fresh memory that costs several reads.
  const double value = value_cost(problem, accuracy, false);
  return (value - memory_cost) * products > value + 4 * memory_cost;
}

}  // namespace farfield
