#include "plan/planner.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/tree_builder.hpp"
#include "plan/cost.hpp"
#include "plan/error_check.hpp"
#include "support/fail.hpp"

namespace farfield {
namespace {

/// The check sees a sample of the rows and weights, so a plan aims this far below the tolerance.
constexpr double safety = 3;
/// What one more node a dimension divides the error by, for 1/r.
constexpr double gain_per_order = 4.5;
/// To keep the tolerance, a product may cost this many times the first guess, or some seconds.
constexpr double affordable_factor = 30;
constexpr double affordable_cost = 2.5e11;
/// With no more targets or sources than this, a tree is not worth building.
constexpr int few_points = 128;

/// The lowest order that serves 1/r on points that fill a cube.
int first_order(double goal) {
  constexpr double errors[max_order] = {1,      1,       2e-2,    2e-3,    2.7e-4, 4.1e-5, 7.5e-6,
                                        1.3e-6, 3e-7,    7e-8,    2e-8,    4e-9,   1.2e-9, 3.2e-10,
                                        1e-10,  2.8e-11, 7.5e-12, 1.8e-12, 6e-13,  2e-13};
  return static_cast<int>(
      std::count_if(errors, errors + max_order, [goal](double e) { return e > goal; }));
}

Plan direct_plan(const Problem& problem) {
  const Tree tree = block_tree(problem.targets.count, problem.sources.count, problem.one_set);
  const SortedPoints sources = sort_points(tree, problem.sources, 0);
  return {
      Pipeline(tree, all_pairs(tree),
               problem.one_set ? sources : sort_points(tree, problem.targets, tree.first_target),
               sources, nullptr, problem.kernel, problem.mirror()),
      {}};
}

/// Why the uniform method cannot serve the problem, or nothing.
std::string obstacle(const Problem& problem) {
  if (problem.dimension() > max_tree_dimension) {
    return text("works in 1 to ", max_tree_dimension, " dimensions, not ", problem.dimension());
  }
  if (!problem.kernel.traits.translation_invariant) {
    return "needs a kernel that is declared translation-invariant";
  }
  return {};
}

/// One choice of parameters for the uniform method.
struct Candidate {
  int order = 0;
  std::shared_ptr<const Tree> tree;
  Interactions lists;
  double cost = HUGE_VAL;
  /// These are set by measuring it.
  double error = HUGE_VAL;
  SortedPoints sources;
  std::optional<Scheme> scheme;
};

class UniformSearch {
 public:
  UniformSearch(const Problem& problem, const Settings& settings)
      : problem_(problem),
        settings_(settings),
        goal_(settings.tolerance / safety),
        builder_(problem.targets, problem.sources, problem.one_set) {}

  /// Nothing, if the direct sum is the better way to the tolerance.
  std::optional<Candidate> run() {
    const int order = settings_.order.value_or(first_order(goal_));
    Candidate first = with_new_tree(order, leaf_size_for(order));
    if (loses_to_direct(first)) return std::nullopt;
    budget_ = std::max(affordable_cost, affordable_factor * first.cost);
    check_.emplace(problem_, *first.tree, settings_.seed);
    measure(std::move(first));

    if (!settings_.order && best_.error <= goal_) lower_order();
    if (!settings_.order && !raise_order()) return std::nullopt;
    if (!settings_.order && !settings_.leaf_size && !enlarge_leaves()) return std::nullopt;
    if (best_.error > goal_ && may_go_direct() && direct_cost(problem_) <= budget_) {
      return std::nullopt;
    }
    return std::move(best_);
  }

 private:
  bool may_go_direct() const {
    return settings_.method == Method::automatic && !settings_.order && !settings_.leaf_size;
  }

  bool loses_to_direct(const Candidate& candidate) const {
    return may_go_direct() && direct_cost(problem_) <= candidate.cost;
  }

  int leaf_size_for(int order) const {
    return settings_.leaf_size.value_or(balanced_leaf_size(problem_, order));
  }

  Candidate on_tree(int order, std::shared_ptr<const Tree> tree) const {
    Candidate result;
    result.order = order;
    result.lists = find_interactions(*tree, equispaced_nodes(order));
    result.cost = uniform_cost(problem_, *tree, result.lists, order);
    result.tree = std::move(tree);
    return result;
  }

  Candidate with_new_tree(int order, int leaf_size) {
    Candidate cheapest;
    std::vector<Position> tried;
    for (const Root& root : builder_.roots(problem_.aspect)) {
      if (std::find(tried.begin(), tried.end(), root.half_width) != tried.end()) continue;
      tried.push_back(root.half_width);
      Candidate next = on_tree(order, std::make_shared<Tree>(builder_.build(root, leaf_size)));
      if (next.cost < cheapest.cost) cheapest = std::move(next);
    }
    return cheapest;
  }

