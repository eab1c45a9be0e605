#include "methods/grids/candidate.hpp"

#include <numeric>

#include "methods/grids/cost.hpp"
#include "methods/grids/probes.hpp"
#include "methods/grids/recipes.hpp"
#include "problem/row_check.hpp"

namespace farfield::grids {
namespace {

bool is_about(int leaf_size, const Tree& tree) {
  return leaf_size > 0.75 * tree.leaf_size && leaf_size < 1.3 * tree.leaf_size;
}

}  // namespace

CandidateBuilder::CandidateBuilder(const Request& request)
    : request_(request),
      domains_(request.problem.comm, request.problem.targets, request.problem.sources,
               request.problem.one_set, std::move(request.geometry)) {}

std::shared_ptr<const Domain> CandidateBuilder::sampling_tree(
    const std::shared_ptr<const Domain>& other) {
  if (other->tree.last_level == INT_MAX && is_about(sampling_leaf_size, other->tree)) return other;
  return domains_.build(other->tree.root, {sampling_leaf_size, INT_MAX, true});
}

int CandidateBuilder::dropped_level(const Recipe& recipe, const Root& root) const {
  if (recipe.transfer == TransferKind::factored) return std::max(1, recipe.smooth_level);
  return level_of_reach(request_.problem, root, recipe.drops ? dropped_share(request_.goal()) : 0);
}

bool CandidateBuilder::roots_pay(const Candidate& best) const {
  // A tree has about three boxes for each full leaf's worth of points.
  const double trees =
      request_.problem.dimension() * request_.problem.mean_point_count() *
      (setup_price::sorted_point + 3 * setup_price::listed_box / best.domain->tree.leaf_size);
  return likely_saving * best.cost * request_.products() > trees;
}

// With factored transfers, each level up to the smooth one gets the order that matches the last's
// error.
NodesByLevel CandidateBuilder::nodes_for(const Recipe& recipe, const Root& root) const {
  const Step step("farfield::nodes");
  if (recipe.transfer == TransferKind::fourier) return {equispaced_nodes(recipe.order)};
  if (recipe.transfer != TransferKind::factored) return {chebyshev_nodes(recipe.order)};
  NodesByLevel nodes(recipe.last_level + 1, chebyshev_nodes(recipe.order));
  const double error =
      std::max(3e-14, smooth_error(request_.problem, root, recipe.last_level, nodes.back()));
  for (int level = recipe.last_level - 1; level >= 0; --level) {
    int order = count_of(nodes[level + 1]);
    if (level >= recipe.smooth_level)
      order =
          smooth_order(request_.problem, root, level, chebyshev_nodes, error / 2, max_top_order);
    nodes[level] =
        chebyshev_nodes(order == 0 ? max_top_order : std::max(order, count_of(nodes[level + 1])));
  }
  return nodes;
}

Candidate CandidateBuilder::on_domain(GridPlan plan, std::shared_ptr<const Domain> domain,
                                      std::vector<int> neighbours) const {
  const Communicator& comm = request_.problem.comm;
  Candidate result{std::move(plan), std::move(domain), {}};
  const Recipe& recipe = result.recipe;
  const Tree& tree = result.domain->tree;
  if (result.nodes.empty()) result.nodes = nodes_for(recipe, tree.root);
  const int dropped = dropped_level(recipe, tree.root);
  result.lists =
      find_interactions(tree, neighbours.empty() ? find_neighbours(tree) : std::move(neighbours),
                        result.nodes, {recipe.smooth_level, dropped});
  result.cost = total_cost(
      comm, box_costs(request_, recipe, result.nodes, tree, result.lists, Seams::ignored));
  const int deepest = std::min(comm.reduced(tree.levels(), MPI_MAX) - 1, recipe.last_level);
  const int levels = std::max(deepest - dropped, deepest >= recipe.smooth_level ? 1 : 0);
  result.setup_cost = setup_cost(request_, recipe, recipe.near_only ? 0 : levels, result.cost);
  return result;
}

std::optional<Candidate> CandidateBuilder::graded_on(const Recipe& recipe,
                                                     std::shared_ptr<const Domain> domain,
                                                     Grader& grader, double error) const {
  const Tree& tree = domain->tree;
  std::vector<int> neighbours = find_neighbours(tree);
  GridPlan plan{
      recipe,
      grader.grade(recipe, tree.root, count_levels(request_.problem.comm, tree, neighbours),
                   dropped_level(recipe, tree.root), error),
      {},
      {}};
  if (!plan.grading) return std::nullopt;
  for (const int order : plan.grading->orders) plan.nodes.push_back(equispaced_nodes(order));
  return on_domain(std::move(plan), std::move(domain), std::move(neighbours));
}

// The orders call for a leaf size, and the tree of that size for other orders.
std::optional<Candidate> CandidateBuilder::build_graded(const Candidate& rough, Grader& grader,
                                                        double error) {
  const Recipe& recipe = rough.recipe;
  std::optional<Candidate> cheapest = graded_on(recipe, rough.domain, grader, error);
  if (!cheapest) return std::nullopt;
  const std::vector<Root> others = rough.grading ? std::vector{rough.domain->tree.root} : roots();
  for (const Root& root : others) {
    if (!(root == others[0]) && !roots_pay(*cheapest)) break;
    Recipe bulk = recipe;
    bulk.order = cheapest->grading->bulk_order;
    const int leaf_size = recipe.leaf_size.value_or(balanced_leaf_size(request_, bulk));
    const Tree& best = cheapest->domain->tree;
    if (root.half_width == best.root.half_width && is_about(leaf_size, best)) continue;
    std::optional<Candidate> next =
        graded_on(recipe, domains_.build(root, {leaf_size, INT_MAX, true}), grader, error);
    if (next && price_of(*next) < price_of(*cheapest)) cheapest = std::move(next);
  }
  return cheapest;
}

Candidate CandidateBuilder::build(const Recipe& recipe,
                                  const std::shared_ptr<const Domain>& similar) {
  const GridPlan plan{recipe, {}, {}, {}};
  const int leaf_size = recipe.leaf_size.value_or(balanced_leaf_size(request_, recipe));
  if (similar && similar->tree.last_level == recipe.last_level &&
      is_about(leaf_size, similar->tree))
    return on_domain(plan, similar);
  Candidate cheapest;
  for (const Root& root : recipe.root ? std::vector{*recipe.root} : roots()) {
    if (cheapest.domain && !roots_pay(cheapest)) break;
    Candidate next = rebuild(plan, root, {leaf_size, recipe.last_level, !recipe.near_only});
    if (price_of(next) < price_of(cheapest)) cheapest = std::move(next);
  }
  return cheapest;
}

Candidate CandidateBuilder::rebuild(const GridPlan& plan, const Root& root, Limits limits) {
  if (plan.recipe.near_only) limits.last_level = dropped_level(plan.recipe, root);
  return on_domain(plan, domains_.build(root, limits));
}

// Moving the cuts moves the pairs that two ranks both compute, so a second round may gain a little.
void CandidateBuilder::balance(Candidate& candidate) {
  const Communicator& comm = request_.problem.comm;
  for (int round = 0; round < 2 && comm.size() > 1; ++round) {
    const Domain& old = *candidate.domain;
    const std::vector<double> costs = box_costs(request_, candidate.recipe, candidate.nodes,
                                                old.tree, candidate.lists, Seams::counted);
    const double own = std::accumulate(costs.begin(), costs.end(), 0.0);
    if (!comm.any(own > tolerated_imbalance * comm.reduced(own, MPI_SUM) / comm.size())) return;
    candidate.domain =
        domains_.build(old.tree.root, old.limits, balanced_cuts(comm, old.tree, costs));
    const Tree& tree = candidate.domain->tree;
    candidate.lists =
        find_interactions(tree, find_neighbours(tree), candidate.nodes, candidate.lists.rule);
  }
}

}  // namespace farfield::grids
