#include "dislocations/layout.hpp"

#include "dislocations/near.hpp"
#include "dislocations/pieces.hpp"
#include "methods/grids/cost.hpp"

namespace farfield::dislocations {
namespace {

/// Boxes are extended by this share of their half width at most (the thesis's 6.3.1).
constexpr double most_overhang = 0.3;
/// Cutting the longest segments may add this share of pieces without a look at the cost.
constexpr double free_pieces = 0.25;
constexpr double most_pieces_a_segment = 256;

detail::Input middles_of(const PointSet& set) {
  detail::Input input;
  input.data = set.host.data();
  input.rows = set.count;
  input.columns = 3;
  input.column_stride = static_cast<std::int64_t>(set.host.stride(0));
  return input;
}

/// For the cost model, the pieces are points whose kernel costs what a pair of them does.
Problem problem_of(const Task& task, const PointSet& pieces, double error) {
  const auto bind = [&](const std::vector<double>& /*length_scales*/) {
    return pair_kernel(task, GaussRule::within(16, error).count);
  };
  return {task.comm, middles_of(task.one_set() ? pieces : task.targets), middles_of(pieces),
          Kernel("dislocations", false, bind), error};
}

/// Whether the pieces' length keeps a leaf from being split.
bool is_cramped(const Communicator& comm, const Tree& tree) {
  return comm.any(std::any_of(tree.boxes.begin(), tree.boxes.end(), [&](const Box& box) {
    return box.level == tree.last_level && box.population() > 2 * tree.leaf_size;
  }));
}

}  // namespace

double PieceTree::overhang(const Communicator& comm) const {
  // Levels 0 and 1 have no far field.
  const int deepest = std::max(2, comm.reduced(domain->tree.levels(), MPI_MAX) - 1);
  return std::min(most_overhang, half_length / domain->tree.half_width(deepest, 0));
}

PieceTree build_piece_tree(const Task& task, const grids::Recipe& recipe, double error,
                           double half_length, const Root* earlier) {
  const Communicator& comm = task.comm;
  const PointSet pieces = cut_into_pieces(task, half_length);
  const Problem problem = problem_of(task, pieces, error);
  const Settings defaults;
  const Request request{problem, defaults};
  DomainBuilder builder(comm, problem.targets, problem.sources, problem.one_set);
  const NodesByLevel nodes{equispaced_nodes(recipe.order)};
  std::vector<double> costs;
  const auto build = [&](const Root& root, const Cuts& cuts) {
    const int last_level =
        std::max(0, std::ilogb(most_overhang * root.half_width[0] / half_length));
    const int leaf_size = recipe.leaf_size.value_or(balanced_leaf_size(request, recipe));
    PieceTree result{
        half_length, pieces, builder.build(root, {leaf_size, last_level, false}, cuts), {}};
    const Tree& tree = result.domain->tree;
    result.lists = find_interactions(tree, find_neighbours(tree), nodes, {});
    costs = box_costs(request, recipe, nodes, tree, result.lists, grids::Seams::ignored);
    result.cost = grids::total_cost(comm, costs);
    return result;
  };
  PieceTree best;
  std::vector<double> best_costs;
  for (const Root& root : earlier != nullptr
                              ? std::vector{root_like(*earlier, problem.bounds(), problem.aspect)}
                              : candidate_roots(problem.bounds(), problem.aspect)) {
    PieceTree next = build(root, {});
    if (next.cost >= best.cost) continue;
    best = std::move(next);
    best_costs = costs;
  }
  if (comm.size() == 1) return best;
  return build(best.domain->tree.root, balanced_cuts(comm, best.domain->tree, best_costs));
}

PieceTree build_piece_tree(const Task& task, const grids::Recipe& recipe, double error) {
  const auto segments = static_cast<double>(task.sources.total());
  double half_length = std::min(longest_half_length(task), most_overhang * task.extent / 8);
  while (count_pieces(task, half_length / 2) <= (1 + free_pieces) * segments) half_length /= 2;
  PieceTree best = build_piece_tree(task, recipe, error, half_length, nullptr);
  while (is_cramped(task.comm, best.domain->tree) &&
         count_pieces(task, best.half_length / 2) <= most_pieces_a_segment * segments) {
    PieceTree next = build_piece_tree(task, recipe, error, best.half_length / 2, nullptr);
    if (next.cost > 0.85 * best.cost) break;
    best = std::move(next);
  }
  return best;
}

double direct_cost(const Task& task, int nodes) {
  return (task.one_set() ? nodes : 1) * pair_operations *
         static_cast<double>(task.targets.total()) * static_cast<double>(task.sources.total());
}

}  // namespace farfield::dislocations
