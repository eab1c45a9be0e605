#include "plan/candidate.hpp"

#include <numeric>

#include "plan/cost.hpp"
#include "plan/probes.hpp"
#include "plan/recipes.hpp"

namespace farfield {
namespace {

constexpr double tolerated_imbalance = 1.02;

double sum_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

}  // namespace

CandidateBuilder::CandidateBuilder(const Problem& problem, double goal, int products)
    : problem_(problem),
      goal_(goal),
      products_(products),
      domains_(problem.comm, problem.targets, problem.sources, problem.one_set) {}

int CandidateBuilder::dropped_level(const Recipe& recipe, const Root& root) const {
  if (recipe.transfer == TransferKind::factored) return std::max(1, recipe.smooth_level);
  return level_of_reach(problem_, root, recipe.drops ? dropped_share(goal_) : 0);
}

// With factored transfers, each level up to the smooth one gets the order that matches the last's
// error.
NodesByLevel CandidateBuilder::nodes_for(const Recipe& recipe, const Root& root) const {
  if (recipe.transfer == TransferKind::fourier) return {equispaced_nodes(recipe.order)};
  if (recipe.transfer != TransferKind::factored) return {chebyshev_nodes(recipe.order)};
  NodesByLevel nodes(recipe.last_level + 1, chebyshev_nodes(recipe.order));
  const double error =
      std::max(3e-14, smooth_error(problem_, root, recipe.last_level, nodes.back()));
  for (int level = recipe.last_level - 1; level >= 0; --level) {
    int order = count_of(nodes[level + 1]);
    if (level >= recipe.smooth_level)
      order = smooth_order(problem_, root, level, chebyshev_nodes, error / 2, max_top_order);
    nodes[level] =
        chebyshev_nodes(order == 0 ? max_top_order : std::max(order, count_of(nodes[level + 1])));
  }
  return nodes;
}

Candidate CandidateBuilder::on_domain(const Recipe& recipe, int dropped,
                                      std::shared_ptr<const Domain> domain) const {
  const Tree& tree = domain->tree;
  Candidate result;
  result.recipe = recipe;
  result.nodes = nodes_for(recipe, domain->root);
  result.lists = find_interactions(tree, result.nodes, {recipe.smooth_level, dropped});
  // A whole number, so that every rank sums to the same bits and takes the same decisions.
  const double own =
      sum_of(box_costs(problem_, recipe, result.nodes, tree, result.lists, Seams::ignored));
  const std::int64_t units = std::llround(std::min(own / 64, 1e15));
  const double product = 64 * static_cast<double>(problem_.comm.reduced(units, MPI_SUM));
  const int deepest =
      std::min(problem_.comm.reduced(tree.levels(), MPI_MAX) - 1, recipe.last_level);
  const int levels = std::max(deepest - dropped, deepest >= recipe.smooth_level ? 1 : 0);
  result.cost =
      product + setup_cost(problem_, recipe, recipe.near_only ? 0 : levels, product) / products_;
  result.domain = std::move(domain);
  return result;
}

Candidate CandidateBuilder::build(const Recipe& recipe, const Candidate* similar) {
  const int leaf_size = recipe.leaf_size.value_or(balanced_leaf_size(problem_, recipe));
  if (similar != nullptr && similar->domain->tree.last_level == recipe.last_level) {
    const double ratio = static_cast<double>(leaf_size) / similar->domain->tree.leaf_size;
    if (ratio > 0.75 && ratio < 1.3)
      return on_domain(recipe, dropped_level(recipe, similar->domain->root), similar->domain);
  }
  Candidate cheapest;
  for (const Root& root :
       recipe.root ? std::vector{*recipe.root} : candidate_roots(bounds(), problem_.aspect)) {
    const int dropped = dropped_level(recipe, root);
    const Limits limits{leaf_size, recipe.near_only ? dropped : recipe.last_level,
                        !recipe.near_only};
    Candidate next =
        on_domain(recipe, dropped, std::make_shared<Domain>(domains_.build(root, limits)));
    if (next.cost < cheapest.cost) cheapest = std::move(next);
  }
  return cheapest;
}

void CandidateBuilder::prepare(Candidate& candidate, const Candidate& other) const {
  const Domain& domain = *candidate.domain;
  const Recipe& recipe = candidate.recipe;
  candidate.sources = candidate.domain == other.domain
                          ? other.sources
                          : sort_points(domain.tree, domain.sources.points, 0);
  const auto transfers = [&] {
    switch (recipe.transfer) {
      case TransferKind::fourier:
        return fourier_scheme(recipe.single_precision);
      case TransferKind::compressed:  // a little below the error of the interpolation
        return compressed_scheme(
            std::max(1e-14, std::min(goal_ / 4, 0.1 * std::pow(6.2, -recipe.order))),
            problem_.aspect);
      case TransferKind::factored:
        return factored_scheme();
      case TransferKind::plain:
        break;
    }
    return plain_scheme();
  };
  candidate.scheme = {Grids(domain.tree.dimension, candidate.nodes), transfers()};
}

// Moving the cuts moves the pairs that two ranks both compute, so a second round may gain a little.
void CandidateBuilder::balance(Candidate& candidate) {
  const Communicator& comm = problem_.comm;
  for (int round = 0; round < 2 && comm.size() > 1; ++round) {
    const Domain& old = *candidate.domain;
    const std::vector<double> costs = box_costs(problem_, candidate.recipe, candidate.nodes,
                                                old.tree, candidate.lists, Seams::counted);
    const double mean = comm.reduced(sum_of(costs), MPI_SUM) / comm.size();
    if (!comm.any(sum_of(costs) > tolerated_imbalance * mean)) return;
    candidate.domain = std::make_shared<Domain>(
        domains_.build(old.root, old.limits, balanced_cuts(comm, old.tree, costs)));
    const Domain& domain = *candidate.domain;
    candidate.lists = find_interactions(domain.tree, candidate.nodes, candidate.lists.rule);
    candidate.sources = sort_points(domain.tree, domain.sources.points, 0);
  }
}

}  // namespace farfield
