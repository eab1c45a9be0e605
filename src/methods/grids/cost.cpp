#include "methods/grids/cost.hpp"

#include "engine/interpolation/grid.hpp"
#include "methods/grids/error_check.hpp"
#include "methods/transfers/fourier/transform.hpp"

namespace farfield::grids {
namespace {

/// Of the direct sums with nodes.
detail::Accuracy node_accuracy(const Recipe& recipe) {
  return recipe.accuracy == detail::Accuracy::mixed ? detail::Accuracy::reduced : recipe.accuracy;
}

double block_pairs(const Prices& prices, double rows, double columns) {
  return rows * columns == 0 ? 0 : (rows + prices.sweep_rows) * columns + prices.block_pairs;
}

double nodes_of(int dimension, int order) { return std::pow(order, dimension); }
double size_of(int dimension, int order) { return nodes_of(dimension - 1, order) * padded(order); }

/// The mean rank of a compressed operator of 1/r.
double typical_rank(int dimension, int order) {
  return dimension == 3 ? 0.5 * order * order : 1.0 * dimension * order / 2;
}

/// Of one transfer.
double transfer_cost(const Request& request, const Recipe& recipe, int order) {
  const int dimension = request.problem.dimension();
  const fourier::Shape shape(dimension, order);
  const double nodes = nodes_of(dimension, order);
  switch (recipe.transfer) {
    case TransferKind::fourier:
      return request.prices.hadamard_flop * 8 * lanes * request.problem.kernel.transfers *
             (order <= recipe.single_orders ? shape.passes<float>() : shape.passes<double>())
                 .back()
                 .bundles.end;
    case TransferKind::compressed:
      return nodes * (request.prices.dense_flop * 4 *
                          padded(static_cast<int>(typical_rank(dimension, order)) + 1) +
                      request.prices.compressed_node) +
             request.prices.compressed_transfer;
    case TransferKind::factored:
      return request.prices.dense_flop * 3 * size_of(dimension, order) * order;
    case TransferKind::plain:
      break;
  }
  return request.pair_cost(node_accuracy(recipe)) * block_pairs(request.prices, nodes, nodes);
}

/// The mean of the weights' and the sums'.
double components_of(const Request& request) {
  return (request.problem.shape().rows + request.problem.shape().columns) / 2.0;
}

/// For one expansion: its shift, any transform, and its share of the overheads.
double expansion_cost(const Request& request, const Recipe& recipe, int order, int order_above) {
  const int dimension = request.problem.dimension();
  const fourier::Shape shape(dimension, order);
  const double shift = components_of(request) *
                       (request.prices.dense_flop * shift_flops(dimension, order, order_above) *
                            padded(order) / order +
                        request.prices.expansion);
  if (recipe.transfer != TransferKind::fourier) return shift;
  return shift + request.problem.kernel.transfers *
                     (request.prices.dense_flop * fourier::Transform::flops(shape) +
                      request.prices.memory_read * 2 * shape.frequencies());
}

/// For one point in one pass.
double point_cost(const Request& request, int order) {
  return components_of(request) *
         (request.prices.dense_flop * 2 * size_of(request.problem.dimension(), order) +
          request.prices.point);
}

/// Copies of one point share a slot.
double distinct(const Box& box, std::int64_t count) {
  return static_cast<double>(box.coincident ? std::min<std::int64_t>(count, 1) : count);
}

/// Of making the transfer operators of `levels` levels.
double operator_cost(const Request& request, const Recipe& recipe, int levels) {
  const int dimension = request.problem.dimension();
  const double operations = request.problem.kernel.operations;
  const double offsets = std::pow(request.problem.kernel.radial ? 4 : 7, dimension);
  const double sets = request.problem.kernel.traits.homogeneity ? std::min(levels, 1) : levels;
  const double rank = typical_rank(dimension, recipe.order);
  double operators = 0;
  if (recipe.transfer == TransferKind::fourier) {
    operators = request.problem.kernel.transfers * nodes_of(dimension, 2 * recipe.order) *
                (offsets * (operations + setup_price::fourier_value) +
                 setup_price::frequency * std::pow(7, dimension));
  } else if (recipe.transfer == TransferKind::compressed) {
    operators = offsets / 2 * rank *
                (nodes_of(dimension, recipe.order) * (operations + setup_price::compressed_value +
                                                      setup_price::compression_entry * rank) +
                 setup_price::compression_rank);
  }
  return sets * operators;
}

/// For one box of a full level: its transfers and its share of the passes.
double far_cost(const Request& request, const Recipe& recipe) {
  const int dimension = request.problem.dimension();
  return (power_of(3, dimension) - 1) * power_of(2, dimension) *
             transfer_cost(request, recipe, recipe.order) +
         2 * expansion_cost(request, recipe, recipe.order, recipe.order);
}

}  // namespace

std::vector<double> box_costs(const Request& request, const Recipe& recipe,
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
  const double each_way = request.pair_cost(recipe.accuracy);
  const double one_way = request.value_cost(recipe.accuracy, false);
  const double with_nodes = request.pair_cost(node_accuracy(recipe)) / each_way;
  const auto add_block = [&](int to, int from, double rows, double columns, double factor = 1) {
    costs[to] += factor * block_pairs(request.prices, rows, columns) *
                 (seams == Seams::counted && !tree.owns(from) ? one_way : each_way);
  };
  // Of each level: one expansion, one transfer, one point.
  std::vector<std::array<double, 3>> prices(tree.levels() + 1);
  for (int level = 0; level < count_of(prices); ++level) {
    const int order = order_at(level);
    prices[level] = {expansion_cost(request, recipe, order, order_at(level - 1)),
                     transfer_cost(request, recipe, order), point_cost(request, order)};
  }
  for (const auto [a, b] : lists.leaf_pairs) {
    add_block(a, b, targets(a), sources(b));
    add_block(b, a, targets(b), sources(a));
  }
  for (const auto [leaf, box] : lists.node_pairs) {
    const double count = nodes_of(dimension, order_at(tree.boxes[box].level));
    add_block(leaf, box, targets(leaf), sources(box) > 0 ? count : 0, with_nodes);
    add_block(box, leaf, targets(box) > 0 ? count : 0, sources(leaf), with_nodes);
  }
  costs[0] += request.prices.launch;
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
        costs[b] += request.prices.leaf;
      }
      costs[b] +=
          (targets(b) + sources(b)) * (expands ? prices[box.level][2] : request.prices.point);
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

double level_cost(const Request& request, const Recipe& recipe, const LevelCounts& counts,
                  int order) {
  return counts.transfers * transfer_cost(request, recipe, order) +
         counts.expansions * expansion_cost(request, recipe, order, order) +
         counts.leaf_points * point_cost(request, order);
}

double total_cost(const Communicator& comm, const std::vector<double>& costs) {
  // Whole numbers, so that all ranks take the same decisions.
  constexpr double grain = 64;
  constexpr double most_grains = 1e15;
  double grains = 0;
  for (const double cost : costs) grains = std::min(grains + std::rint(cost / grain), most_grains);
  return grain * static_cast<double>(comm.reduced(static_cast<std::int64_t>(grains), MPI_SUM));
}

bool errors_average(const Request& request, const Recipe& recipe, double product_cost) {
  return request.problem.dimension() == 3 && recipe.last_level >= 2 &&
         product_cost > costly_product;
}

double setup_cost(const Request& request, const Recipe& recipe, int levels, double product_cost) {
  const Problem& problem = request.problem;
  const double exact_values =
      sample_size * first_share_of_sources(problem) * static_cast<double>(problem.sources.total());
  return operator_cost(request, recipe, levels) + setup_price::grids +
         exact_values * (problem.kernel.operations + setup_price::exact_value) +
         setup_price::product_point * request.problem.mean_point_count() +
         setup_price::sampled_run *
             (errors_average(request, recipe, product_cost) ? 2 : check_vectors) * product_cost;
}

// At the best leaf size, the near field costs as much as the far field does.
double cost_without_tree(const Request& request, const Recipe& recipe, double gain) {
  const double near = power_of(3, request.problem.dimension()) * request.pair_cost(recipe.accuracy);
  const double cost =
      2 * std::sqrt(near * far_cost(request, recipe)) * request.problem.mean_point_count() / gain;
  return cost + setup_cost(request, recipe, 2, cost) / request.products();
}

int balanced_leaf_size(const Request& request, const Recipe& recipe) {
  const int dimension = request.problem.dimension();
  const double children = power_of(2, dimension);
  // With factored transfers a split costs shifts, to an order about half as high again.
  const double box_cost =
      recipe.transfer == TransferKind::factored
          ? 30 * expansion_cost(request, recipe, recipe.order, 3 * recipe.order / 2)
          : far_cost(request, recipe) + request.prices.leaf;
  const double saving =
      power_of(3, dimension) * request.pair_cost(recipe.accuracy) * (1 - 1 / children);
  return std::max(2 * lanes, static_cast<int>(std::sqrt(children * box_cost / saving)));
}

}  // namespace farfield::grids
