#include "plan/candidate.hpp"

#include <algorithm>
#include <numeric>

#include "methods/transfers/schemes.hpp"
#include "methods/transfers/tensor.hpp"
#include "plan/cost.hpp"
#include "plan/probes.hpp"
#include "plan/recipes.hpp"

namespace farfield {
namespace {

constexpr double tolerated_imbalance = 1.02;
/// An outline is kept while the root's width and the cost stay within this factor of its own.
constexpr double tolerated_change = 1.25;

bool holds(const Root& root, const Bounds& bounds, int dimension) {
  for (int d = 0; d < dimension; ++d) {
    if (bounds.low[d] < root.centre[d] - root.half_width[d] ||
        bounds.high[d] > root.centre[d] + root.half_width[d])
      return false;
  }
  return true;
}

double sum_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

bool is_about(int leaf_size, const Tree& tree) {
  return leaf_size > 0.75 * tree.leaf_size && leaf_size < 1.3 * tree.leaf_size;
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
  const Step step("farfield::nodes");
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

// With all else equal, the cost goes with the square root of a box's far field.
double CandidateBuilder::estimate(const Recipe& recipe, const Recipe& other,
                                  double other_cost) const {
  return other_cost * std::sqrt(far_cost(problem_, recipe) / far_cost(problem_, other)) +
         operator_cost(problem_, recipe, 2) / products_;
}

void CandidateBuilder::price(Candidate& result, std::vector<int> neighbours, int dropped) const {
  const Recipe& recipe = result.recipe;
  const Tree& tree = result.domain->tree;
  result.lists =
      find_interactions(tree, std::move(neighbours), result.nodes, {recipe.smooth_level, dropped});
  // Whole numbers, so that any ranks sum to the same bits and take the same decisions.
  std::int64_t units = 0;
  for (const double cost :
       box_costs(problem_, recipe, result.nodes, tree, result.lists, Seams::ignored))
    units = std::min(units + std::llround(std::min(cost / 64, 1e15)), 1'000'000'000'000'000LL);
  const double product = 64 * static_cast<double>(problem_.comm.reduced(units, MPI_SUM));
  const int deepest =
      std::min(problem_.comm.reduced(tree.levels(), MPI_MAX) - 1, recipe.last_level);
  const int levels = std::max(deepest - dropped, deepest >= recipe.smooth_level ? 1 : 0);
  result.cost =
      product + setup_cost(problem_, recipe, recipe.near_only ? 0 : levels, product) / products_;
}

Candidate CandidateBuilder::on_domain(const Recipe& recipe, int dropped,
                                      std::shared_ptr<const Domain> domain) const {
  Candidate result;
  result.recipe = recipe;
  result.nodes = nodes_for(recipe, domain->tree.root);
  result.domain = std::move(domain);
  price(result, find_neighbours(result.domain->tree), dropped);
  return result;
}

std::optional<Candidate> CandidateBuilder::graded_on(const Recipe& recipe,
                                                     std::shared_ptr<const Domain> domain,
                                                     Grader& grader, double error) const {
  std::vector<int> neighbours = find_neighbours(domain->tree);
  const int dropped = dropped_level(recipe, domain->tree.root);
  Candidate result;
  result.recipe = recipe;
  result.grading =
      grader.grade(recipe, domain->tree.root, count_levels(problem_.comm, domain->tree, neighbours),
                   dropped, error);
  if (!result.grading) return std::nullopt;
  for (const int order : result.grading->orders) result.nodes.push_back(equispaced_nodes(order));
  result.domain = std::move(domain);
  price(result, std::move(neighbours), dropped);
  return result;
}

// The orders call for a leaf size, and the tree of that size for other orders.
std::optional<Candidate> CandidateBuilder::build_graded(const Candidate& rough, Grader& grader,
                                                        double error) {
  const Recipe& recipe = rough.recipe;
  std::optional<Candidate> cheapest = graded_on(recipe, rough.domain, grader, error);
  if (!cheapest) return std::nullopt;
  const auto leaf_size = [&] {
    Recipe bulk = recipe;
    bulk.order = cheapest->grading->bulk_order;
    return recipe.leaf_size.value_or(balanced_leaf_size(problem_, bulk));
  };
  for (const Root& root : candidate_roots(bounds(), problem_.aspect)) {
    const Domain& best = *cheapest->domain;
    if (root.half_width == best.tree.root.half_width && is_about(leaf_size(), best.tree)) continue;
    std::optional<Candidate> next = graded_on(
        recipe, std::make_shared<Domain>(domains_.build(root, {leaf_size(), INT_MAX, true})),
        grader, error);
    if (next && next->cost < cheapest->cost) cheapest = std::move(next);
  }
  return cheapest;
}

Candidate CandidateBuilder::build(const Recipe& recipe, const Candidate* similar) {
  const int leaf_size = recipe.leaf_size.value_or(balanced_leaf_size(problem_, recipe));
  if (similar != nullptr && similar->domain->tree.last_level == recipe.last_level &&
      is_about(leaf_size, similar->domain->tree)) {
    return on_domain(recipe, dropped_level(recipe, similar->domain->tree.root), similar->domain);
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

std::optional<Candidate> CandidateBuilder::rebuild(const Outline& outline) {
  const auto change_of_width = [&](const Root& root) {
    return std::abs(std::log(root.half_width[0] / outline.root.half_width[0]));
  };
  const std::vector<Root> roots = candidate_roots(bounds(), problem_.aspect);
  Root root = *std::min_element(roots.begin(), roots.end(), [&](const Root& a, const Root& b) {
    return change_of_width(a) < change_of_width(b);
  });
  if (change_of_width(root) > std::log(tolerated_change)) return std::nullopt;
  if (holds(outline.root, bounds(), problem_.dimension())) root = outline.root;
  Candidate result;
  result.recipe = outline.recipe;
  result.recipe.root = root;
  result.grading = outline.grading;
  result.nodes = outline.nodes;
  const int dropped = dropped_level(result.recipe, root);
  Limits limits = outline.limits;
  if (result.recipe.near_only) limits.last_level = dropped;
  result.domain = std::make_shared<Domain>(domains_.build(root, limits));
  price(result, find_neighbours(result.domain->tree), dropped);
  if (std::abs(std::log(result.cost / outline.cost)) > std::log(tolerated_change))
    return std::nullopt;
  return result;
}

void CandidateBuilder::prepare(Candidate& candidate, const Candidate& other) const {
  const Domain& domain = *candidate.domain;
  const Recipe& recipe = candidate.recipe;
  candidate.sources =
      candidate.domain == other.domain ? other.sources : sort_points(domain.tree, source);
  const auto transfers = [&] {
    switch (recipe.transfer) {
      case TransferKind::fourier:
        if (!problem_.shape().is_scalar())
          return tensor_scheme(terms_of(problem_.kernel), problem_.kernel.traits.homogeneity,
                               recipe.single_orders);
        return fourier_scheme(recipe.single_orders);
      case TransferKind::compressed:  // a little below the error of the interpolation
        return compressed_scheme(
            std::max(1e-14, std::min(goal_ / 4, 0.1 * std::pow(chebyshev_gain, -recipe.order))),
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
        domains_.build(old.tree.root, old.limits, balanced_cuts(comm, old.tree, costs)));
    const Domain& domain = *candidate.domain;
    candidate.lists = find_interactions(domain.tree, find_neighbours(domain.tree), candidate.nodes,
                                        candidate.lists.rule);
    candidate.sources = sort_points(domain.tree, source);
  }
}

}  // namespace farfield
