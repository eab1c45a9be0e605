#include "plan/search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "plan/cost.hpp"
#include "plan/error_check.hpp"

namespace farfield {
namespace {

/// The check sees a sample of the rows and of the weights. So its figure is raised by a margin, and
/// a plan aims further below the tolerance still.
constexpr double margin = 1.5;
constexpr double safety = 3;
/// What one more node a dimension divides the error by, for 1/r.
constexpr double gain_per_order = 4.5;
/// To keep the tolerance, a product may cost this many times the first guess, or some seconds.
constexpr double affordable_factor = 30;
constexpr double affordable_cost = 2.5e11;
constexpr double tolerated_imbalance = 1.02;

/// The lowest order that serves 1/r on points that fill a cube.
int first_order(double goal) {
  constexpr double errors[max_order] = {1,      1,       2e-2,    2e-3,    2.7e-4, 4.1e-5, 7.5e-6,
                                        1.3e-6, 3e-7,    7e-8,    2e-8,    4e-9,   1.2e-9, 3.2e-10,
                                        1e-10,  2.8e-11, 7.5e-12, 1.8e-12, 6e-13,  2e-13};
  return static_cast<int>(
      std::count_if(errors, errors + max_order, [goal](double e) { return e > goal; }));
}

double sum_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

class UniformSearch {
 public:
  UniformSearch(const Problem& problem, const Settings& settings)
      : problem_(problem),
        settings_(settings),
        goal_(settings.tolerance / safety),
        builder_(problem.comm, problem.targets, problem.sources, problem.one_set) {}

  std::optional<Candidate> run() {
    const int order = settings_.order.value_or(first_order(goal_));
    Candidate first = with_new_tree(order, leaf_size_for(order));
    if (loses_to_direct(first)) return std::nullopt;
    budget_ = std::max(affordable_cost, affordable_factor * first.cost);
    check_.emplace(problem_, *first.domain, first.lists, settings_.seed);
    measure(std::move(first));

    if (!settings_.order && best_.error <= goal_) lower_order();
    if (!settings_.order && !raise_order()) return std::nullopt;
    if (!settings_.order && !settings_.leaf_size && !enlarge_leaves()) return std::nullopt;
    if (best_.error > goal_ && may_go_direct(settings_) && direct_cost(problem_) <= budget_) {
      return std::nullopt;
    }
    best_.error *= margin;
    check_.reset();
    balance();
    return std::move(best_);
  }

 private:
  bool loses_to_direct(const Candidate& candidate) const {
    return may_go_direct(settings_) && direct_cost(problem_) <= candidate.cost;
  }

  int leaf_size_for(int order) const {
    return settings_.leaf_size.value_or(balanced_leaf_size(problem_, order));
  }

  std::vector<double> costs_of(const Candidate& candidate, Seams seams) const {
    return uniform_costs(problem_, candidate.domain->tree, candidate.lists, candidate.order, seams);
  }

  Candidate on_domain(int order, std::shared_ptr<const Domain> domain) const {
    Candidate result;
    result.order = order;
    result.lists = find_interactions(domain->tree, equispaced_nodes(order));
    result.domain = std::move(domain);
    // A whole number, so that every rank sums to the same bits and takes the same decisions.
    const std::int64_t own =
        std::llround(std::min(sum_of(costs_of(result, Seams::ignored)) / 64, 1e15));
    result.cost = 64 * static_cast<double>(problem_.comm.reduced(own, MPI_SUM));
    return result;
  }

  Candidate with_new_tree(int order, int leaf_size) {
    Candidate cheapest;
    for (const Root& root : candidate_roots(builder_.bounds(), problem_.aspect)) {
      Candidate next = on_domain(order, std::make_shared<Domain>(builder_.build(root, leaf_size)));
      if (next.cost < cheapest.cost) cheapest = std::move(next);
    }
    return cheapest;
  }

  /// Keeps the best tree so far while its leaves are about right for the order.
  Candidate with_order(int order) {
    const double ratio = static_cast<double>(leaf_size_for(order)) / best_.domain->tree.leaf_size;
    if (ratio > 0.75 && ratio < 1.3) return on_domain(order, best_.domain);
    return with_new_tree(order, leaf_size_for(order));
  }

  /// Returns the candidate's error, and keeps it if it is the best so far.
  double measure(Candidate candidate) {
    const Domain& domain = *candidate.domain;
    const std::vector<double> nodes = equispaced_nodes(candidate.order);
    candidate.sources = candidate.domain == best_.domain
                            ? best_.sources
                            : sort_points(domain.tree, domain.sources.points, 0);
    candidate.scheme = {Grid(domain.tree.dimension, nodes),
                        std::make_shared<fourier::Operators>(domain.tree, nodes, problem_.kernel)};
    const double error =
        check_->measure(domain, candidate.lists, candidate.sources, *candidate.scheme);
    candidate.error = error;
    const bool both_pass = error <= goal_ && best_.error <= goal_;
    if (!best_.domain || (both_pass ? candidate.cost < best_.cost : error < best_.error)) {
      best_ = std::move(candidate);
    }
    return error;
  }

  /// Cuts the curve anew, by work. The tree stays the same, and so does the error. Moving the cuts
  /// moves the pairs that two ranks both compute, so a second round may gain a little more.
  void balance() {
    const Communicator& comm = problem_.comm;
    for (int round = 0; round < 2 && comm.size() > 1; ++round) {
      const std::vector<double> costs = costs_of(best_, Seams::counted);
      const double mean = comm.reduced(sum_of(costs), MPI_SUM) / comm.size();
      if (!comm.any(sum_of(costs) > tolerated_imbalance * mean)) return;
      const Domain& old = *best_.domain;
      best_.domain = std::make_shared<Domain>(
          builder_.build(old.root, old.tree.leaf_size, balanced_cuts(comm, old.tree, costs)));
      best_.lists = find_interactions(best_.domain->tree, equispaced_nodes(best_.order));
      best_.sources = sort_points(best_.domain->tree, best_.domain->sources.points, 0);
    }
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
    const auto points = static_cast<double>(best_.domain->tree.boxes[0].population());
    double cost = best_.cost;
    for (double size = best_.domain->tree.leaf_size; best_.error > goal_ && size < points;) {
      size *= 4;
      if (size > 1e9) break;
      Candidate next = with_new_tree(order, static_cast<int>(size));
      if (next.cost > budget_) break;
      if (loses_to_direct(next)) return false;
      const bool same_tree = std::exchange(cost, next.cost) == next.cost;
      if (!same_tree) measure(std::move(next));
    }
    return true;
  }

  const Problem& problem_;
  const Settings& settings_;
  double goal_;
  double budget_ = 0;
  DomainBuilder builder_;
  std::optional<ErrorCheck> check_;
  Candidate best_;
};

}  // namespace

std::optional<Candidate> search_uniform(const Problem& problem, const Settings& settings) {
  return UniformSearch(problem, settings).run();
}

}  // namespace farfield