  /// Keeps the best tree so far while its leaves are about right for the order.
  Candidate with_order(int order) {
    const double ratio = static_cast<double>(leaf_size_for(order)) / best_.tree->leaf_size;
    if (ratio > 0.75 && ratio < 1.3) return on_tree(order, best_.tree);
    return with_new_tree(order, leaf_size_for(order));
  }

  /// Returns the candidate's error, and keeps it if it is the best so far.
  double measure(Candidate candidate) {
    const Tree& tree = *candidate.tree;
    const std::vector<double> nodes = equispaced_nodes(candidate.order);
    candidate.sources =
        candidate.tree == best_.tree ? best_.sources : sort_points(tree, problem_.sources, 0);
    candidate.scheme = {Grid(tree.dimension, nodes),
                        std::make_shared<fourier::Operators>(tree, nodes, problem_.kernel)};
    const double error =
        check_->measure(tree, candidate.lists, candidate.sources, *candidate.scheme);
    if (getenv("TRACE"))
      fprintf(stderr, "order %d leaf %d boxes %d root %g cost %.3g error %.3g\n", candidate.order,
              tree.leaf_size, count_of(tree.boxes), 2 * tree.root_half_width[0], candidate.cost,
              error);
    candidate.error = error;
    const bool both_pass = error <= goal_ && best_.error <= goal_;
    if (!best_.tree || (both_pass ? candidate.cost < best_.cost : error < best_.error)) {
      best_ = std::move(candidate);
    }
    return error;
  }

  static int orders_to_gain(double factor) {
    return static_cast<int>(std::log(std::min(factor, 1e9)) / std::log(gain_per_order));
  }

  /// At most two below the first guess: that is the margin against an error the sample missed.
  void lower_order() {
    const int steps = std::min(2, orders_to_gain(goal_ / best_.error));
    if (steps > 0 && best_.order - steps >= 2) measure(with_order(best_.order - steps));
  }

  /// These two return false once the direct sum is cheaper than the next try.
  bool raise_order() {
    int order = best_.order;
    for (double error = best_.error; error > goal_ && order < max_order;) {
      order = std::min(max_order, order + std::min(3, 1 + orders_to_gain(error / goal_)));
      Candidate next = with_order(order);
      if (loses_to_direct(next)) return false;
      const double previous = std::exchange(error, measure(std::move(next)));
      if (error > previous && order > 10) break;
    }
    return true;
  }

  /// Larger leaves take in what no order resolves, such as a kink at some distance.
  bool enlarge_leaves() {
    const int order = best_.order;
    std::size_t boxes = best_.tree->boxes.size();
    for (double size = best_.tree->leaf_size; best_.error > goal_ && boxes > 1;) {
      size = std::min(size * std::max(4, power_of(2, problem_.dimension()) / 2), 1e9);
      Candidate next = with_new_tree(order, static_cast<int>(size));
      if (next.cost > budget_) break;
      if (loses_to_direct(next)) return false;
      if (std::exchange(boxes, next.tree->boxes.size()) != next.tree->boxes.size()) {
        measure(std::move(next));
      }
    }
    return true;
  }

  const Problem& problem_;
  const Settings& settings_;
  double goal_;
  double budget_ = 0;
  TreeBuilder builder_;
  std::optional<ErrorCheck> check_;
  Candidate best_;
};

}  // namespace

Plan make_plan(const Problem& problem, const Settings& settings) {
  const std::string reason = obstacle(problem);
  if (settings.method == Method::uniform && !reason.empty()) {
    fail(Error::Kind::unsupported, "the method uniform ", reason, "; use auto or direct");
  }
  const int fewest = std::min(problem.targets.count, problem.sources.count);
  const bool free_choice =
      settings.method == Method::automatic && !settings.order && !settings.leaf_size;
  if (settings.method == Method::direct || !reason.empty() || fewest == 0 ||
      (free_choice && fewest <= few_points)) {
    return direct_plan(problem);
  }
  const std::optional<Candidate> chosen = UniformSearch(problem, settings).run();
  if (!chosen) return direct_plan(problem);

  const Tree& tree = *chosen->tree;
  Report report;
  report.method = Method::uniform;
  report.estimated_error = chosen->error;
  report.tolerance_met = chosen->error <= settings.tolerance;
  report.order = chosen->order;
  report.leaf_size = tree.leaf_size;
  report.levels = tree.levels();
  report.boxes = count_of(tree.boxes);
  return {Pipeline(tree, chosen->lists,
                   problem.one_set ? chosen->sources
                                   : sort_points(tree, problem.targets, tree.first_target),
                   chosen->sources, &*chosen->scheme, problem.kernel, problem.mirror()),
          report};
}

}  // namespace farfield
